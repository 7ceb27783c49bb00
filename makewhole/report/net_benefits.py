"""The report's plots of the net benefits test."""

import json
from datetime import date
from typing import Any

from makewhole.published import Published


def net_benefits_figures(views: Published, first_day: date, last_day: date) -> list[Any]:
    """One for each month that begins in the report's days."""
    if not views.values("SELECT 1 FROM duckdb_views() WHERE view_name = 'net_benefits_curves'"):
        return []  # an earlier release published this home
    thresholds, curves = (
        views.rows(f"FROM {view} WHERE month BETWEEN ? AND ?", first_day, last_day)
        for view in ("net_benefits_thresholds", "net_benefits_curves")
    )
    if not curves:
        return []
    import polars as pl  # few reports have such a month, and the others need not wait for these

    from makewhole.plots import net_benefits_plot

    found, steps = (pl.DataFrame(rows, infer_schema_length=None) for rows in (thresholds, curves))
    return [json.loads(net_benefits_plot(found, steps, month).to_json()) for month in sorted({*found["month"]})]
