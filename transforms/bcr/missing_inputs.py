"""Inputs whose absence leaves an amount that looks right. Each gives one warning for a resource's day."""

import polars as pl

from schemas.input_table import Tables
from schemas.result_table import Results
from transforms import outputs
from transforms.energy.terms import (
    FMM_MW,
    IFM_COMMITMENT,
    IFM_MW,
    IS_BATTERY,
    IS_COMMITTED,
    METERED_MW,
    PMIN_MW,
    RT_SELF_SCHEDULE_MW,
    RTD_MW,
    RTM_COMMITMENT,
    RUC_COMMITMENT,
    TOLERANCE_BAND_MW,
)
from transforms.exact import above, at_least, below
from transforms.fleet import RESOURCE_DAY, in_force
from transforms.grid import FIRST_OF_DAY, Grid, with_slots
from transforms.pricing import IFM_BID, RTM_BID


def missing_inputs(tables: Tables, grid: Grid, intervals: pl.DataFrame, daily: pl.DataFrame) -> Results:
    def is_paid(market: str) -> pl.Expr:
        paid = daily.filter(pl.col("uplift_cents") > 0, market=market)["resource_day"]
        return pl.col("resource_day").is_in(paid.implode())

    return outputs.merge(
        _commitments(tables, grid, intervals),
        _bids(grid, intervals, is_paid("IFM"), is_paid("RT")),
        _awards(tables, grid, intervals),
        _instructed_energy(tables, grid, intervals),
        _no_pay(tables, grid),
        grid.warn(
            intervals,
            below(RTD_MW, 0) & ~_ever(below(METERED_MW, 0)) & (IS_BATTERY | _ever(above(METERED_MW, 0))),
            "meter_never_negative",
            "It is told to charge or pump {when}, but its meter is never negative, so all of that is settled as "
            "uninstructed energy. Give consumption in meter as negative mwh, net of output.",
        ),
        grid.warn(
            intervals,
            IS_BATTERY
            & is_paid("IFM")
            & (IFM_MW != 0)
            & _ever(below(METERED_MW, 0) | ~_ever(below(RTD_MW, 0)))
            & below(
                METERED_MW * IFM_MW.sign(), pl.min_horizontal(RTD_MW * IFM_MW.sign(), IFM_MW.abs()) - TOLERANCE_BAND_MW
            ),
            "battery_short_of_schedule",
            "Its meter falls short of both schedule and dispatch {when}. Its IFM uplift is not cut for that, since a "
            "battery's adjustment factor is taken as 1, which is unconfirmed. Check meter.",
        ),
        grid.warn(
            intervals,
            pl.col("deviation_unchecked") & (is_paid("IFM") | is_paid("RT")),
            "missing_ramp_rate",
            "Its meter keeps overshooting its dispatch {when}, but it has no ramp rate, so persistent deviation "
            "(§11.17.1) is not tested. Give ramp_mw_per_minute in resources, or ramp_rates.",
        ),
    )


def _ever(condition: pl.Expr) -> pl.Expr:
    return condition.any().over("resource_day")


def _among(grid: Grid, rows: pl.DataFrame, key: list[str] = RESOURCE_DAY) -> pl.Expr:
    """For each interval, whether its resource's day has any of the rows."""
    found = grid.resource_days.select(pl.struct(key).is_in(rows.select(key).unique().to_struct().implode()))
    return pl.lit(found.to_series()).gather(pl.col("resource_day"))


