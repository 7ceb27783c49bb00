"""The supplemental revenue ledger: the running total of each window, and its cap (§39.10.4, §39.10.5)."""

import polars as pl

from schemas import calendar
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import above, at_least, over_intervals, running_over_intervals, to_cents
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.names import suggestion
from transforms.graph import R, ledger, rule
from transforms.rules.exceptional.windows import dispatch_windows

KW_PER_MW = 1000
MONTHS_PER_YEAR = 12
_WINDOW = ["resource_id", "window_start"]
_SUPPLEMENTAL, _CAP, _SHARE = pl.col("supplemental_usd"), pl.col("cap_usd"), pl.col("share_under_cap")
_UNCAPPED_TOTAL, _REACHES_CAP = pl.col("uncapped_total_usd"), pl.col("reaches_cap")


@ledger(
    "§39.10.4",
    reads=["exceptional_dispatches", "resources", "dispatch_energy"],
    writes=["exceptional_dispatch_intervals", "supplemental_revenues", "statement_lines", "findings"],
)
def supplemental_ledger(tables: Tables, history: Tables, values: TariffValues) -> Results:
    """Exceptional dispatch is paid above the LMP, with supplemental revenues until a 30-day window's cap is reached."""
    dispatches = tables["exceptional_dispatches"].filter(status="active")
    if dispatches.is_empty():
        return {}
    windows = dispatch_windows(dispatches, values)
    intervals = history["dispatch_energy"].join(windows, on=RESOURCE_DAY).sort("resource_id", "interval_start")
    intervals = _with_payments(share_under_cap(supplemental_cap(intervals, values)))
    days = _days(intervals)
    return outputs.merge(
        outputs.result("exceptional_dispatch_intervals", intervals),
        outputs.result("supplemental_revenues", days),
        outputs.lines(days, "exceptional_dispatch_uplift", -to_cents(pl.col("uplift_usd"), pl.col("gross_usd"))),
        _unsettled_days(windows, days),
        _unknown_resources(dispatches, tables["resources"]),
    )


@rule("§39.10.4", R)
def supplemental_cap(intervals: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The cap is the soft offer cap on the window's first day × 1000 × the declined MW."""
    opened = pl.col("window_start")
    fixed_price = values.number("cpm_fixed_usd_per_kw_year", opened) / MONTHS_PER_YEAR
    cap_price = pl.coalesce(values.number("cpm_soft_offer_cap_usd_per_kw_month", opened), fixed_price)
    return intervals.with_columns(cap_usd_per_kw_month=cap_price, cap_usd=cap_price * KW_PER_MW * pl.col("declined_mw"))


@rule("§39.10.5", R)
def share_under_cap(intervals: pl.DataFrame) -> pl.DataFrame:
    """Once the cap is reached, nothing accrues for the rest of the window, even if the cap then rises.

    In the interval that reaches the cap, the share that fits gets the eligible price.
    """
    at_cap = above(_SUPPLEMENTAL, 0) & at_least(_UNCAPPED_TOTAL, _CAP)
    times_at_cap = pl.col("times_at_cap")
    room = _CAP - (_UNCAPPED_TOTAL - _SUPPLEMENTAL)
    share = pl.when(times_at_cap == 0).then(1.0).when(_REACHES_CAP).then((room / _SUPPLEMENTAL).clip(0.0, 1.0))
    return (
        intervals.with_columns(uncapped_total_usd=running_over_intervals(_per_hour(_SUPPLEMENTAL)).over(_WINDOW))
        .with_columns(times_at_cap=at_cap.cum_sum().over(_WINDOW))
        .with_columns(reaches_cap=at_cap & (times_at_cap == 1))
        .with_columns(share_under_cap=share.otherwise(0.0))
    )


def _with_payments(intervals: pl.DataFrame) -> pl.DataFrame:
    capped, uncapped = pl.col("capped_uplift_usd"), pl.col("uncapped_uplift_usd")
    return intervals.with_columns(
        accrued_usd=_SUPPLEMENTAL * _SHARE, uplift_usd=capped + (uncapped - capped) * _SHARE
    ).with_columns(running_usd=running_over_intervals(_per_hour(pl.col("accrued_usd"))).over(_WINDOW))


def _days(intervals: pl.DataFrame) -> pl.DataFrame:
    of_the_day = pl.col("sc_id", "window_start", "window_end", "declined_mw", "cap_usd_per_kw_month", "cap_usd")
    return (
        intervals.group_by(RESOURCE_DAY, maintain_order=True)
        .agg(
            of_the_day.first(),
            *(over_intervals(_per_hour(pl.col(name))) for name in ("accrued_usd", "uplift_usd")),
            pl.col("running_usd").last(),
            # The share of the split interval is a difference of the window's totals, and has their float error.
            gross_usd=over_intervals(_per_hour(pl.col("lmp_usd").abs())) + _UNCAPPED_TOTAL.last(),
            cap_reached_at=pl.col("interval_start").filter(_REACHES_CAP).min(),
        )
        .with_columns(pl.col("cap_reached_at").forward_fill().over(_WINDOW))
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
        "Its dispatch of {}, in the same 30-day window, is held or has no data yet, so the cap may be reached earlier "
        "than shown. This day restates itself when that one settles.",
        "missing",
    )
    return outputs.warning(doubtful, "window_incomplete", message)


def _unknown_resources(dispatches: pl.DataFrame, resources: pl.DataFrame) -> Results:
    unknown = dispatches.join(resources, on="resource_id", how="anti")
    hint = suggestion(unknown["resource_id"], resources["resource_id"])
    message = pl.format(
        "Dispatch {} is for a resource that is not in resources, and is not paid.{}", "dispatch_id", hint
    )
    return outputs.error(
        unknown.with_columns(trading_day=calendar.trading_day_of(pl.col("start"))), "unknown_resource", message
    )
