"""The series behind the chart of a resource's day, which assets/charts.js draws."""

from collections.abc import Sequence
from datetime import date

from makewhole.published import Published, Row
from makewhole.show.clock import interval_starts

_PLACE = "(epoch({}) - epoch(trading_day::TIMESTAMPTZ)) / 300"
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
    **{name: f"round(sum({name}) OVER so_far, 2)::DOUBLE" for name in _MONEY},
    **{f"{market}_price": f"round({market}_usd_per_mwh, 2)::DOUBLE" for market in ("ifm", "fmm", "rtd")},
}
_CHARTED = """
    SELECT * FROM {} SEMI JOIN charted USING (trading_day, resource_id) WHERE list_contains($1::DATE[], trading_day)
"""
_SERIES = f"""
    WITH charted AS (
        SELECT unnest($1::DATE[]) AS trading_day, unnest($2::TEXT[]) AS resource_id
    ), money AS (
        SELECT trading_day, resource_id, interval_start, {", ".join(f"{usd} AS {name}" for name, usd in _MONEY.items())}
        FROM ({_CHARTED.format("bcr_intervals")}) GROUP BY ALL
    ), registered AS (
        SELECT trading_day, resource_id, min(pmin_mw) AS registered_mw FROM charted JOIN resources USING (resource_id)
        WHERE trading_day BETWEEN coalesce(first_day, trading_day) AND coalesce(last_day, trading_day) GROUP BY ALL
    )
    SELECT trading_day, resource_id, to_json(list(figures ORDER BY interval_start)) FROM (
        SELECT trading_day, resource_id, interval_start, [{", ".join(_COLUMNS.values())}] AS figures
        FROM ({_CHARTED.format("levels")}) FULL JOIN money USING (trading_day, resource_id, interval_start)
        LEFT JOIN registered USING (trading_day, resource_id)
        WINDOW so_far AS (PARTITION BY trading_day, resource_id ORDER BY interval_start)
    ) GROUP BY ALL
"""
_DIFFERING = f"""
    SELECT trading_day, resource_id, list(DISTINCT {{
        'first': {_PLACE.format("first_interval")}, 'last': {_PLACE.format("last_interval")},
        'intervals': intervals, 'cause': coalesce(matter, cause)
    }}) FROM difference_causes WHERE list_contains($1::DATE[], trading_day) AND first_interval IS NOT NULL
        AND coalesce(charge_code = $2, true) GROUP BY ALL
"""
SERIES = list(_COLUMNS)


def day_charts(views: Published, charted: Sequence[tuple[date, str]], charge_code: int | None = None) -> list[Row]:
    """One for each day and resource. Its `rows` stay JSON until it is drawn. A code marks only its own causes."""
    days, resources = [day for day, _ in charted], [name for _, name in charted]
    causes = views.table(_DIFFERING, days, charge_code)[1] if views.has("difference_causes") else []
    series, differing = (
        {row[:2]: row[2] for row in rows} for rows in (views.table(_SERIES, days, resources)[1], causes)
    )
    return [
        {"day": key[0], "resource": key[1], "rows": series.get(key), "differing": differing.get(key, [])}
        for key in charted
    ]


def clock_of(day: date) -> list[str]:
    """When each interval starts."""
    return [f"{start:%H:%M}" for start in interval_starts(day)]
