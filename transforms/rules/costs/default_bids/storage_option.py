"""A battery's default energy bid: what it costs to fill, or what it could earn in the day's most expensive hours."""

import polars as pl
from polars import Expr

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core.exact import MARGIN, total
from transforms.core.fleet import UNIT_DAY
from transforms.core.hours import HOUR_START
from transforms.core.outputs import warning
from transforms.graph import RECALLED, determinant, grain, step
from transforms.rules.costs.lookups import DAY, MARKET, PROJECTED, UNIT_MARKET, same_names
from transforms.rules.penalties.meter.hourly import hourly_lmps

_STORAGE_MWH, _EFFICIENCY = pl.col("storage_mwh"), pl.col("round_trip_efficiency")
_PMIN_MW, _PMAX_MW = pl.col("pmin_mw"), pl.col("pmax_mw")
_LMP, _HOUR = pl.col("lmp_usd_per_mwh"), pl.col("hour")
_HOURS_IN_DAY = (calendar.pacific_time(calendar.days_after(DAY, 1)) - calendar.pacific_time(DAY)).dt.total_hours()


@grain("§39.7.1", RECALLED, key=UNIT_DAY, reading=("storage_deb_in_force", "1"), else_absent=True)
def storage_units(units: pl.DataFrame) -> pl.DataFrame:
    """A battery that gives its storage or its efficiency has a default energy bid option of its own."""
    return units.filter(_STORAGE_MWH.is_not_null() | _EFFICIENCY.is_not_null(), technology="battery")


@step("§39.7.1", only="storage_units")
def storage_prices(storage_units: pl.DataFrame, lmps: pl.DataFrame) -> pl.DataFrame:
    """The day's hourly IFM prices at each battery's node, and what the battery lacks for a default energy bid."""
    lack = (
        pl.when(_STORAGE_MWH.is_null() | _EFFICIENCY.is_null())
        .then(pl.lit("both storage_mwh and round_trip_efficiency in resources"))
        .when((_PMIN_MW >= 0) | (_PMAX_MW <= 0))
        .then(pl.lit("a negative pmin_mw and a positive pmax_mw in resources"))
        .when(_LMP.count().over("unit") < _HOURS_IN_DAY)
        .then(pl.format("the whole day's IFM prices at {} in lmps", "node"))
    )
    prices = hourly_lmps(lmps, storage_units, "IFM").with_columns(trading_day=calendar.trading_day_of(HOUR_START))
    return storage_units.join(prices, on=["trading_day", "node"], how="left").with_columns(lack=lack)


@step("§39.7.1", only="storage_units")
def storage_option_findings(storage_prices: pl.DataFrame) -> Results:
    """A warning for a battery that lacks some of what its default energy bid needs."""
    message = pl.format("Its storage default energy bid needs {}. The next option applies, if it has one.", "lack")
    # With no price at all it may not be in the market that day; a rule that needs the bid says so itself.
    return warning(storage_prices.drop_nulls(["lack", "hour"]), "storage_default_bid_not_built", message)


@grain(
    "§39.7.1",
    RECALLED,
    key=UNIT_MARKET,
    shows=same_names("vom_usd_per_mwh"),
    columns=["charging_usd_per_mwh", "opportunity_usd_per_mwh", "round_trip_efficiency", "vom_usd_per_mwh"],
    only="storage_units",
)
def priced_batteries(storage_prices: pl.DataFrame, unit_markets: pl.DataFrame) -> pl.DataFrame:
    """Each battery in each market, with its charging price and its opportunity cost.

    The charging price is the mean IFM price of the cheapest run of hours that fills the battery. The opportunity cost
    is the lowest price in the most expensive run that empties it; in a tie, the earlier run.
    """
    prices, mean = storage_prices.filter(pl.col("lack").is_null()), pl.col("mean")
    filling, emptying = _runs(prices, _STORAGE_MWH / _EFFICIENCY / -_PMIN_MW), _runs(prices, _STORAGE_MWH / _PMAX_MW)
    cheapest = filling.group_by("unit").agg(charging_usd_per_mwh=mean.min())
    highest = emptying.sort(-mean, "first_hour").group_by("unit").agg(opportunity_usd_per_mwh=pl.first("lowest"))
    batteries = prices["unit", "pmin_mw", "round_trip_efficiency"].unique()
    return (
        unit_markets.filter(MARKET != PROJECTED)
        .join(batteries, on="unit")
        .join(cheapest, on="unit")
        .join(highest, on="unit")
    )


@determinant("§39.7.1", RECALLED, per="priced_batteries")
def stored_energy_usd_per_mwh(charging_usd_per_mwh: Expr, round_trip_efficiency: Expr, vom_usd_per_mwh: Expr) -> Expr:
    """A battery's cost of energy is its charging price, if positive, over its efficiency, plus its VOM."""
    return charging_usd_per_mwh.clip(0.0) / round_trip_efficiency + vom_usd_per_mwh


@determinant("§39.7.1", RECALLED, per="priced_batteries")
def storage_option_usd_per_mwh(
    stored_energy_usd_per_mwh: Expr, opportunity_usd_per_mwh: Expr, deb_multiplier: Expr
) -> Expr:
    """A battery's default energy bid is 110% of the higher of its cost of energy and its opportunity cost."""
    return deb_multiplier * pl.max_horizontal(stored_energy_usd_per_mwh, opportunity_usd_per_mwh)


@step("§39.7.1", RECALLED, only="priced_batteries", shows={"usd_per_mwh": "storage_option_usd_per_mwh"})
def storage_default_bid(priced_batteries: pl.DataFrame) -> pl.DataFrame:
    """A battery's default energy bid is 110% of the higher of its cost of energy, with VOM, and its opportunity cost.

    A battery's cost of energy is the mean IFM price of the cheapest run of hours that fills it, over its efficiency.
    Its opportunity cost is the lowest price in the most expensive run that empties it; in a tie, the earlier run.
    """
    vom, is_given = pl.col("vom_usd_per_mwh"), pl.col("own_vom_usd_per_mwh").is_not_null()
    parts = ("usd_per_mwh", "charging_usd_per_mwh", "opportunity_usd_per_mwh", pl.when(is_given | (vom != 0)).then(vom))
    return priced_batteries.select("unit", "market", *parts, from_mw=_PMIN_MW, to_mw=_PMAX_MW, method=pl.lit("storage"))


def _runs(prices: pl.DataFrame, hours: pl.Expr) -> pl.DataFrame:
    """The `mean` and `lowest` price of each unbroken run of that many hours, rounded up; at most the whole day."""
    length = pl.min_horizontal((hours - MARGIN).ceil(), _HOURS_IN_DAY).clip(1).cast(pl.Int64)
    return (
        prices.select("unit", _LMP, length=length, first_hour=pl.int_ranges(_HOUR - length + 1, _HOUR + 1))
        .explode("first_hour")
        .group_by("unit", "first_hour", "length")
        .agg(mean=total(_LMP) / pl.len(), lowest=_LMP.min(), hours=pl.len())
        .filter(pl.col("hours") == pl.col("length"))
    )
