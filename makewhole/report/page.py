"""One HTML page that needs no network: the data, the charting library and our script are all inside it."""

import json
import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from makewhole.published import Published
from makewhole.report.net_benefits import net_benefits_figures
from makewhole.report.tables import SUMMARY, tables
from makewhole.show.text import readable, usd

# These keep the page quick to open, whatever the size of the fleet. The page says when it has left something out.
MOST_ROWS = 10_000
MOST_CHARTED_DAYS = 300

_CHARTED = """
    SELECT trading_day, resource_id FROM (
        SELECT trading_day, resource_id, uplift_usd, rerate_cost_usd <> 0 AS rerated FROM bcr_daily
        UNION ALL SELECT trading_day, resource_id, 0, false FROM energy_charges
    ) WHERE trading_day BETWEEN $1 AND $2 GROUP BY trading_day, resource_id
    ORDER BY list_contains($3, resource_id) DESC, bool_or(rerated) DESC, sum(uplift_usd) DESC, 1, 2
"""
_SERIES = """
    WITH money AS (
        SELECT resource_id, interval_start, sum(cost_usd) AS cost, sum(revenue_usd) AS revenue
        FROM bcr_intervals WHERE trading_day = $1 AND list_contains($2, resource_id) GROUP BY ALL
    ), intervals AS (
        FROM (FROM levels WHERE trading_day = $1 AND list_contains($2, resource_id))
        FULL JOIN money USING (resource_id, interval_start)
    )
    SELECT resource_id, list([
        (epoch(interval_start) - epoch($1::TIMESTAMPTZ)) / 300,
        round(ifm_mw, 2), round(rtd_mw, 2), round(metered_mw, 2), pmin_mw,
        CASE WHEN rt_min_load_mw > pmin_mw AND rt_config_id IS NOT DISTINCT FROM ifm_config_id THEN rt_min_load_mw END,
        round(cost, 3)::DOUBLE, round(revenue, 3)::DOUBLE
    ] ORDER BY interval_start) FROM intervals GROUP BY ALL
"""
_CLOCK = """
    SELECT strftime(moment, '%H:%M') FROM (
        SELECT to_timestamp(epoch($1::TIMESTAMPTZ) + 300 * range) AS moment FROM range(300)
    ) WHERE moment < ($1 + 1)::TIMESTAMPTZ ORDER BY moment
"""


def page(views: Published, first_day: date, last_day: date, resources: Sequence[str]) -> str:
    charted = views.db.execute(_CHARTED, [first_day, last_day, [*resources, ""]]).fetchall()
    data = {
        "title": f"Settlement of {first_day}" + f" to {last_day}" * (last_day > first_day),
        "made_by": views.values(
            "SELECT 'run ' || run_id || ', makewhole ' || code_version FROM runs ORDER BY run_id DESC LIMIT 1"
        )[0],
        "figures": _figures(views, first_day, last_day),
        "tables": {
            title: {"names": names, "rows": rows[:MOST_ROWS], "count": len(rows)}
            for title, (names, rows) in tables(views, SUMMARY, first_day, last_day).items()
        },
        "net_benefits": net_benefits_figures(views, first_day, last_day),
        "resource_days": len(charted),
        **_charts(views, charted[:MOST_CHARTED_DAYS]),
    }
    parts = {
        "style": _asset("page.css"),
        "plotly": _plotly(),
        # With < escaped, no text of the user's can close the script element.
        "data": json.dumps(data, default=_plain, separators=(",", ":")).replace("<", "\\u003c"),
        "script": _asset("page.js"),
    }
    return re.sub(r"/\*\{(\w+)\}\*/", lambda slot: parts[slot[1]], _asset("page.html"))


def _figures(views: Published, first_day: date, last_day: date) -> dict[str, str]:
    def one(what: str, view: str, where: str = "true") -> Decimal:
        sql = f"SELECT coalesce({what}, 0) FROM {view} WHERE trading_day BETWEEN ? AND ? AND {where}"
        return Decimal(views.values(sql, first_day, last_day)[0])

    return {
        "Bid cost recovery paid": f"${usd(one('sum(uplift_usd)', 'bcr_daily'))}",
        "Cost added by re-rates": f"${usd(one('sum(added_cost_usd)', 'rerates'))}",
        "Supplemental revenues": f"${usd(one('sum(accrued_usd)', 'supplemental_revenues'))}",
        "Penalties and sanctions": f"${usd(one('sum(amount_usd)', 'statement_lines', 'charge_code = 1591'))}",
        "Resource-days held": f"{one('count(*)', 'held'):,}",
    }


def _charts(views: Published, charted: Sequence[tuple[date, str]]) -> dict[str, object]:
    series, clocks = {}, {}
    for day in {day for day, _ in charted}:
        names = [name for each, name in charted if each == day]
        series.update({(day, name): rows for name, rows in views.db.execute(_SERIES, [day, names]).fetchall()})
        clocks[str(day)] = views.values(_CLOCK, day)
    return {
        "clocks": clocks,
        "charts": [{"day": day, "resource": name, "rows": series.get((day, name), [])} for day, name in charted],
    }


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return float(usd(value).replace(",", ""))
    return readable(value) if isinstance(value, datetime) else str(value)


def _asset(name: str) -> str:
    return files("makewhole.report").joinpath(name).read_text(encoding="utf-8")


def _plotly() -> str:
    """Only the script is needed, so the Python package is found and not imported."""
    package = find_spec("plotly")
    assert package and package.origin
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
