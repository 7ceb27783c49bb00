"""What the report charts: days of resources, and the net benefits test."""

import json
from collections.abc import Sequence
from datetime import date

import polars as pl

from makewhole.published import Published
from makewhole.report.comparison import is_compared
from makewhole.show.day_chart import SERIES, clock_of, day_charts

MOST_CHARTED_DAYS = 300  # keeps the page quick to open, whatever the size of the fleet

_CHARTED = """
    SELECT trading_day, resource_id FROM (
        SELECT trading_day, resource_id, uplift_usd, rerate_cost_usd <> 0 AS rerated, 0 AS apart_usd FROM bcr_daily
        UNION ALL SELECT trading_day, resource_id, 0, false, 0 FROM energy_charges
        {}
    ) WHERE trading_day BETWEEN $1 AND $2 AND resource_id IS NOT NULL GROUP BY trading_day, resource_id
    ORDER BY list_contains($3, resource_id) DESC, sum(apart_usd) DESC, bool_or(rerated) DESC, sum(uplift_usd) DESC, 1, 2
"""
_DISPUTED = """
    UNION ALL SELECT trading_day, resource_id, 0, false, abs(difference_usd)
    FROM reconciliation WHERE counts_as = 'difference'
"""


def charts(views: Published, first_day: date, last_day: date, resources: Sequence[str]) -> dict[str, object]:
    every = views.table(_CHARTED.format(_DISPUTED * is_compared(views)), first_day, last_day, [*resources, ""])[1]
    charted = every[:MOST_CHARTED_DAYS]
    return {
        "resource_days": len(every),
        "series": SERIES,
        "clocks": {str(day): clock_of(day) for day in sorted({day for day, _ in charted})},
        "charts": day_charts(views, charted),
        "net_benefits": _net_benefits(views, first_day, last_day) if views.has("net_benefits_curves") else [],
    }


def _net_benefits(views: Published, first_day: date, last_day: date) -> list[object]:
    """A figure for each month that begins in the report's days."""
    thresholds, curves = (
        pl.DataFrame(
            views.rows(f"FROM {view} WHERE month BETWEEN ? AND ?", first_day, last_day), infer_schema_length=None
        )
        for view in ("net_benefits_thresholds", "net_benefits_curves")
    )
    if curves.is_empty():
        return []
    from makewhole.plots import net_benefits_plot  # few reports have such a month, and Plotly is slow to import

    return [
        json.loads(net_benefits_plot(thresholds, curves, month).to_json()) for month in sorted({*thresholds["month"]})
    ]
