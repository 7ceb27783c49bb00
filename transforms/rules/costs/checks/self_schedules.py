"""The configuration in which a multi-stage unit may be self-scheduled (§30.5.1(k), (m), (n), (o)).

An award names no configuration. That of a self-schedule is known from a `self` commitment, or else from its MW.
"""

import polars as pl
from polars import DataFrame

from schemas.tables.result_table import Results
from transforms.core.exact import above, at_least, below
from transforms.core.fleet import UNIT_DAY
from transforms.core.hours import MARKET_HOUR, RESOURCE_HOUR, hourly
from transforms.core.outputs import figure
from transforms.graph import R, step
from transforms.rules.costs.checks.faults import EARLIEST, warn_of_worst
from transforms.rules.costs.lookups import BID_MARKET, MARKET, of_registered

_CONFIG, _SELF_MW, _PRODUCT = pl.col("config_id"), pl.col("self_schedule_mw"), pl.col("product")


def hours_of(rows: DataFrame, units: DataFrame) -> DataFrame:
    """The spans of multi-stage units, once for each trading hour that they touch."""
    return hourly(of_registered(rows, units.filter("multi_stage")))


@step(only="configurations")
def committed_hours(commitments: DataFrame, units: DataFrame) -> DataFrame:
    """The hours of each commitment in a registered configuration, with its range."""
    standing = commitments.filter(pl.col("committed_by").is_in(["iso", "self", "rmr"]))
    return hourly(standing.join(units[*UNIT_DAY, "pmin_mw", "pmax_mw"], on=UNIT_DAY))


@step(only="configurations")
def self_scheduled_hours(awards: DataFrame, units: DataFrame) -> DataFrame:
    """The hours of each self-schedule of a multi-stage unit, by the market to which it was submitted."""
    scheduled = awards.filter(_SELF_MW > 0, product="energy")
    return hours_of(scheduled, units).select(*RESOURCE_HOUR, "mw", _SELF_MW, market=BID_MARKET)


@step("§30.5.1(k)", only="committed_hours", writes=["findings"])
def self_schedules_in_several(committed_hours: DataFrame) -> Results:
    """The self-schedules of a multi-stage unit's hour must be in one configuration."""
    hours = committed_hours.filter(committed_by="self").group_by(MARKET_HOUR).agg(_CONFIG.unique().sort())
    several = hours.filter(_CONFIG.list.len() > 1).with_columns(names=_CONFIG.list.join(" and "))
    message = (
        "In the hour from {hour_time} it is self-committed in the {market} in {names}, but an hour's self-schedules "
        "must be in one configuration (§30.5.1(k)). They settle as given."
    )
    return warn_of_worst(several, "self_schedule_in_several_configurations", message, EARLIEST)


@step("§30.5.1(m), (n), (o)", R, only="committed_hours")
def required_configuration(awards: DataFrame, units: DataFrame, committed_hours: DataFrame) -> DataFrame:
    """A real-time self-schedule must be in the configuration that RUC committed, or else in the IFM's."""
    reserves = awards.filter(~_PRODUCT.is_in(["energy", "ruc"]), pl.col("mw") > 0, market="IFM")
    reserved = hours_of(reserves, units).select(*RESOURCE_HOUR, reserved=True).unique()
    by_ruc = MARKET == "RUC"
    section = pl.when(by_ruc).then(pl.lit("(n)")).when("reserved").then(pl.lit("(m), (o)")).otherwise(pl.lit("(o)"))
    return (
        committed_hours.filter((MARKET == "IFM") | (by_ruc & (pl.col("committed_by") != "self")))
        .filter(by_ruc == by_ruc.any().over(RESOURCE_HOUR))
        .join(reserved, on=RESOURCE_HOUR, how="left")
        .group_by(RESOURCE_HOUR)
        .agg(
            pl.col("pmin_mw").min(),
            pl.col("pmax_mw").max(),
            required=_CONFIG.unique().sort(),
            required_by=MARKET.first(),
            section=section.first(),
        )
    )


@step("§30.5.1(m), (n), (o)", only="committed_hours", writes=["findings"])
def self_schedules_elsewhere(
    required_configuration: DataFrame, committed_hours: DataFrame, self_scheduled_hours: DataFrame
) -> Results:
    """A warning where a multi-stage unit is self-scheduled in real time outside the configuration that it must keep."""
    own = committed_hours.filter(committed_by="self", market="RTM")[*RESOURCE_HOUR, "config_id"]
    named = own.join(required_configuration, on=RESOURCE_HOUR)
    unnamed = self_scheduled_hours.filter(market="RTM").join(named, on=RESOURCE_HOUR, how="anti")
    by_mw = unnamed.join(required_configuration, on=RESOURCE_HOUR)
    # An award below PMin is a ramp, and says nothing of the configuration that was self-scheduled.
    too_low = below(_SELF_MW, pl.col("pmin_mw")) & at_least(pl.col("mw"), pl.col("pmin_mw"))
    elsewhere = [
        named.filter(~_CONFIG.is_in(pl.col("required"))).with_columns(given="in " + _CONFIG),
        by_mw.filter(too_low | above(_SELF_MW, pl.col("pmax_mw"))).with_columns(
            given=pl.format("at {} MW", figure(_SELF_MW))
        ),
    ]
    hours = pl.concat(elsewhere, how="diagonal").sort("given").unique(RESOURCE_HOUR, keep="first")
    message = (
        "In the hour from {hour_time} it is self-scheduled {given} in real time, but must be in {names}, which the "
        "{required_by} committed (§30.5.1{section}). It settles as given, so its cost and its revenue may be for "
        "different MW. Check commitments and awards."
    )
    names = pl.col("required").list.join(" or ")
    return warn_of_worst(hours, "self_schedule_in_other_configuration", message, EARLIEST, by=(), names=names)
