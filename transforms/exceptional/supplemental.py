"""The supplemental revenue ledger: 30-day windows, the running total and the cap (§39.10.4, §39.10.5)."""

from datetime import date, timedelta

import polars as pl

from schemas import calendar
from schemas.errors import did_you_mean
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.energy.events import with_event_slots
from transforms.exact import to_cents, total
from transforms.fleet import RESOURCE_DAY

KW_PER_MW = 1000
MONTHS_PER_YEAR = 12
_SLACK_USD = 1e-7  # the float error of a running total
_WINDOW = ["resource_id", "window_start"]
_SUPPLEMENTAL, _ROOM = pl.col("supplemental_usd"), pl.col("room_usd")


def supplemental_ledger(tables: Tables, history: Tables, values: TariffValues) -> Results:
    dispatches = tables["exceptional_dispatches"].filter(status="active")
    if dispatches.is_empty():
        return {}
    windows = _windows(_dispatch_days(dispatches), values)
    intervals = history["dispatch_energy"].join(windows, on=RESOURCE_DAY).sort("resource_id", "interval_start")
    days = _with_room(_days(intervals, values))
    intervals = _accrued(intervals.join(days.select(*RESOURCE_DAY, "opening_usd", "room_usd"), on=RESOURCE_DAY))
    sums = intervals.group_by(RESOURCE_DAY).agg(
        total(pl.col("accrued_usd")),
        total(pl.col("uplift_usd")),
        gross_usd=total(pl.col("lmp_usd").abs()),
        cap_reached_at=pl.col("interval_start").filter("reaches_cap").min(),
    )
    days = (
        days.join(sums, on=RESOURCE_DAY)
        .sort("resource_id", "trading_day")
        .with_columns(
            pl.col("cap_reached_at").forward_fill().over(_WINDOW),
            running_usd=pl.col("opening_usd") + pl.col("accrued_usd"),
        )
    )
    return outputs.merge(
        outputs.result("exceptional_dispatch_intervals", intervals),
        outputs.result("supplemental_revenues", days),
        outputs.lines(days, "exceptional_dispatch_uplift", -to_cents(pl.col("uplift_usd"), pl.col("gross_usd"))),
        _unsettled_days(windows, days),
        _unknown_resources(dispatches, tables["resources"]),
    )


def _dispatch_days(dispatches: pl.DataFrame) -> pl.DataFrame:
    slots = with_event_slots(dispatches).filter(pl.col("hi") > pl.col("lo"))
    first, last = (calendar.trading_day_of(calendar.start_of(slot)) for slot in (pl.col("lo"), pl.col("hi") - 1))
    days = slots.select("resource_id", trading_day=pl.date_ranges(first, last)).explode("trading_day")
    return days.unique().sort("resource_id", "trading_day")


def _windows(dispatch_days: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """A window opens with a resource's first dispatch of any kind, and the next with its first dispatch after that."""
    bounds: list[tuple[date, date]] = []
    latest: dict[str, tuple[date, date]] = {}
    lengths = dispatch_days.select("resource_id", "trading_day", values.whole("supplemental_window_days").fill_null(1))
    for resource_id, day, length in lengths.iter_rows():
        if resource_id not in latest or day > latest[resource_id][1]:
            latest[resource_id] = (day, day + timedelta(days=length - 1))
        bounds.append(latest[resource_id])
    schema = {"window_start": pl.Date, "window_end": pl.Date}
    return dispatch_days.hstack(pl.DataFrame(bounds, schema=schema, orient="row"))


def _days(intervals: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The cap is what a designation would have paid, at the price of the window's first day [R]."""
    opened = pl.col("window_start")
    fixed_price = values.number("cpm_fixed_usd_per_kw_year", opened) / MONTHS_PER_YEAR
    cap_price = pl.coalesce(values.number("cpm_soft_offer_cap_usd_per_kw_month", opened), fixed_price)
    return (
        intervals.group_by(RESOURCE_DAY, maintain_order=True)
        .agg(pl.col("sc_id", "window_start", "window_end", "declined_mw").first(), total(_SUPPLEMENTAL))
        .with_columns(cap_usd_per_kw_month=cap_price, cap_usd=cap_price * KW_PER_MW * pl.col("declined_mw"))
    )


def _with_room(days: pl.DataFrame) -> pl.DataFrame:
    """What the window had accrued when each day began. The cap can change within a window, so this is a recurrence."""
    running: dict[tuple[str, date], float] = {}
    openings = []
    for resource_id, window_start, supplemental, cap in days.select(*_WINDOW, _SUPPLEMENTAL, "cap_usd").iter_rows():
        opening = running.get((resource_id, window_start), 0.0)
        running[resource_id, window_start] = max(opening, min(opening + supplemental, cap))
        openings.append(opening)
    days = days.with_columns(opening_usd=pl.Series(openings, dtype=pl.Float64))
    return days.with_columns(room_usd=(pl.col("cap_usd") - pl.col("opening_usd")).clip(0.0))


def _accrued(intervals: pl.DataFrame) -> pl.DataFrame:
    """In the interval that reaches the cap, each eligible MW gets the eligible price for the share that fits [R]."""
    wanted = pl.col("wanted_usd")
    left = _ROOM - (wanted - _SUPPLEMENTAL)
    share = (
        pl.when(left <= _SLACK_USD)
        .then(0.0)
        .when(wanted <= _ROOM + _SLACK_USD)
        .then(1.0)
        .otherwise(left / _SUPPLEMENTAL)
    )
    capped, uncapped, under = pl.col("capped_uplift_usd"), pl.col("uncapped_uplift_usd"), pl.col("share_under_cap")
    return (
        intervals.sort("resource_id", "interval_start")
        .with_columns(wanted_usd=_SUPPLEMENTAL.cum_sum().over(RESOURCE_DAY))
        .with_columns(share_under_cap=share)
        .with_columns(
            accrued_usd=_SUPPLEMENTAL * under,
            uplift_usd=capped + (uncapped - capped) * under,
            running_usd=pl.col("opening_usd") + pl.min_horizontal(wanted, _ROOM),
            reaches_cap=(under > 0) & (wanted >= _ROOM - _SLACK_USD),
        )
    )


def _unsettled_days(windows: pl.DataFrame, days: pl.DataFrame) -> Results:
    """A day that is held or not yet delivered may have used up some of the cap."""
    missing = windows.join(days, on=RESOURCE_DAY, how="anti").group_by(_WINDOW).agg(missing=pl.col("trading_day").min())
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
    hints = {name: did_you_mean(name, resources["resource_id"]) for name in unknown["resource_id"].unique()}
    hint = pl.col("resource_id").replace_strict(hints, default="", return_dtype=pl.String)
    message = pl.format(
        "Dispatch {} is for a resource that is not in resources, and is not paid.{}", "dispatch_id", hint
    )
    return outputs.error(
        unknown.with_columns(trading_day=calendar.trading_day_of(pl.col("start"))), "unknown_resource", message
    )
