"""Making statement lines and findings, and gathering the results of several rules."""

import re
from collections.abc import Mapping

import polars as pl

from schemas import calendar
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.core.exact import money, to_cents

_SUBJECT = {"trading_day": pl.Date(), "resource_id": pl.String()}


def warning(rows: pl.DataFrame, code: str, message: str | pl.Expr) -> Results:
    """A warning for each row, about its trading_day and resource_id if it has them."""
    return _findings(rows, "warning", code, message)


def error(rows: pl.DataFrame, code: str, message: str | pl.Expr) -> Results:
    """An error for each row. Raised while a day is settled, it holds the row's resource for that day."""
    return _findings(rows, "error", code, message)


def result(name: str, rows: pl.DataFrame) -> Results:
    return {name: RESULT_TABLES[name].conform(rows)}


def merge(*several: Results) -> Results:
    names = dict.fromkeys(name for results in several for name in results)
    return {name: pl.concat(results[name] for results in several if name in results) for name in names}


def dollars(usd: pl.Expr) -> pl.Expr:
    """An amount as text for a message, such as $1234.50."""
    return pl.format("{}${}", pl.when(usd < 0).then(pl.lit("-")).otherwise(pl.lit("")), money(to_cents(usd.abs())))


def figure(value: pl.Expr) -> pl.Expr:
    """A quantity as text for a message, without needless decimals."""
    return value.cast(pl.Float64).round(4).cast(pl.String).str.strip_suffix(".0")


def when(first_slot: pl.Expr, last_slot: pl.Expr, count: pl.Expr) -> pl.Expr:
    """Some intervals of a day as text for a message, such as `from 10:00 to 11:00`."""
    first, end = (calendar.clock(calendar.start_of(slot)) for slot in (first_slot, last_slot + 1))
    end = end.replace("00:00", "24:00")
    unbroken, broken = (
        pl.format("from {} to {}", first, end),
        pl.format("in {} intervals between {} and {}", count, first, end),
    )
    return pl.when(last_slot - first_slot + 1 == count).then(unbroken).otherwise(broken)


def filled(message: str, columns: Mapping[str, pl.DataType]) -> pl.Expr:
    """A message with each `{COLUMN}` filled: as dollars if its name ends in _usd, and other numbers as figures.

    For rows that have a `slot`, `{when}` names the intervals of all those that otherwise have the same message.
    """
    parts = re.split(r"\{(\w+)\}", message)

    def shown(name: str) -> pl.Expr:
        if name == "when" and name not in columns:
            alike, slot = [each for each in columns if each in (*_SUBJECT, *parts[1::2])], pl.col("slot")
            return when(*(each.over(alike) for each in (slot.min(), slot.max(), slot.n_unique())))
        if not columns[name].is_float():
            return pl.col(name)
        return dollars(pl.col(name)) if name.endswith("_usd") else figure(pl.col(name))

    return pl.concat_str(shown(part) if is_column % 2 else pl.lit(part) for is_column, part in enumerate(parts))


def _findings(rows: pl.DataFrame, severity: str, code: str, message: str | pl.Expr) -> Results:
    if rows.is_empty():
        return {}
    text = pl.lit(message) if isinstance(message, str) else message
    # A null in a formatted message would blank all of it, and a finding must never be lost.
    described = rows.with_columns(severity=pl.lit(severity), code=pl.lit(code), message=text.fill_null(code))
    return {"findings": RESULT_TABLES["findings"].conform(_with_subject(described)).unique(maintain_order=True)}


def _with_subject(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in _SUBJECT.items() if name not in rows)
