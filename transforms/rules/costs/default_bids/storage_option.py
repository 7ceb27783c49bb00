"""A battery's default energy bid: what it costs to fill, or what it could earn in the day's most expensive hours."""

import polars as pl

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import MARGIN, total
from transforms.core.outputs import warning
from transforms.graph import RECALLED, rule
from transforms.rules.costs.lookups import DAY, in_each_market
from transforms.rules.penalties.meter.hourly import hourly_lmps

_STORAGE_MWH, _EFFICIENCY = pl.col("storage_mwh"), pl.col("round_trip_efficiency")
_PMIN_MW, _PMAX_MW = pl.col("pmin_mw"), pl.col("pmax_mw")
_LMP, _HOUR = pl.col("lmp_usd_per_mwh"), pl.col("hour")
_HOURS_IN_DAY = (calendar.pacific_time(calendar.days_after(DAY, 1)) - calendar.pacific_time(DAY)).dt.total_hours()


def storage_curves(lmps: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> tuple[pl.DataFrame, Results]:
    """One segment for each battery and market, and a warning for one that lacks some of what that needs."""
    batteries = units.filter(
        pl.col("technology") == "battery",
        _STORAGE_MWH.is_not_null() | _EFFICIENCY.is_not_null(),
        values.number("storage_deb_in_force") > 0,
    )
    if batteries.is_empty():
        return pl.DataFrame(), {}
    prices = batteries.join(_prices_of_days(lmps, batteries), on=["trading_day", "node"], how="left")
    lack = (
        pl.when(_STORAGE_MWH.is_null() | _EFFICIENCY.is_null())
        .then(pl.lit("both storage_mwh and round_trip_efficiency in resources"))
        .when((_PMIN_MW >= 0) | (_PMAX_MW <= 0))
        .then(pl.lit("a negative pmin_mw and a positive pmax_mw in resources"))
        .when(_LMP.count().over("unit") < _HOURS_IN_DAY)
        .then(pl.format("the whole day's IFM prices at {} in lmps", "node"))
    )
    prices = prices.with_columns(lack=lack)
    message = pl.format("Its storage default energy bid needs {}. The next option applies, if it has one.", "lack")
    # With no price at all it may not be in the market that day; a rule that needs the bid says so itself.
    findings = warning(prices.drop_nulls(["lack", "hour"]), "storage_default_bid_not_built", message)
    return in_each_market(storage_default_bid(prices.filter(pl.col("lack").is_null()), values)), findings


@rule("§39.7.1", RECALLED)
def storage_default_bid(prices: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """A battery's default energy bid is 110% of the higher of its cost of energy, with VOM, and its opportunity cost.

    A battery's cost of energy is the mean IFM price of the cheapest run of hours that fills it, over its efficiency.
    Its opportunity cost is the lowest price in the most expensive run that empties it; in a tie, the earlier run.
    """
    mean = pl.col("mean")
    cheapest = _runs(prices, _STORAGE_MWH / _EFFICIENCY / -_PMIN_MW).group_by("unit").agg(charging=mean.min())
    highest = _runs(prices, _STORAGE_MWH / _PMAX_MW).sort(-mean, "first_hour").unique("unit", keep="first")
    energy = pl.col("charging").clip(0.0) / _EFFICIENCY + pl.col("vom_usd_per_mwh").fill_null(0.0)
    return (
        prices.unique("unit")
        .join(cheapest, on="unit")
        .join(highest, on="unit")
        .select(
            *("unit", "vom_usd_per_mwh"),
            from_mw=_PMIN_MW,
            to_mw=_PMAX_MW,
            charging_usd_per_mwh="charging",
            opportunity_usd_per_mwh="lowest",
            usd_per_mwh=values.number("deb_multiplier") * pl.max_horizontal(energy, "lowest"),
            method=pl.lit("storage"),
        )
    )


def _prices_of_days(lmps: pl.DataFrame, batteries: pl.DataFrame) -> pl.DataFrame:
    start = calendar.start_of(_HOUR * calendar.INTERVALS_PER_HOUR)
    return hourly_lmps(lmps, batteries, "IFM").with_columns(
        trading_day=start.dt.convert_time_zone(calendar.PACIFIC).dt.date()
    )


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
