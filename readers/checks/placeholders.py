"""Prices that no market gave, such as -9999 for one that is missing. They are read as given, with a warning."""

from collections.abc import Iterator

import polars as pl

from readers.checks.problems import Problems
from schemas import calendar
from schemas.inputs.overrides import AS_GIVEN, named_in
from schemas.tables.input_table import InputTable
from schemas.tariff.values import TariffValues, built_in_values

_CAP = "energy_bid_hard_cap_usd_per_mwh"
_TIMES_THE_CAP = 4  # congestion and scarcity take real prices well beyond the cap on bids
_OF_FUELS = {"usd_per_mmbtu": 500, "usd_per_tonne": 500}
_HELD_TO_THE_BID_CAPS = ("energy_bids", "reserve_bids")  # by checks of their own


def warn_of_placeholders(table: InputTable, rows: pl.DataFrame, problems: Problems) -> None:
    for name, prices in _prices(table, rows):
        if not (prices.abs() > min(_OF_FUELS.values())).any():
            continue  # as nearly always, and cheaper than finding each row's day
        bound = _bound(table, name)
        beyond = rows.select(pl.when(pl.lit(prices).abs() > bound).then(bound)).to_series()
        if beyond.count():
            problems.warn(
                name,
                beyond.is_not_null(),
                f"a price beyond ±${beyond.drop_nulls()[0]:,.0f} is likely a placeholder for a missing one, or in "
                "another unit, but it is used as given. Deliver the real price.",
            )


def _prices(table: InputTable, rows: pl.DataFrame) -> Iterator[tuple[str, pl.Series]]:
    if table.name == "overrides":
        is_a_price = pl.col("determinant").is_in(named_in("$/MWh", "$/MW-h"))
        yield "value", rows.select(pl.when(is_a_price).then(AS_GIVEN)).to_series()
    for name in () if table.name in _HELD_TO_THE_BID_CAPS else table.columns:
        if name.endswith(("usd_per_mwh", "usd_per_mw", *_OF_FUELS)) and rows[name].count():
            yield name, rows[name]


def _bound(table: InputTable, name: str) -> pl.Expr:
    """But for fuels, by the cap of the row's day; the highest, for a row that has no one day."""
    if of_fuel := next((bound for unit, bound in _OF_FUELS.items() if name.endswith(unit)), None):
        return pl.lit(of_fuel)
    highest = pl.lit(max(float(each.value) for each in built_in_values() if each.name == _CAP))
    if "trading_day" in table.columns:
        day = pl.col("trading_day")
    elif table.has_span:
        day = calendar.trading_day_of(pl.col("start"))
    else:
        return highest * _TIMES_THE_CAP
    return TariffValues().number(_CAP, day).fill_null(highest) * _TIMES_THE_CAP
