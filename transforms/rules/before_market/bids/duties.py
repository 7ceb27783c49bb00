"""What each generating unit must bid in each hour and market, beside what it did bid."""

from collections.abc import Iterator
from functools import cache

import polars as pl
from polars import DataFrame

from schemas.calendar import days_after, pacific_time
from schemas.inputs.master_file import SIGNED_TECHNOLOGIES
from schemas.tables.input_table import Tables
from schemas.tariff.products import UPWARD_RESERVES
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.core.grid import begins_run_of
from transforms.core.hours import HOUR_END, HOUR_START, MARKET_HOUR, RESOURCE_HOUR, hourly
from transforms.graph import rule, step
from transforms.rules.capacity.obligations import with_obligations
from transforms.rules.costs.lookups import BID_MARKET, in_each_market, of_registered
from transforms.rules.products.day_ahead import ruc_from_mw

READS = ("energy_bids", "awards", "commitments", "capacity", "cpm_designations", "outages")
DUTIES = ("must_offer_mw", "schedule_mw", "reserve_top_mw", "ruc_top_mw", "self_mw")
_SPAN, _CURVE = [*RESOURCE_DAY, "start", "end"], ("from_mw", "to_mw", "usd_per_mwh")
_PRODUCTS = ("energy", "ruc", *UPWARD_RESERVES)
_DAY, _MW, _SELF_MW = pl.col("trading_day"), pl.col("mw"), pl.col("self_mw")
_NO_HOURS = DataFrame(
    schema=dict.fromkeys((*_PRODUCTS, "must_offer_mw", "self_mw", "ifm_pmin_mw", "day_ahead_pmin_mw"), pl.Float64)
    | dict.fromkeys(("ifm_config_id", "ruc_config_id"), pl.String)
)
_GENERATES = pl.col("config_id").is_null() & ~pl.col("technology").is_in(SIGNED_TECHNOLOGIES)


@step(whole_day=True)
def days_with_bids(energy_bids: DataFrame, units: DataFrame) -> DataFrame:
    """The days for which some generating unit has an energy bid."""
    bidders = energy_bids[RESOURCE_DAY].filter(begins_run_of(*RESOURCE_DAY))
    return of_registered(bidders, units.filter(_GENERATES))[["trading_day"]].unique()


@step("§30.7.3", reads=READS)
def doubtful_hours(tables: Tables, units: DataFrame, days_with_bids: DataFrame) -> DataFrame:
    """The hours whose bids may leave something out, with the MW that are due in them and the segments bid."""
    if all(rows.is_empty() for rows in (days_with_bids, tables["capacity"], tables["cpm_designations"])):
        return days_with_bids
    plants, bids = units.filter(_GENERATES), tables["energy_bids"]
    levels = (
        *_awarded(tables["awards"], days_with_bids),
        *_self_scheduled(tables["awards"]),
        *_committed(tables["commitments"], units),
        *must_offer_hours(tables, plants),
    )
    spans = pl.concat([bids[*_SPAN, "market", "from_mw", "to_mw"], *levels], how="diagonal")
    highest = (pl.max(name) for name in _NO_HOURS.columns if name in spans)
    hours = (
        hourly(spans)
        .group_by(MARKET_HOUR, maintain_order=True)  # which is the quicker on rows that come in order
        .agg(*highest, low=FROM_MW.min(), top=TO_MW.max(), width=(TO_MW - FROM_MW).sum())
        .join(plants[*RESOURCE_DAY, "pmin_mw", "multi_stage"], on=RESOURCE_DAY)
    )
    hours = pl.concat([_NO_HOURS, hours], how="diagonal").with_columns(_duties()).filter(_may_fall_short())
    if hours.is_empty():
        return hours
    hours = hours[*MARKET_HOUR, *DUTIES, "ifm_config_id", "ruc_config_id"]
    segments = hourly(of_registered(bids, hours)).join(hours, on=MARKET_HOUR, how="semi").sort("config_id", *_CURVE)
    listed = segments.group_by(MARKET_HOUR).agg(segments=pl.struct("config_id", *_CURVE))
    return hours.join(listed, on=MARKET_HOUR, how="left")


@cache
def _duties() -> list[pl.Expr]:
    """The levels that awards reach are stacked as for RUC's pay, and are zero where there is no such award."""
    mw = {name: pl.col(name).fill_null(0.0) for name in _PRODUCTS}
    reserve_mw, upward_mw = mw["spinning"] + mw["non_spinning"], pl.sum_horizontal(UPWARD_RESERVES)
    reserve_top_mw = ruc_from_mw(mw["energy"], pl.coalesce("ifm_pmin_mw", "pmin_mw"), reserve_mw)
    ruc_top_mw = ruc_from_mw(mw["energy"], pl.coalesce("day_ahead_pmin_mw", "pmin_mw"), upward_mw) + mw["ruc"]
    is_due = (pl.col("market") == "RTM") | (mw["ruc"] > 0)  # day-ahead only a RUC bid needs covering
    return [
        pl.col("must_offer_mw", "self_mw").fill_null(0.0),
        pl.when(is_due).then(mw["energy"]).otherwise(0.0).alias("schedule_mw"),
        pl.when(is_due, reserve_mw > 0).then(reserve_top_mw).otherwise(0.0).alias("reserve_top_mw"),
        pl.when(mw["ruc"] > 0).then(ruc_top_mw).otherwise(0.0).alias("ruc_top_mw"),
    ]


