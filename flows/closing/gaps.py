"""What a month's accruals lack."""

from datetime import date

import duckdb

from schemas.words import day_ranges
from transforms.disputes.statements.monthly import days_of_month

_WITH_DATA = """
    SELECT trading_day FROM versions WHERE is_newest AND deliveries <> ''
    UNION SELECT trading_day FROM compared_lines WHERE period = 'day'
"""
_FAILED = "SELECT trading_day FROM findings WHERE code = 'day_failed' AND date_trunc('month', trading_day) <= ?"
_NOT_ESTIMATED = """
    WITH lacking AS (
        SELECT trading_day, resource_id AS name FROM held
        ANTI JOIN estimated_lines USING (trading_day, resource_id)
        ANTI JOIN compared_lines USING (trading_day, resource_id)
        UNION SELECT trading_day, charge || ' of ' || sc_id FROM held_charges
        ANTI JOIN estimated_lines USING (trading_day, sc_id, charge_code)
        ANTI JOIN compared_lines USING (trading_day, sc_id, charge_code)
    )
    SELECT name, list(trading_day) FROM lacking WHERE date_trunc('month', trading_day) = ? GROUP BY ALL ORDER BY ALL
"""
_MOST_NAMED = 10


def gaps(db: duckdb.DuckDBPyConnection, month: date) -> list[str]:
    """Each in a sentence."""
    found = []
    if empty := {*days_of_month(month)} - {day for (day,) in db.execute(_WITH_DATA).fetchall()}:
        found.append(f"There is no data for {day_ranges(empty)}.")
    if failed := [day for (day,) in db.execute(_FAILED, [month]).fetchall()]:
        found.append(f"Settling failed on {day_ranges(failed)}, so any amounts there are older.")
    held = db.execute(_NOT_ESTIMATED, [month]).fetchall()
    found += [
        f"{name} is held with no estimate on {day_ranges(days)}; see findings." for name, days in held[:_MOST_NAMED]
    ]
    return found + [f"So are {len(held) - _MOST_NAMED:,} more."] * (len(held) > _MOST_NAMED)
