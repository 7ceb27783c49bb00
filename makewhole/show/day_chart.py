"""The series behind the chart of a resource's day, which assets/charts.js draws."""

from collections.abc import Sequence
from datetime import date

from makewhole.published import Published, Row

_PLACE = "(epoch({}) - epoch($1::TIMESTAMPTZ)) / 300"
_MONEY = {
    f"{market.lower()}_{side}": f"sum({side}_usd) FILTER (market = '{market}')"
    for market in ("IFM", "RT")
    for side in ("cost", "revenue")
}
_COLUMNS = {
    "at": _PLACE.format("interval_start"),
    "schedule": "round(ifm_mw, 2)",
    "dispatch": "round(rtd_mw, 2)",
    "meter": "round(metered_mw, 2)",
    "pmin": "if(pmin_mw = 0, registered_mw, pmin_mw)",  # the rules give storage and loads none
    "rerated": "CASE WHEN rt_min_load_mw > pmin_mw AND rt_config_id IS NOT DISTINCT FROM ifm_config_id "
    "THEN rt_min_load_mw END",
    **{name: f"(sum({name}) OVER so_far)::DECIMAL(24, 6)::DECIMAL(24, 2)::DOUBLE" for name in _MONEY},
    **{f"{market}_price": f"round({market}_usd_per_mwh, 2)::DOUBLE" for market in ("ifm", "fmm", "rtd")},
}
_SERIES = f"""
    WITH money AS (
        SELECT resource_id, interval_start, {", ".join(f"{usd} AS {name}" for name, usd in _MONEY.items())}
        FROM bcr_intervals WHERE trading_day = $1 AND list_contains($2, resource_id) GROUP BY ALL
    ), registered AS (
        SELECT resource_id, min(pmin_mw) AS registered_mw FROM resources
        WHERE $1 BETWEEN coalesce(first_day, $1) AND coalesce(last_day, $1) GROUP BY ALL
    ), intervals AS (
        SELECT resource_id, interval_start, [{", ".join(_COLUMNS.values())}] AS figures
        FROM (FROM levels WHERE trading_day = $1 AND list_contains($2, resource_id))
        FULL JOIN money USING (resource_id, interval_start) LEFT JOIN registered USING (resource_id)
        WINDOW so_far AS (PARTITION BY resource_id ORDER BY interval_start)
    )
    SELECT resource_id, list(figures ORDER BY interval_start) FROM intervals GROUP BY ALL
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