def _commitments(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> Results:
    registered = in_force(tables["registered_costs"], grid.resource_days["trading_day"].unique().to_list())
    costs = pl.concat(
        rows.select(RESOURCE_DAY) for rows in (tables["start_up_bids"], tables["min_load_bids"], registered)
    )

    def runs_at(level_mw: pl.Expr) -> pl.Expr:
        return above(level_mw, 0) & at_least(level_mw, PMIN_MW)

    uncommitted = (runs_at(METERED_MW) & ~_ever(IS_COMMITTED)) | (
        runs_at(IFM_MW) & ~_ever(IFM_COMMITMENT.is_not_null())
    )
    return grid.warn(
        intervals,
        uncommitted & ~IS_BATTERY & _among(grid, costs),
        "missing_commitment",
        "It runs at or above minimum load {when} and has start-up or minimum load costs, but commitments does not "
        "say who committed it, so none of those costs is recovered. Add its rows to commitments, with self if it "
        "committed itself.",
    )


def _bids(grid: Grid, intervals: pl.DataFrame, paid_in_ifm: pl.Expr, paid_in_rt: pl.Expr) -> Results:
    ifm = pl.col("ifm_unbid") & pl.col("ifm_ineligible").is_null()
    self_scheduled = (RT_SELF_SCHEDULE_MW != 0) & RTM_BID.is_null()
    by_hand = pl.coalesce("dispatch_up_mw", "dispatch_down_mw").is_not_null()
    rtm = (pl.col("rt_unbid") & ~self_scheduled & pl.col("rt_ineligible").is_null()) | (
        by_hand & _ever(IFM_BID.is_not_null()) & ~_ever(RTM_BID.is_not_null())
    )
    markets = pl.when(_ever(ifm) & _ever(rtm)).then(pl.lit("IFM or RTM")).when(_ever(ifm)).then(pl.lit("IFM"))
    return outputs.merge(
        grid.warn(
            intervals.with_columns(markets=markets.otherwise(pl.lit("RTM"))),
            ifm | rtm,
            "missing_bid",
            "No {markets} bid covers its energy {when}, so that energy makes neither shortfall nor surplus. Add the "
            "bid to energy_bids or, if the energy was self-scheduled, give self_schedule_mw in awards.",
        ),
        grid.warn(
            intervals,
            pl.col("pump_unbid"),
            "missing_pump_bid",
            "It pumps {when} with no pumping cost, so that makes neither shortfall nor surplus. Add one to pump_bids "
            "or resources or, if the pumping was self-scheduled, give self_schedule_mw in awards.",
        ),
        grid.warn(
            intervals,
            (pl.col("ifm_reserve_unbid") & paid_in_ifm) | (pl.col("rt_reserve_unbid") & paid_in_rt),
            "missing_reserve_bid",
            "Its reserve award {when} has no bid and is costed at its price, so its uplift may be too high. Add the "
            "bid to reserve_bids or, if it was self-provided, give self_schedule_mw in awards.",
        ),
    )


def _awards(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> Results:
    awarded = tables["awards"].filter(product="energy").select(*RESOURCE_DAY, "market").unique()
    ifm, fmm, rtd = (awarded.filter(market=market) for market in ("IFM", "FMM", "RTD"))
    real_time = pl.concat([fmm, rtd])
    by_hand = pl.coalesce("dispatch_up_mw", "dispatch_down_mw").is_not_null()
    started_later = _ever(RUC_COMMITMENT.is_not_null() | RTM_COMMITMENT.is_not_null() | by_hand)
    runs = above(METERED_MW.abs(), TOLERANCE_BAND_MW) | (RTD_MW != 0) | (FMM_MW != 0)
    return outputs.merge(
        grid.warn(
            intervals,
            runs & ~_among(grid, ifm) & ~started_later & _among(grid, ifm, ["trading_day"]),
            "no_day_ahead_award",
            "It runs {when} with no IFM row in awards, though other resources have one, so all of that is settled at "
            "real-time prices. Add its schedule to awards, with 0 if it had none.",
        ),
        grid.warn(
            intervals,
            above((METERED_MW - IFM_MW).abs(), TOLERANCE_BAND_MW)
            & _among(grid, ifm)
            & ~_among(grid, real_time)
            & _among(grid, real_time, ["trading_day"]),
            "no_real_time_award",
            "Its meter leaves its schedule {when}, and it has no FMM or RTD row in awards, though other resources "
            "have. So that is settled as uninstructed energy. Add its FMM and RTD levels to awards.",
        ),
        grid.warn(
            intervals,
            (RTD_MW != IFM_MW) & ~_among(grid, fmm),
            "no_fmm_award",
            "It has RTD awards {when} and no FMM row in awards at all, so the whole move from its schedule takes the "
            "RTD price. Add its FMM levels to awards, even if they equal the schedule.",
        ),
    )


def _instructed_energy(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> Results:
    supplied, is_regulation = tables["instructed_energy"], pl.col("energy_type") == "regulation"
    awards = tables["awards"].filter(pl.col("product").str.starts_with("regulation"), pl.col("mw") > 0)
    regulating = grid.place(with_slots(awards).select(*RESOURCE_DAY, "lo", "hi"))["row"]
    before_mw, after_mw = IFM_MW.shift(), IFM_MW
    low_mw, high_mw = pl.min_horizontal(before_mw, after_mw), pl.max_horizontal(before_mw, after_mw)
    on_the_way = (above(level, low_mw) & below(level, high_mw) for level in (RTD_MW.shift(), RTD_MW))
    ramps = ~FIRST_OF_DAY & pl.all_horizontal(on_the_way) & above((RTD_MW - RTD_MW.shift()) * (after_mw - before_mw), 0)
    return outputs.merge(
        grid.warn(
            intervals,
            pl.col("row").is_in(regulating.implode()) & ~_among(grid, supplied.filter(is_regulation)),
            "missing_regulation_energy",
            "It has a regulation award {when} and no regulation rows in instructed_energy, so its regulation energy "
            "counts in recovery, or against its performance. Add them, with 0 if there was none.",
        ),
        grid.warn(
            intervals,
            ramps & ~_among(grid, supplied.filter(pl.col("energy_type").str.contains("ramping"))),
            "missing_ramping_energy",
            "Its RTD level ramps between hourly schedules {when}, and it has no standard_ramping rows in "
            "instructed_energy, so the ramp counts in recovery as optimal energy. Add them.",
        ),
    )


def _no_pay(tables: Tables, grid: Grid) -> Results:
    if tables["no_pay"].is_empty():
        return {}

    def by_slot(spans: pl.DataFrame) -> pl.DataFrame:
        slots = pl.int_ranges("lo", "hi")
        return with_slots(spans).select(*RESOURCE_DAY, "product", "mw", slot=slots).explode("slot")

    key = [*RESOURCE_DAY, "product", "slot"]
    rescinded = tables["no_pay"].join(grid.units, on=RESOURCE_DAY, how="semi")
    awards = tables["awards"].join(rescinded, on=key[:-1], how="semi")
    awarded = by_slot(awards).group_by(key).agg(awarded_mw=pl.col("mw").max())
    excess_mw = pl.col("mw") - pl.col("awarded_mw").fill_null(0.0)
    beyond = (
        by_slot(rescinded)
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
