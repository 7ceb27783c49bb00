"""What is a coordinator's and no resource's: trades, congestion revenue rights, and the rates of shared costs."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import polars as pl

from schemas.inputs import common
from schemas.names_in_force import names_in_force
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing
from schemas.tariff.shared_costs import BASES, SHARED_COSTS


def _charge_code() -> Any:
    return column("CAISO's charge code", ge=1, le=999_999)


class Trades(Model):
    """Trades of energy between coordinators. The seller is charged the market's price, and the buyer is paid it."""

    trade_id: str = column("Your name for the trade")
    sc_id: str = column("The coordinator whose side of the trade this is")
    market: str = common.market("IFM", "FMM")
    node: str = column("The pricing node or trading hub")
    start: Time = common.start()
    end: Time = common.end()
    side: str = column("The coordinator's side", choices=("sell", "buy"), synonyms={"seller": "sell", "buyer": "buy"})
    mw: float = common.mw("Level; 0 takes a row back")


class Crrs(Model):
    """Congestion revenue rights."""

    crr_id: str = column("CAISO's or your name for the right")
    sc_id: str = column("The holder")
    source: str = column("The pricing node of the source")
    sink: str = column("The pricing node of the sink")
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    time_of_use: str = column(
        "On peak is hours ending 7 to 22, Monday to Saturday, except NERC holidays",
        choices=("on_peak", "off_peak"),
        synonyms={"ON": "on_peak", "OFF": "off_peak"},
    )
    mw: float = common.mw("Quantity; 0 takes a row back")
    kind: str = column("An option is never charged", choices=("obligation", "option"), default="obligation")


class ChargeRates(Model):
    """CAISO's rates of shared costs. A coordinator's line is its own base × factor × rate."""

    charge_code: int = _charge_code()
    start: Time = common.start()
    end: Time = common.end()
    usd_per_mwh: float = common.usd_per_mwh("The rate; a credit is negative", optional=True)
    factor: float = column(
        "What multiplies the base. Empty is 1, but obligations, neutralities and mileage need it",
        optional=True,
        ge=0,
        le=1_000,
    )
    total_usd: float = common.usd("If there is no usd_per_mwh, the whole market's cost", signed=True, optional=True)
    total_mwh: float = column("With total_usd, the whole market's quantity, MWh", optional=True, gt=0, le=1e9)


class ChargeBases(Model):
    """More codes of shared costs, or other bases for the built-in ones."""

    charge_code: int = _charge_code()
    charge: str = column("The name of its statement lines")
    base: str = column("The coordinator's quantity that bears it", choices=BASES)
    period: str = column(
        "The statement that bears it; empty is as built in, or else day", choices=("day", "month"), optional=True
    )


_CODE, _CHARGE = pl.col("charge_code"), pl.col("charge")
_RATE, _FACTOR, _USD, _MWH = (pl.col(n).is_not_null() for n in ("usd_per_mwh", "factor", "total_usd", "total_mwh"))
_RATE_RULES = (
    Rule("total_mwh", _MWH | ~_USD, "total_usd needs total_mwh, the quantity that it is shared over"),
    Rule("total_usd", _USD | ~_MWH, "total_mwh needs total_usd, the cost that is shared over it"),
    Rule("usd_per_mwh", _RATE | _USD | _MWH | _FACTOR, "give usd_per_mwh, or total_usd and total_mwh, or a factor"),
    Rule(
        "factor",
        _FACTOR | ~_CODE.is_in([each.code for each in SHARED_COSTS if each.needs_factor]),
        "this code's quantity is its base × a factor of CAISO's, so give that factor beside the rate",
    ),
)
_IS_A_NAME = Rule(
    "charge", _CHARGE.str.contains("^[a-z][a-z0-9_]*$"), "write the name in lower case with underscores, as in new_fee"
)
_ENDS_DIFFER = Rule("sink", pl.col("sink") != pl.col("source"), "a right's sink must not be its source")


def _not_of_other_charges() -> Iterator[Rule]:
    codes = names_in_force().charges
    others = {*codes.values()} - {each.code for each in SHARED_COSTS}
    yield Rule("charge_code", ~_CODE.is_in(others), "a rule of its own settles that code. Remove the row")
    is_its_own = _CHARGE.replace_strict(codes, default=_CODE, return_dtype=pl.Int64) == _CODE
    yield Rule("charge", is_its_own, "a charge with another code has that name. Choose another")


TABLES = (
    InputTable("trades", Trades, Timing.INTERVALS, ("trade_id", "sc_id"), settles=True),
    InputTable("crrs", Crrs, Timing.DAYS, ("crr_id",), rules=(_ENDS_DIFFER,)),
    InputTable(
        "charge_rates",
        ChargeRates,
        Timing.INTERVALS,
        ("charge_code",),
        spread=("total_usd", "total_mwh"),
        rules=_RATE_RULES,
    ),
    InputTable(
        "charge_bases",
        ChargeBases,
        Timing.ALWAYS,
        ("charge_code",),
        rules=(_IS_A_NAME,),
        rules_by_name=_not_of_other_charges,
    ),
)
