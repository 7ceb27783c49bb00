"""The series behind the chart of a resource's day."""

from collections.abc import Sequence
from datetime import date

from makewhole.published import Published
from makewhole.report.tables import is_compared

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
_PLACE = "(epoch({}) - epoch($1::TIMESTAMPTZ)) / 300"
_COLUMNS = {
    "at": _PLACE.format("interval_start"),
    "schedule": "round(ifm_mw, 2)",
    "dispatch": "round(rtd_mw, 2)",
    "meter": "round(metered_mw, 2)",
    "pmin": "pmin_mw",
    "rerated": "CASE WHEN rt_min_load_mw > pmin_mw AND rt_config_id IS NOT DISTINCT FROM ifm_config_id "
    "THEN rt_min_load_mw END",
    "cost": "round(cost, 3)::DOUBLE",
    "revenue": "round(revenue, 3)::DOUBLE",
    **{f"{market}_price": f"round({market}_usd_per_mwh, 2)::DOUBLE" for market in ("ifm", "fmm", "rtd")},
}
_SERIES = f"""
    WITH money AS (
        SELECT resource_id, interval_start, sum(cost_usd) AS cost, sum(revenue_usd) AS revenue
        FROM bcr_intervals WHERE trading_day = $1 AND list_contains($2, resource_id) GROUP BY ALL
    ), intervals AS (
        FROM (FROM levels WHERE trading_day = $1 AND list_contains($2, resource_id))
        FULL JOIN money USING (resource_id, interval_start)
    )
    SELECT resource_id, list([{", ".join(_COLUMNS.values())}] ORDER BY interval_start) FROM intervals GROUP BY ALL
"""
_DIFFERING = f"""
    SELECT resource_id, list(DISTINCT {{
        'first': {_PLACE.format("first_interval")}, 'last': {_PLACE.format("last_interval")},
        'intervals': intervals, 'cause': coalesce(matter, cause)
    }}) FROM difference_causes WHERE trading_day = $1 AND first_interval IS NOT NULL GROUP BY ALL
"""
_CLOCK = """
    SELECT strftime(moment, '%H:%M') FROM (
        SELECT to_timestamp(epoch($1::TIMESTAMPTZ) + 300 * range) AS moment FROM range(300)
    ) WHERE moment < ($1 + 1)::TIMESTAMPTZ ORDER BY moment
"""


def charts(views: Published, first_day: date, last_day: date, resources: Sequence[str]) -> dict[str, object]:
    compared = is_compared(views)
    every = views.table(_CHARTED.format(_DISPUTED * compared), first_day, last_day, [*resources, ""])[1]
    charted, series, differing, clocks = every[:MOST_CHARTED_DAYS], {}, {}, {}
    for day in {day for day, _ in charted}:
        series[day] = dict(views.table(_SERIES, day, [name for each, name in charted if each == day])[1])
        differing[day] = dict(views.table(_DIFFERING, day)[1]) if compared else {}
        clocks[str(day)] = views.values(_CLOCK, day)
    return {
        "resource_days": len(every),
        "series": list(_COLUMNS),
        "clocks": clocks,
        "charts": [
            {"day": day, "resource": name, "rows": series[day].get(name, []), "differing": differing[day].get(name, [])}
            for day, name in charted
        ],
    }
