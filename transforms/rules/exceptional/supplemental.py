"""The supplemental revenue ledger: the running total of each window, and its cap (§39.10.4, §39.10.5)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import above, at_least, over_intervals, running_over_intervals, to_the_cent
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.names import suggestion
from transforms.graph import Day, Flag, Internal, R, charge, determinant, grain, ledger

KW_PER_MW = 1000
MONTHS_PER_YEAR = 12
_INTERVALS, _WINDOW = "supplemental_intervals", ["resource_id", "window_start"]
_AMOUNTS = ["lmp_usd", "supplemental_usd", "capped_uplift_usd", "uncapped_uplift_usd"]
_PRICES = ("cpm_soft_offer_cap_usd_per_kw_month", "cpm_fixed_usd_per_kw_year")


@grain(
    key=[*RESOURCE_DAY, "slot"],
    columns=["sc_id", "window_start", "declined_mw", *_AMOUNTS],
    across_days=True,
    reads=["dispatch_energy"],
    only="dispatch_windows",
)
def supplemental_intervals(history: Tables, dispatch_windows: DataFrame) -> DataFrame:
    """Each interval under an exceptional dispatch, in order, with its 30-day window."""
    intervals = history["dispatch_energy"].join(dispatch_windows, on=RESOURCE_DAY)
    return intervals.with_columns(slot=calendar.slot_of(pl.col("interval_start"))).sort("resource_id", "slot")


@determinant("§39.10.4", R, per=_INTERVALS, reads=_PRICES)
def supplemental_cap_usd_per_kw_month(window_start: Day, values: TariffValues) -> Expr:
    """Supplemental revenues are capped at the soft offer cap on the window's first day, and before there was one at a
    twelfth of the fixed CPM price."""
    soft_cap, fixed_price = (values.number(name, window_start) for name in _PRICES)
    return pl.coalesce(soft_cap, fixed_price / MONTHS_PER_YEAR)


@determinant("§39.10.4", R, per=_INTERVALS, adds_up=False)
def supplemental_cap_usd(supplemental_cap_usd_per_kw_month: Expr, declined_mw: Expr) -> Expr:
    """The cap on supplemental revenues is its price × 1000 × the MW of the declined designations that cover the day."""
    return supplemental_cap_usd_per_kw_month * KW_PER_MW * declined_mw


@determinant("§39.10.5", per=_INTERVALS, adds_up=False)
def uncapped_supplemental_usd(supplemental_usd: Expr) -> Expr:
    """The window's supplemental revenues up to and including the interval, as if there were no cap."""
    return running_over_intervals(_per_hour(supplemental_usd)).over(_WINDOW)


@determinant("§39.10.4", per=_INTERVALS)
def times_at_cap(supplemental_usd: Expr, uncapped_supplemental_usd: Expr, supplemental_cap_usd: Expr) -> Internal:
    """The window's intervals so far whose supplemental revenue would reach or pass the cap."""
    return (
        (above(supplemental_usd, 0) & at_least(uncapped_supplemental_usd, supplemental_cap_usd)).cum_sum().over(_WINDOW)
    )


@determinant("§39.10.4", per=_INTERVALS)
def reaches_supplemental_cap(times_at_cap: Internal) -> Flag:
    """The window's supplemental revenues reach their cap in this interval."""
    return (times_at_cap == 1) & times_at_cap.is_first_distinct().over(_WINDOW)


@determinant("§39.10.5", R, per=_INTERVALS)
def under_cap_share(
    supplemental_usd: Expr,
    uncapped_supplemental_usd: Expr,
    supplemental_cap_usd: Expr,
    times_at_cap: Internal,
    reaches_supplemental_cap: Flag,
) -> Expr:
    """The share of an interval's eligible energy that fits under the cap on supplemental revenues.

    In the interval that reaches the cap, every eligible MW gets the eligible price for the share that fits. After it
    nothing accrues for the rest of the window, even if the cap then rises.
    """
    room_usd = supplemental_cap_usd - (uncapped_supplemental_usd - supplemental_usd)
    fits = (room_usd / supplemental_usd).clip(0.0, 1.0)
    return pl.when(times_at_cap == 0).then(1.0).when(reaches_supplemental_cap).then(fits).otherwise(0.0)


