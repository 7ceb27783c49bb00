"""The average supply curves of a reference month (§30.6.3.1(i), (ii))."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas import calendar
from schemas.tables import spans
from schemas.tables.spans import HI, LO
from transforms.core.exact import above, total
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.core.grid import with_slots
from transforms.graph import R, rule

_PRICE, _TO_MW = pl.col("usd_per_mwh"), pl.col("to_mw")
_NOT_GENERATING_UNITS = ("import", "load")


@dataclass(frozen=True)
class Supply:
    steps: pl.DataFrame
    """usd_per_mwh, and the mw that come in at that price, from the lowest."""
    hours: float
    """The hours that are averaged: those of the period in which there are bids."""
    all_hours: float


def of_generating_units(bids: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Supply bids less those at interties and of loads. `technology` is null for a bidder that is not registered."""
    known = on_days_of(resources["resource_id", "technology", "first_day", "last_day"], bids)
    return (
        bids.filter(above(_TO_MW, 0.0), ~pl.col("at_intertie").fill_null(False))
        .join(known.select(*RESOURCE_DAY, "technology"), on=RESOURCE_DAY, how="left")
        .filter(~pl.col("technology").is_in(_NOT_GENERATING_UNITS).fill_null(False))
    )


def average_supply(bids: pl.DataFrame, first_day: date) -> dict[str, Supply]:
    """By period. Every hour counts alike, however the bids' spans are cut."""
    month = _slots_of_month(first_day)
    offsets = (pl.col(name) - month["slot"][0] for name in ("lo", "hi"))
    added = added_at_each_price(with_slots(bids).select("resource_id", _PRICE, _TO_MW, *offsets))
    has_bids = added.select(LO, HI).unique().select(pl.int_ranges(LO, HI).explode().unique()).to_series()
    periods = {"on_peak": month["on_peak"], "off_peak": ~month["on_peak"]}
    return {period: _average(added, counts, int(counts.gather(has_bids).sum())) for period, counts in periods.items()}


@rule("§30.6.3.1(i)", R, part_of=["net_benefits"])
def added_at_each_price(segments: pl.DataFrame) -> pl.DataFrame:
    """At a price a unit supplies the top of the highest segment that it bids at or below that price.

    So the MW below its curve, PMin or a self-schedule, come in with its first segment, and configurations that overlap
    count once.
    """
    curve = ["resource_id", "lo"]
    ordered = spans.cut(segments, ["resource_id"]).sort(*curve, _PRICE)
    level_mw = _TO_MW.cum_max()
    return ordered.select(LO, HI, _PRICE, mw=(level_mw - level_mw.shift(fill_value=0.0)).over(curve))


def _average(added: pl.DataFrame, counts: pl.Series, intervals: int) -> Supply:
    counted_before = pl.lit(pl.concat([pl.Series([0]), counts.cast(pl.Int64).cum_sum()]))
    weight = counted_before.gather(HI) - counted_before.gather(LO)
    steps = (
        added.select(_PRICE, mw=pl.col("mw") * weight)
        .filter(pl.col("mw") > 0)
        .group_by(_PRICE)
        .agg(mw=total(pl.col("mw")) / intervals)
        .sort(_PRICE)
    )
    return Supply(steps, intervals / calendar.INTERVALS_PER_HOUR, int(counts.sum()) / calendar.INTERVALS_PER_HOUR)


def _slots_of_month(first_day: date) -> pl.DataFrame:
    first, after = (calendar.pacific_time(pl.lit(first_day).dt.offset_by(by)) for by in ("0mo", "1mo"))
    slots = pl.select(slot=pl.int_range(calendar.slot_of(first), calendar.slot_of(after)))
    return slots.with_columns(on_peak=calendar.is_on_peak(calendar.start_of(pl.col("slot"))))