def _may_fall_short() -> pl.Expr:
    """Only a sieve, so that the hours of a whole market that are in order cost little."""
    low, top = pl.col("low"), pl.col("top")
    due_mw = pl.max_horizontal("must_offer_mw", "schedule_mw", "reserve_top_mw", "ruc_top_mw")
    has_gap = above(low, pl.when(_SELF_MW > 0).then(_SELF_MW).otherwise("pmin_mw")) | below(pl.col("width"), top - low)
    return above(due_mw, pl.max_horizontal(top, _SELF_MW)) | has_gap | (pl.col("multi_stage") & low.is_not_null())


@rule("§43A.5.1, §30.7.3.1", part_of=["doubtful_hours"])
def must_offer_hours(tables: Tables, plants: DataFrame) -> Iterator[DataFrame]:
    """A unit must offer its RA and CPM capacity, as far as outages leave it, unless it is use-limited."""
    if tables["capacity"].is_empty() and tables["cpm_designations"].is_empty():
        return
    days = with_obligations(plants.filter(~pl.col("use_limited").fill_null(False))[RESOURCE_DAY], tables)
    owed_mw = pl.col("ra_mw") + pl.col("cpm_mw")
    whole_day = {"start": pacific_time(_DAY), "end": pacific_time(days_after(_DAY, 1))}
    days = days.filter(owed_mw > 0).select(*RESOURCE_DAY, must_offer_mw=owed_mw, **whole_day)
    cards = tables["outages"].filter(pl.col("config_id").is_null(), status="active").drop_nulls("pmax_mw")
    cards = cards.select("resource_id", "pmax_mw", out_from="start", out_until="end")
    of_day = days.join(cards, on="resource_id").filter(_is_out(pl.col("start"), pl.col("end")))
    derates = hourly(of_day).filter(_is_out(HOUR_START, HOUR_END)).group_by(RESOURCE_HOUR).agg(pl.col("pmax_mw").min())
    hours = hourly(days).join(derates, on=RESOURCE_HOUR, how="left")
    left_mw = pl.min_horizontal("must_offer_mw", "pmax_mw")
    yield in_each_market(hours.select(*RESOURCE_DAY, left_mw, start=HOUR_START, end=HOUR_END))


def _is_out(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    return (pl.col("out_from") < end) & (pl.col("out_until") > start).fill_null(True)


def _awarded(awards: DataFrame, days_with_bids: DataFrame) -> Iterator[DataFrame]:
    """Day-ahead awards, each under its product's name. A day with no bid at all is taken as not delivered."""
    given = awards.filter(_MW > 0, _DAY.is_in(days_with_bids["trading_day"].implode()), market="IFM")
    for (product,), rows in given.partition_by("product", as_dict=True).items():
        if product in _PRODUCTS:
            yield in_each_market(rows[*_SPAN, "mw"].rename({"mw": product}))


def _self_scheduled(awards: DataFrame) -> Iterator[DataFrame]:
    """By the market to which it was submitted."""
    if awards["self_schedule_mw"].count():
        scheduled = awards.filter(pl.col("self_schedule_mw") > 0, product="energy")
        yield scheduled.select(*_SPAN, BID_MARKET, self_mw="self_schedule_mw")


def _committed(commitments: DataFrame, units: DataFrame) -> Iterator[DataFrame]:
    """The configurations that the IFM and RUC committed, and their PMin. One's own is self-scheduled at its PMin."""
    if not commitments["config_id"].count():
        return
    rows = commitments.drop_nulls("config_id").join(units[*UNIT_DAY, "pmin_mw"], on=UNIT_DAY, how="left")
    yield rows.filter(committed_by="self").select(*_SPAN, BID_MARKET, self_mw="pmin_mw")
    day_ahead = rows.filter(pl.col("committed_by").is_in(["iso", "self", "rmr"]), pl.col("market") != "RTM")
    by_market = {f"{name.lower()}_config_id": pl.when(market=name).then("config_id") for name in ("IFM", "RUC")}
    pmin_mw = {"ifm_pmin_mw": pl.when(market="IFM").then("pmin_mw"), "day_ahead_pmin_mw": pl.col("pmin_mw")}
    yield in_each_market(day_ahead.select(*_SPAN, **by_market, **pmin_mw))
