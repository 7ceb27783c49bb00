"""The 30-day windows within which supplemental revenues are capped (§39.10.4)."""

from datetime import date, timedelta

import polars as pl

from schemas import calendar
from schemas.inputs.events import MITIGATED_REASONS
from schemas.tariff.values import TariffValues
from transforms.core.events import with_event_slots
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import ledger


@ledger("§39.10.4", reads=["supplemental_window_days"], only="exceptional_dispatches")
def dispatch_windows(exceptional_dispatches: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """A 30-day window opens with a resource's first exceptional dispatch of any kind, and the next with its first
    dispatch after that window's end."""
    days = _dispatch_days(exceptional_dispatches.filter(status="active"))
    bounds: list[tuple[date, date]] = []
    latest: dict[str, tuple[date, date]] = {}
    lengths = days.select("resource_id", "trading_day", values.whole("supplemental_window_days").fill_null(1))
    for resource_id, day, length in lengths.iter_rows():
        if resource_id not in latest or day > latest[resource_id][1]:
            latest[resource_id] = (day, day + timedelta(days=length - 1))
        bounds.append(latest[resource_id])
    return days.hstack(pl.DataFrame(bounds, schema={"window_start": pl.Date, "window_end": pl.Date}, orient="row"))


def _dispatch_days(dispatches: pl.DataFrame) -> pl.DataFrame:
    first, last = (calendar.trading_day_of(calendar.start_of(slot)) for slot in (pl.col("lo"), pl.col("hi") - 1))
    may_accrue = (pl.col("direction") == "up") & pl.col("reason").is_in([*MITIGATED_REASONS, "constraint"])
    return (
        with_event_slots(dispatches)
        .filter(pl.col("hi") > pl.col("lo"))
        .select("resource_id", may_accrue=may_accrue, trading_day=pl.date_ranges(first, last))
        .explode("trading_day")
        .group_by(RESOURCE_DAY)
        .agg(pl.col("may_accrue").any())
        .sort("resource_id", "trading_day")
    )
