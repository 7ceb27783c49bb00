"""The series behind the chart of a resource's day, which assets/charts.js draws."""

from collections.abc import Sequence
from datetime import date

from makewhole.published import Published, Row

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
    }}) FROM difference_causes WHERE trading_day = $1 AND first_interval IS NOT NULL
        AND coalesce(charge_code = $2, true) GROUP BY ALL
"""
_CLOCK = """
    SELECT strftime(moment, '%H:%M') FROM (
        SELECT to_timestamp(epoch($1::TIMESTAMPTZ) + 300 * range) AS moment FROM range(300)
    ) WHERE moment < ($1 + 1)::TIMESTAMPTZ ORDER BY moment
"""
SERIES = list(_COLUMNS)


def day_charts(views: Published, day: date, resources: Sequence[str], charge_code: int | None = None) -> list[Row]:
    """One for each resource. With a code, only that code's causes are marked."""
    series = dict(views.table(_SERIES, day, list(resources))[1])
    differing = dict(views.table(_DIFFERING, day, charge_code)[1]) if views.has("difference_causes") else {}
    return [
        {"day": day, "resource": name, "rows": series.get(name, []), "differing": differing.get(name, [])}
        for name in resources
    ]


def clock_of(views: Published, day: date) -> list[str]:
    """When each interval starts."""
    return views.values(_CLOCK, day)
