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
    for name, price, bound in _prices(table):
        if not rows.select((price.abs() > min(_OF_FUELS.values())).any()).item():
            continue  # as nearly always, and cheaper than finding each row's day
        beyond = rows.select(pl.when(price.abs() > bound).then(bound)).to_series()
        if beyond.count():
            problems.warn(
                name,
                beyond.is_not_null(),
                f"a price beyond ±${beyond.drop_nulls()[0]:,.0f} is likely a placeholder for a missing one, or in "
                "another unit, but it is used as given. Deliver the real price.",
            )


def _prices(table: InputTable) -> Iterator[tuple[str, pl.Expr, pl.Expr]]:
    """Each column of prices, its value and its bound."""
    if table.name == "overrides":
        yield "value", pl.when(pl.col("determinant").is_in(named_in("$/MWh", "$/MW-h"))).then(AS_GIVEN), _bound(table)
    for name in () if table.name in _HELD_TO_THE_BID_CAPS else table.columns:
        if name.endswith(("usd_per_mwh", "usd_per_mw")):
            yield name, pl.col(name), _bound(table)
        yield from ((name, pl.col(name), pl.lit(bound)) for unit, bound in _OF_FUELS.items() if name.endswith(unit))


def _bound(table: InputTable) -> pl.Expr:
    """By the cap of the row's day; the highest, for a row that has no one day."""
    highest = pl.lit(max(float(each.value) for each in built_in_values() if each.name == _CAP))
    if "trading_day" in table.columns:
        day = pl.col("trading_day")
    elif table.has_span:
        day = calendar.trading_day_of(pl.col("start"))
    else:
        return highest * _TIMES_THE_CAP
    return TariffValues().number(_CAP, day).fill_null(highest) * _TIMES_THE_CAP