@determinant("§39.10.4", per=_INTERVALS)
def dispatch_uplift_usd(capped_uplift_usd: Expr, uncapped_uplift_usd: Expr, under_cap_share: Expr) -> Expr:
    """What an interval's exceptional energy is paid above the LMP: the eligible price for the share under the cap."""
    return capped_uplift_usd + (uncapped_uplift_usd - capped_uplift_usd) * under_cap_share


@charge("§39.10", code=6488, per=_INTERVALS)
def exceptional_dispatch_uplift_usd(dispatch_uplift_usd: Expr, lmp_usd: Expr, uncapped_supplemental_usd: Expr) -> Expr:
    """Exceptional dispatch energy is paid what its price is above the LMP."""
    # The share of the split interval is a difference of the window's totals, and has their float error.
    gross_usd = over_intervals(_per_hour(lmp_usd.abs())) + uncapped_supplemental_usd.last()
    return -to_the_cent(over_intervals(_per_hour(dispatch_uplift_usd)), gross_usd)


_SHOWN = {
    "cap_usd_per_kw_month": "supplemental_cap_usd_per_kw_month",
    "cap_usd": "supplemental_cap_usd",
    "reaches_cap": "reaches_supplemental_cap",
    "share_under_cap": "under_cap_share",
    "uplift_usd": "dispatch_uplift_usd",
}
_VIEWS = ("exceptional_dispatch_intervals", "supplemental_revenues", "findings")


@ledger("§39.10.4", writes=_VIEWS, only=_INTERVALS, shows=_SHOWN)
def supplemental_ledger(supplemental_intervals: DataFrame, dispatch_windows: DataFrame) -> Results:
    """Exceptional dispatch is paid above the LMP, with supplemental revenues until a 30-day window's cap is reached."""
    accrued_usd = pl.col("supplemental_usd") * pl.col("share_under_cap")
    running_usd = running_over_intervals(_per_hour(accrued_usd)).over(_WINDOW)
    intervals = supplemental_intervals.with_columns(accrued_usd=accrued_usd, running_usd=running_usd)
    days = intervals.group_by(RESOURCE_DAY, maintain_order=True).agg(
        pl.col("sc_id", "window_start", "window_end", "declined_mw", "cap_usd_per_kw_month", "cap_usd").first(),
        pl.col("running_usd").last(),
        accrued_usd=over_intervals(_per_hour(pl.col("accrued_usd"))),
        cap_reached_at=pl.col("interval_start").filter("reaches_cap").min(),
    )
    return outputs.merge(
        outputs.result("exceptional_dispatch_intervals", intervals),
        outputs.result(
            "supplemental_revenues", days.with_columns(pl.col("cap_reached_at").forward_fill().over(_WINDOW))
        ),
        _unsettled_days(dispatch_windows, days),
    )


def _per_hour(usd: pl.Expr) -> pl.Expr:
    """A twelfth is seldom a finite decimal, so sums are made of hourly rates, which are."""
    return usd * calendar.INTERVALS_PER_HOUR


def _unsettled_days(windows: pl.DataFrame, days: pl.DataFrame) -> Results:
    """A day that is held or not yet delivered may have used up some of the cap."""
    unsettled = windows.filter("may_accrue").join(days, on=RESOURCE_DAY, how="anti")
    missing = unsettled.group_by(_WINDOW).agg(missing=pl.col("trading_day").min())
    doubtful = days.join(missing, on=_WINDOW).filter(
        pl.col("missing") < pl.col("trading_day"), pl.col("accrued_usd") > 0
    )
    message = pl.format(
        "Its dispatch of {missing}, in the same 30-day window, is held or has no data yet, so the cap may be reached "
        "earlier than shown. This day restates itself when that one settles."
    )
    return outputs.warning(doubtful, "window_incomplete", message)


@ledger(writes=["findings"], only="exceptional_dispatches")
def dispatches_of_unknown_resources(exceptional_dispatches: DataFrame, resources: DataFrame) -> Results:
    """An exceptional dispatch of a resource that is not in resources is not paid."""
    unknown = exceptional_dispatches.filter(status="active").join(resources, on="resource_id", how="anti")
    hint = suggestion(unknown["resource_id"], resources["resource_id"])
    message = pl.format(
        "Dispatch {} is for a resource that is not in resources, and is not paid.{}", "dispatch_id", hint
    )
    return outputs.error(
        unknown.with_columns(trading_day=calendar.trading_day_of(pl.col("start"))), "unknown_resource", message
    )
