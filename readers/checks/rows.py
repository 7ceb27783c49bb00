"""What typed rows must satisfy: each column's limits, sound spans, and the table's own rules."""

from collections.abc import Iterator
from functools import cache

import polars as pl

from readers import limits
from readers.checks.problems import Problems
from schemas import calendar
from schemas.inputs.common import MAX_MW
from schemas.tables.input_table import InputTable, Rule, Timing

_START, _END = pl.col("start"), pl.col("end")
_BOUNDS = {"ge": ("at least", pl.Expr.ge), "gt": ("more than", pl.Expr.gt), "le": ("at most", pl.Expr.le)}
_MICROSECONDS = _END.dt.epoch("us") - _START.dt.epoch("us")
_DAY_MICROSECONDS = 86_400_000_000
_MOST_DAYS = (_END.max() - _START.min()).dt.total_days() * pl.len()  # bounds _ALL_DAYS, and is quicker to find
_ALL_DAYS = (_MICROSECONDS // _DAY_MICROSECONDS).clip(0, limits.SPAN_DAYS).sum()
_TOO_LONG = f"a span may last {limits.SPAN_DAYS:,} days at most. Check the year"


def check_rows(table: InputTable, rows: pl.DataFrame, problems: Problems, by_hour: bool) -> None:
    rules = [*_limits(table, rows), *_rules_of(table), *table.rules_by_name()]
    holds = rows.with_columns(rule.holds.alias(f"#{at}") for at, rule in enumerate(rules))
    for rule, where in [(rule, problems.in_sound_rows(~holds[f"#{at}"])) for at, rule in enumerate(rules)]:
        name = "trading_day" if by_hour and rule.column in ("start", "end") else rule.column
        problems.add(name, where, f"{rule.fix}.")
    if table.timing is Timing.INTERVALS and rows.select(_MOST_DAYS > limits.ALL_SPANS_DAYS).item():
        limits.check_count("days in all its spans", rows.select(_ALL_DAYS).item(), limits.ALL_SPANS_DAYS)


def _limits(table: InputTable, rows: pl.DataFrame) -> Iterator[Rule]:
    """Of the columns that are beyond one."""
    for name, column in table.columns.items():
        for kind, bound in () if column.is_within_limits(rows[name]) else column.limits.items():
            words, holds = _BOUNDS[kind]
            fix = f"it must be {words} {bound:,.0f}. Check the unit and the sign"
            yield Rule(name, holds(pl.col(name), bound), fix)


@cache
def _rules_of(table: InputTable) -> list[Rule]:
    return [*_span_rules(table), *table.rules]


def _span_rules(table: InputTable) -> Iterator[Rule]:
    if table.timing is Timing.DAYS:
        days = pl.col("last_day").cast(pl.Int32) - pl.col("first_day").cast(pl.Int32)
        yield Rule("last_day", days >= 0, "last_day must not be before first_day")
        if table.by_id:
            yield Rule("last_day", days <= limits.SPAN_DAYS, _TOO_LONG)
    if table.timing not in (Timing.INTERVALS, Timing.MINUTES):
        return
    may_be_open = table.columns["end"].nullable  # an outage, which CAISO also reports with no length
    yield Rule(
        "end",
        _END >= _START if may_be_open else _END > _START,
        "end must be after start; midnight is 24:00, or 00:00 of the next day",
    )
    if not may_be_open:
        yield Rule("end", _MICROSECONDS.le(limits.SPAN_DAYS * _DAY_MICROSECONDS), _TOO_LONG)
    if table.timing is Timing.INTERVALS:
        for name in ("start", "end"):
            on_a_mark = pl.col(name).dt.epoch("us") % calendar.MICROSECONDS_PER_INTERVAL == 0
            yield Rule(
                name, on_a_mark, "give a time on a five-minute mark; the end is excluded, so 11:00 and not 10:59"
            )
    if table.settles or table.name == "exceptional_dispatches":
        first = calendar.pacific_time(pl.lit(calendar.FIRST_TRADING_DAY))
        yield Rule(
            "start",
            first <= _START,
            f"days before {calendar.FIRST_TRADING_DAY} had other rules, and are not settled. Remove the row",
        )
    if "mwh" in table.spread:
        within_reason = pl.col("mwh").abs() * (_DAY_MICROSECONDS / 24) <= _MICROSECONDS.cast(pl.Float64) * MAX_MW
        yield Rule(
            "mwh", within_reason | (_END <= _START), f"over its span that is more than {MAX_MW:,} MW. Give MWh, not kWh"
        )
