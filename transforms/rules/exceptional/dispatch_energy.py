"""What exceptional dispatch energy is paid (§11.5.6.7, §39.10), short of the cap, which spans days."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.curves import Curves, slices
from transforms.core.exact import above, at_most, below, limited, total
from transforms.core.grid import SLOT, Grid
from transforms.graph import Flag, Internal, R, U, determinant, hold, rule, step
from transforms.rules.energy.forecasts import up_to_forecast
from transforms.rules.levels.bids import Bids, default_bid

_BID, _DEB, _LMP, _MW = pl.col("bid"), pl.col("deb"), pl.col("lmp"), pl.col("signed_mw")
_UPWARD, _ELIGIBLE = pl.col("upward"), pl.col("eligible")


@determinant("§39.10.3", only="under_dispatch", otherwise=False)
def may_earn_supplemental(dispatch_up_mw: Expr, dispatch_mitigated: Flag, declined_mw: Expr, offered: Flag) -> Flag:
    """Its upward dispatch is mitigated, it declined a designation, and it was not offered."""
    return dispatch_up_mw.is_not_null() & dispatch_mitigated & (declined_mw > 0) & ~offered


@determinant("§11.5.6", U, only="under_dispatch", otherwise=pl.lit(None, pl.Float64))
def dispatch_cut_off_mw(dispatch_up_mw: Expr, rtd_mw: Expr, metered_mw: Expr, tolerance_band_mw: Expr) -> Expr:
    """Exceptional energy is cut off at the meter, if that falls short of dispatch by more than the tolerance band."""
    short_mw = pl.when(dispatch_up_mw.is_not_null()).then(rtd_mw - metered_mw).otherwise(metered_mw - rtd_mw)
    return pl.when(above(short_mw, tolerance_band_mw)).then(metered_mw)


@determinant("§39.10", U, reading=("mitigated_bid_below_default", "bid"))
def low_bid_earns_default() -> Flag:
    """A mitigated dispatch whose bid is below its default energy bid is paid the higher of bid and LMP."""
    return pl.lit(False)


@determinant("§39.10", U, name="low_bid_earns_default", reading=("mitigated_bid_below_default", "default_bid"))
def low_bid_is_mitigated_up() -> Flag:
    """A mitigated dispatch is paid the higher of default energy bid and LMP, unless its bid lies between the two."""
    return pl.lit(True)


@rule("§11.5.6.7", U, part_of=["dispatch_slices"])
def dispatch_price(
    testing: Flag, dispatch_mitigated: Flag, low_bid_earns_default: Flag, earns_supplemental: Expr
) -> Expr:
    """The prices of exceptional dispatch energy, by direction, reason and eligibility."""
    low_bid_stands = below(_BID, _DEB) & ~(low_bid_earns_default & at_most(_BID, _LMP))
    return (
        pl.when(~_UPWARD)
        .then(_BID.clip(upper_bound=_LMP))
        .when(testing)
        .then(_DEB.clip(lower_bound=_LMP))
        .when(~dispatch_mitigated | low_bid_stands | earns_supplemental)
        .then(_BID.clip(lower_bound=_LMP))
        .otherwise(_DEB.clip(lower_bound=_LMP))
    )


@step("§39.10", R)
def dispatch_slices(
    intervals: DataFrame,
    under_dispatch: Flag,
    dispatch_up_mw: Expr,
    dispatch_cut_off_mw: Expr,
    ramp_top_mw: Expr,
    exceptional_top_mw: Expr,
    exceptional_bottom_mw: Expr,
    derate_bottom_mw: Expr,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_forecast_mw: Expr,
    rtd_forecast_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
    rtm_bids: Bids,
    rtm_bid_curve: Internal,
    rtm_buy_back_curve: Internal,
    rtm_default_bids: Curves,
    ifm_unit: Internal,
    rt_unit: Internal,
    on_peak: Internal,
    pmin_mw: Expr,
    committed_mw: Expr,
    may_earn_supplemental: Flag,
    testing: Flag,
    dispatch_mitigated: Flag,
    low_bid_earns_default: Flag,
) -> DataFrame:
    """The delivered energy in slices of one step and one price. With no bid, the default energy bid stands in.

    No curve reaches below PMin, so a shut-down's last MW take the LMP.
    """
    bottom = pl.when(_UPWARD).then(ramp_top_mw).otherwise(exceptional_bottom_mw)
    top = pl.when(_UPWARD).then(exceptional_top_mw).otherwise(derate_bottom_mw)
    cut_off_mw = dispatch_cut_off_mw.clip(bottom, top)
    bottom, top = (
        pl.coalesce(pl.when(~_UPWARD).then(cut_off_mw), bottom),
        pl.coalesce(pl.when(_UPWARD).then(cut_off_mw), top),
    )
    dispatched = intervals.filter(under_dispatch).with_columns(upward=dispatch_up_mw.is_not_null())
    pieces = pl.concat(
        dispatched.with_columns(start=limited(start_mw, bottom, top), end=limited(end_mw, bottom, top), lmp=lmp)
        for (start_mw, end_mw), lmp in (
            (up_to_forecast(fmm_forecast_mw, ifm_mw, fmm_mw), fmm_usd_per_mwh),
            (up_to_forecast(rtd_forecast_mw, fmm_mw, rtd_net_mw), rtd_usd_per_mwh),
        )
    )
    bid_curve = pl.when(_UPWARD).then(rtm_bid_curve).otherwise(rtm_buy_back_curve)
    default_curve = default_bid(pl.when(_UPWARD).then(rt_unit).otherwise(ifm_unit), on_peak)
    curves = {"bid": (rtm_bids.curves, bid_curve), "deb": (rtm_default_bids, default_curve)}
    middle_mw, why = pl.col("middle_mw"), (testing, dispatch_mitigated, low_bid_earns_default)
    return (
        slices(pieces, curves, [committed_mw, pmin_mw, pl.lit(0.0)])
        .with_columns(
            bid=pl.coalesce(_BID, _DEB, pl.when(~_UPWARD & middle_mw.is_between(0, pmin_mw)).then(_LMP)),
            eligible=may_earn_supplemental & (middle_mw > committed_mw),
        )
        .with_columns(capped=dispatch_price(*why, pl.lit(False)), uncapped=dispatch_price(*why, _ELIGIBLE))
    )


@determinant("§39.10", only="under_dispatch")
def dispatch_delivered_mw(grid: Grid, dispatch_slices: DataFrame) -> Expr:
    """The signed exceptional energy that the meter shows."""
    return grid.summed(dispatch_slices, _MW)


@determinant("§39.10.3", only="under_dispatch")
def dispatch_eligible_mw(grid: Grid, dispatch_slices: DataFrame) -> Expr:
    """The delivered exceptional energy that is eligible for supplemental revenues."""
    return grid.summed(dispatch_slices, _MW.filter(_ELIGIBLE))


@determinant("§39.10.4", only="under_dispatch")
def capped_uplift_usd_per_hour(grid: Grid, dispatch_slices: DataFrame) -> Expr:
    """What exceptional energy is paid above the LMP once the cap is reached."""
    return grid.summed(dispatch_slices, _MW * (pl.col("capped") - _LMP))


@determinant("§39.10.4", only="under_dispatch")
def uncapped_uplift_usd_per_hour(grid: Grid, dispatch_slices: DataFrame) -> Expr:
    """What exceptional energy is paid above the LMP while the cap is not reached."""
    return grid.summed(dispatch_slices, _MW * (pl.col("uncapped") - _LMP))


@determinant("§39.10.5", only="under_dispatch")
def supplemental_usd_per_hour(grid: Grid, dispatch_slices: DataFrame) -> Expr:
    """Supplemental revenue before the cap: eligible MW × the higher of bid and LMP, less the default energy bid."""
    return grid.summed(dispatch_slices, (_MW * (pl.max_horizontal(_BID, _LMP) - _DEB).clip(0.0)).filter(_ELIGIBLE))


@hold(code="missing_default_energy_bid", only="under_dispatch")
def unpriced_dispatch(grid: Grid, dispatch_slices: DataFrame) -> Flag:
    """Its exceptional dispatch {when} is priced on MW that its default energy bid does not cover. Give operating_points
    with their gas and GHG prices, or negotiated_bids, for those MW; if they are above PMax, correct pmax_mw too."""
    return grid.among(dispatch_slices.filter(pl.col("capped").is_null(), _LMP.is_not_null()))


_PER_INTERVAL = {
    "delivered_mwh": "dispatch_delivered_mw",
    "eligible_mwh": "dispatch_eligible_mw",
    "capped_uplift_usd": "capped_uplift_usd_per_hour",
    "uncapped_uplift_usd": "uncapped_uplift_usd_per_hour",
    "supplemental_usd": "supplemental_usd_per_hour",
}


@step(writes=["dispatch_energy"], only="under_dispatch", shows=_PER_INTERVAL)
def dispatch_energy(
    grid: Grid,
    intervals: DataFrame,
    dispatch_in_force: DataFrame,
    dispatch_slices: DataFrame,
    fmm_exceptional_mw: Expr,
    rtd_exceptional_mw: Expr,
    dispatch_mitigated: Flag,
    declined_mw: Expr,
    offered: Flag,
    committed_mw: Expr,
) -> Results:
    """Each interval under a dispatch, for the ledger that applies the cap."""
    values = dispatch_slices.group_by("row").agg(
        lmp_usd=total(_MW * _LMP),
        bid_usd=pl.when(~_BID.has_nulls()).then(total(_MW * _BID)),
        default_bid_usd=pl.when(~_DEB.has_nulls()).then(total(_MW * _DEB)),
    )
    rows = grid.named(grid.at(dispatch_in_force, intervals), "sc_id").join(values, on="row", how="left")
    rows = rows.with_columns(
        pl.col("lmp_usd").fill_null(0.0),
        interval_start=calendar.start_of(SLOT),
        dispatch_mw="mw",
        mitigated=dispatch_mitigated,
        instructed_mwh=fmm_exceptional_mw + rtd_exceptional_mw,
    )
    rates = pl.col(*_PER_INTERVAL, "instructed_mwh", "lmp_usd", "bid_usd", "default_bid_usd")
    return outputs.result("dispatch_energy", rows.with_columns(rates / calendar.INTERVALS_PER_HOUR))
