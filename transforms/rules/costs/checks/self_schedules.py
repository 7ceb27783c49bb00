"""The configuration in which a multi-stage unit may be self-scheduled (§30.5.1(k), (m), (n), (o)).

An award names no configuration. That of a self-schedule is known from a `self` commitment, or else from its MW.
"""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, clock, start_of
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.exact import above, at_least, below
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.core.grid import with_slots
from transforms.core.outputs import figure, merge
from transforms.graph import R, rule
from transforms.rules.costs.checks.faults import Fault, faults_in
from transforms.rules.costs.lookups import MARKET
from transforms.rules.penalties.meter.hourly import by_hour

RESOURCE_HOUR = [*RESOURCE_DAY, "hour"]
MARKET_HOUR = [*RESOURCE_HOUR, "market"]
AT_HOUR = clock(start_of(pl.col("hour") * INTERVALS_PER_HOUR))
EARLIEST = -pl.col("hour")
_CONFIG, _SELF_MW, _PRODUCT = pl.col("config_id"), pl.col("self_schedule_mw"), pl.col("product")


def hours_of(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The spans of multi-stage units, once for each trading hour that they touch."""
    return by_hour(with_slots(rows.join(units.filter("multi_stage"), on=RESOURCE_DAY, how="semi")))


def committed_hours(tables: Tables, units: pl.DataFrame) -> pl.DataFrame:
    """Commitments in a registered configuration, with its range. The others hold their resource."""
    commitments = tables["commitments"].filter(pl.col("committed_by").is_in(["iso", "self", "rmr"]))
    return hours_of(commitments, units).join(units.select(*UNIT_DAY, "pmin_mw", "pmax_mw"), on=UNIT_DAY)


def self_scheduled_hours(tables: Tables, units: pl.DataFrame) -> pl.DataFrame:
    """Energy awards with a self-schedule, by the market to which it was submitted."""
    awards = tables["awards"].filter(_SELF_MW > 0, product="energy")
    bid_market = pl.when(MARKET == "IFM").then(MARKET).otherwise(pl.lit("RTM"))
    return hours_of(awards, units).select(*RESOURCE_HOUR, "mw", _SELF_MW, market=bid_market)


def self_schedule_findings(
    tables: Tables, units: pl.DataFrame, committed: pl.DataFrame, scheduled: pl.DataFrame
) -> Results:
    own = committed.filter(committed_by="self")
    return merge(_in_several(own), _in_another(required_configuration(tables, units, committed), own, scheduled))


def _in_several(own: pl.DataFrame) -> Results:
    hours = own.group_by(MARKET_HOUR).agg(_CONFIG.unique().sort())
    message = pl.format(
        "In the hour from {} it is self-committed in the {} in {}, but an hour's self-schedules must be in one "
        "configuration (§30.5.1(k)). They settle as given.",
        *(AT_HOUR, MARKET, _CONFIG.list.join(" and ")),
    )
    return faults_in(
        hours, [Fault("self_schedule_in_several_configurations", _CONFIG.list.len() > 1, message, EARLIEST)]
    )


@rule("§30.5.1(m), (n), (o)", R, part_of=["bid_findings"])
def required_configuration(tables: Tables, units: pl.DataFrame, committed: pl.DataFrame) -> pl.DataFrame:
    """A real-time self-schedule must be in the configuration that RUC committed, or else in the IFM's."""
    reserves = tables["awards"].filter(~_PRODUCT.is_in(["energy", "ruc"]), pl.col("mw") > 0, market="IFM")
    reserved = hours_of(reserves, units).select(*RESOURCE_HOUR, reserved=True).unique()
    by_ruc = MARKET == "RUC"
    section = pl.when(by_ruc).then(pl.lit("(n)")).when("reserved").then(pl.lit("(m), (o)")).otherwise(pl.lit("(o)"))
    return (
        committed.filter((MARKET == "IFM") | (by_ruc & (pl.col("committed_by") != "self")))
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


def _in_another(required: pl.DataFrame, own: pl.DataFrame, scheduled: pl.DataFrame) -> Results:
    named = own.filter(market="RTM").select(*RESOURCE_HOUR, _CONFIG).join(required, on=RESOURCE_HOUR)
    by_mw = scheduled.filter(market="RTM").join(named, on=RESOURCE_HOUR, how="anti").join(required, on=RESOURCE_HOUR)
    # An award below PMin is a ramp, and says nothing of the configuration that was self-scheduled.
    too_low = below(_SELF_MW, pl.col("pmin_mw")) & at_least(pl.col("mw"), pl.col("pmin_mw"))
    elsewhere = [
        named.filter(~_CONFIG.is_in(pl.col("required"))).with_columns(given="in " + _CONFIG),
        by_mw.filter(too_low | above(_SELF_MW, pl.col("pmax_mw"))).with_columns(
            given=pl.format("at {} MW", figure(_SELF_MW))
        ),
    ]
    hours = pl.concat(elsewhere, how="diagonal").sort("given").unique(RESOURCE_HOUR, keep="first")
    message = pl.format(
        "In the hour from {} it is self-scheduled {} in real time, but must be in {}, which the {} committed "
        "(§30.5.1{}). It settles as given, so its cost and its revenue may be for different MW. Check commitments "
        "and awards.",
        *(AT_HOUR, "given", pl.col("required").list.join(" or "), "required_by", "section"),
    )
    return faults_in(hours, [Fault("self_schedule_in_other_configuration", pl.lit(True), message, EARLIEST)], ())
