"""Meter data, instructed energy and no-pay that do not fit the awards."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import FIRST_OF_DAY, Grid
from transforms.core.positions import by_slot
from transforms.graph import Flag, Internal, step, warning
from transforms.rules.energy.deviation import persistent_deviation


@warning(only="is_battery")
def battery_short_of_schedule(
    ifm_bid_cost_recovery_usd: Expr,
    ifm_mw: Expr,
    rtd_mw: Expr,
    metered_mw: Expr,
    tolerance_band_mw: Expr,
    meter_lacks_its_sign: Internal,
    lacks_rt_awards: Internal,
) -> Flag:
    """Its meter falls short of both schedule and dispatch {when}. Its IFM uplift is not cut for that, since a battery's
    adjustment factor is taken as 1, which is unconfirmed. Check meter."""
    expected_mw = pl.min_horizontal(rtd_mw * ifm_mw.sign(), ifm_mw.abs())
    short = below(metered_mw * ifm_mw.sign(), expected_mw - tolerance_band_mw)
    return short & (ifm_bid_cost_recovery_usd < 0) & ~meter_lacks_its_sign & ~lacks_rt_awards


@warning("§11.17.1")
def missing_ramp_rate(
    intervals: DataFrame,
    ramp_mw_per_minute: Expr,
    missed_the_move: Flag,
    beyond_dispatch_mw: Expr,
    tolerance_band_mw: Expr,
    deviation_flag_count: Expr,
    ifm_bid_cost_recovery_usd: Expr,
    rt_bid_cost_recovery_usd: Expr,
    meter_lacks_its_sign: Internal,
) -> Flag:
    """Its meter keeps overshooting its dispatch {when}, but it has no ramp rate, so persistent deviation (§11.17.1) is
    not tested. Give ramp_mw_per_minute in resources, or ramp_rates."""
    flag = ramp_mw_per_minute.is_null() & missed_the_move & above(beyond_dispatch_mw, tolerance_band_mw)
    is_paid = ifm_bid_cost_recovery_usd + rt_bid_cost_recovery_usd < 0
    return persistent_deviation(intervals, flag & is_paid & ~meter_lacks_its_sign, deviation_flag_count)


@warning(only="has_reserve_awards")
def missing_regulation_energy(grid: Grid, awards: DataFrame, instructed_energy: DataFrame) -> Flag:
    """It has a regulation award {when} and no regulation rows in instructed_energy, so its regulation energy counts in
    recovery, or against its performance. Add them, with 0 if there was none."""
    regulates = grid.covered_by(awards, pl.col("product").str.starts_with("regulation"), pl.col("mw") > 0)
    return regulates & ~grid.has(instructed_energy.filter(energy_type="regulation"))


@warning()
def missing_ramping_energy(
    grid: Grid,
    instructed_energy: DataFrame,
    ifm_mw: Expr,
    rtd_mw: Expr,
    rt_bid_mw: Expr,
    is_price_taker: Internal,
    depends_on_weather: Internal,
) -> Flag:
    """Its RTD level ramps between hourly schedules {when}, and it has no standard_ramping rows in instructed_energy, so
    the ramp counts as optimal energy. Add them."""
    # On the standard ramp the level is short of halfway before the hour, and as far past halfway after it: 3/8 and 5/8.
    # A step with a little dispatch on either side of it is no ramp, and neither is the sunrise.
    before, after = ((level_mw - ifm_mw.shift()) / ifm_mw.diff() for level_mw in (rtd_mw.shift(), rtd_mw))
    ramps = above(before, 0.2) & below(before, after) & below(after, 0.8) & ((before + after - 1).abs() < 0.25)
    counts = ((rt_bid_mw != 0) | (rt_bid_mw.shift() != 0)) & ~is_price_taker & ~depends_on_weather
    has_rows = grid.has(instructed_energy.filter(pl.col("energy_type").str.contains("ramping")))
    return ~FIRST_OF_DAY & (ifm_mw.diff() != 0) & ramps & counts & ~has_rows


@step(writes=["findings"], only="no_pay")
def no_pay_without_award(no_pay: DataFrame, awards: DataFrame, units: DataFrame) -> Results:
    """A warning where more MW are rescinded than were awarded."""
    key = [*RESOURCE_DAY, "product", "slot"]
    rescinded = no_pay.join(units, on=RESOURCE_DAY, how="semi")
    awards = awards.join(rescinded, on=key[:-1], how="semi")
    awarded = by_slot(awards, "resource_id", "product", "mw").group_by(key).agg(awarded_mw=pl.col("mw").abs().max())
    excess_mw = pl.col("mw") - pl.col("awarded_mw").fill_null(0.0)
    beyond = (
        by_slot(rescinded, "resource_id", "product", "mw")
        .join(awarded, on=key, how="left")
        .filter(above(excess_mw, 0))
        .group_by(RESOURCE_DAY)
        .agg(pl.col("product").unique().sort().str.join(" and "), mw=excess_mw.max())
    )
    message = pl.format(
        "no_pay rescinds up to {} MW of {} that it was not awarded, and those MW change nothing. Add the award to "
        "awards or, if these rows are awards, give them as that table.",
        outputs.figure(pl.col("mw")),
        "product",
    )
    return outputs.warning(beyond, "no_pay_without_award", message)
