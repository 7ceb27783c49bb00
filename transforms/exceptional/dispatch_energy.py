"""What exceptional dispatch energy is paid (§11.5.6.7, §39.10) [U], short of the cap, which spans days."""

import polars as pl

from schemas import calendar
from schemas.input_table import Tables
from schemas.result_table import Results
from transforms import outputs
from transforms.curves import slices
from transforms.energy.bands import DERATE_BOTTOM, EXCEPTIONAL_BOTTOM, EXCEPTIONAL_TOP, RAMP_TOP, STEPS
from transforms.energy.terms import METERED_MW, PMIN_MW, RTD_MW, TOLERANCE_BAND_MW
from transforms.exact import above, below, over_intervals
from transforms.grid import SLOT, Grid
from transforms.obligations import with_obligations
from transforms.pricing import RTM_BID, Pricing, default_bid

_UPWARD, _MITIGATED = pl.col("direction") == "up", pl.col("mitigated")
_BID, _DEB, _LMP, _MW = pl.col("bid"), pl.col("deb"), pl.col("lmp"), pl.col("signed_mw")
_AMOUNTS = ("delivered_mwh", "eligible_mwh", "lmp_usd", "capped_uplift_usd", "uncapped_uplift_usd", "supplemental_usd")


def dispatch_energy(
    tables: Tables, grid: Grid, intervals: pl.DataFrame, in_force: pl.DataFrame, pricing: Pricing
) -> Results:
    if in_force.is_empty():
        return {}
    dispatched = in_force.hstack(intervals[in_force["row"]].drop("row"))
    dispatched = with_obligations(grid.named(dispatched, "sc_id"), tables)
    dispatched = dispatched.with_columns(committed_mw=pl.sum_horizontal("ra_mw", "rmr_mw", "cpm_mw"))
    delivered = _delivered(dispatched, pricing).with_columns(eligible=is_eligible())
    delivered = delivered.with_columns(capped=price(pl.lit(False)), uncapped=price(pl.col("eligible")))
    eligible_mw = pl.when("eligible").then(_MW).otherwise(0.0)
    sums = delivered.group_by("row").agg(
        delivered_mwh=over_intervals(_MW),
        eligible_mwh=over_intervals(eligible_mw),
        lmp_usd=over_intervals(_MW * _LMP),
        bid_usd=pl.when(~_BID.has_nulls()).then(over_intervals(_MW * _BID)),
        default_bid_usd=pl.when(~_DEB.has_nulls()).then(over_intervals(_MW * _DEB)),
        capped_uplift_usd=over_intervals(_MW * (pl.col("capped") - _LMP)),
        uncapped_uplift_usd=over_intervals(_MW * (pl.col("uncapped") - _LMP)),
        supplemental_usd=over_intervals(eligible_mw * (pl.max_horizontal(_BID, _LMP) - _DEB).clip(0.0)),  # §39.10.5
    )
    rows = dispatched.join(sums, on="row", how="left").with_columns(
        pl.col(_AMOUNTS).fill_null(0.0),
        interval_start=calendar.start_of(SLOT),
        dispatch_mw="mw",
        instructed_mwh=(pl.col("fmm_exceptional_mw") + pl.col("rtd_exceptional_mw")) / calendar.INTERVALS_PER_HOUR,
    )
    unpriced = grid.hold(
        delivered,
        pl.col("capped").is_null() & _LMP.is_not_null(),
        "missing_default_energy_bid",
        "Its exceptional dispatch {when} is priced on MW that its default energy bid does not cover. "
        "Give operating_points with their gas and GHG prices, or negotiated_bids, for those MW; "
        "if they are above PMax, correct pmax_mw too.",
    )
    return outputs.merge(outputs.result("dispatch_energy", rows), unpriced)


def is_eligible() -> pl.Expr:
    """Mitigated MW above all committed capacity, if not offered and if their designation was declined (§39.10.3)."""
    uncommitted = pl.col("middle_mw") > pl.col("committed_mw")
    return _UPWARD & _MITIGATED & (pl.col("declined_mw") > 0) & ~pl.col("offered") & uncommitted


def bid_price() -> pl.Expr:
    """The bid, else the default energy bid. No curve reaches below PMin, so a shut-down's last MW take the LMP [R]."""
    return pl.coalesce(_BID, _DEB, pl.when(~_UPWARD & pl.col("middle_mw").is_between(0, PMIN_MW)).then(_LMP))


def price(earns_supplemental: pl.Expr) -> pl.Expr:
    """The price of a MW; null if the bid or default energy bid that it needs is missing."""
    return (
        pl.when(~_UPWARD)
        .then(_BID.clip(upper_bound=_LMP))
        .when(pl.col("reason") == "testing")
        .then(_DEB.clip(lower_bound=_LMP))
        .when(~_MITIGATED | below(_BID, _DEB) | earns_supplemental)
        .then(_BID.clip(lower_bound=_LMP))
        .otherwise(_DEB.clip(lower_bound=_LMP))
    )


def _delivered(dispatched: pl.DataFrame, pricing: Pricing) -> pl.DataFrame:
    """The exceptional band in slices of one step and one price, cut off at the meter if that fell short."""
    fell_short = above(pl.when(_UPWARD).then(RTD_MW - METERED_MW).otherwise(METERED_MW - RTD_MW), TOLERANCE_BAND_MW)
    bottom = pl.when(_UPWARD).then(RAMP_TOP).otherwise(EXCEPTIONAL_BOTTOM)
    top = pl.when(_UPWARD).then(EXCEPTIONAL_TOP).otherwise(DERATE_BOTTOM)
    meter_mw = METERED_MW.clip(bottom, top)
    dispatched = dispatched.with_columns(
        bottom=pl.when(fell_short & ~_UPWARD).then(meter_mw).otherwise(bottom),
        top=pl.when(fell_short & _UPWARD).then(meter_mw).otherwise(top),
    )
    kept = ("row", "resource_day", "slot", "reason", "direction", "mitigated", "declined_mw", "offered", "committed_mw")
    ends = pl.concat(
        dispatched.select(
            *kept,
            PMIN_MW,
            RTM_BID,
            curve=default_bid("rt_bid_unit"),
            start=start.clip("bottom", "top"),
            end=end.clip("bottom", "top"),
            lmp=f"{step}_usd_per_mwh",
        )
        for step, (start, end) in STEPS.items()
    ).with_columns(from_mw=pl.min_horizontal("start", "end"), to_mw=pl.max_horizontal("start", "end"))
    curves = {"bid": (pricing.bids["RTM"], RTM_BID), "deb": (pricing.default_bids["RTM"], pl.col("curve"))}
    return slices(ends, curves, [pl.col("committed_mw"), PMIN_MW, pl.lit(0.0)]).with_columns(
        bid=bid_price(), signed_mw=pl.col("slice_mw") * (pl.col("end") - pl.col("start")).sign()
    )
