"""What each generating unit must bid in each hour and market, beside what it did bid."""

import polars as pl

from schemas.calendar import days_after, pacific_time
from schemas.inputs.master_file import SIGNED_TECHNOLOGIES
from schemas.tables.input_table import Tables
from schemas.tariff.products import UPWARD_RESERVES
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.core.grid import begins_run_of
from transforms.graph import rule, step
from transforms.rules.before_market.bids.hours import HOUR_END, HOUR_START, hourly
from transforms.rules.capacity.obligations import with_obligations
from transforms.rules.costs.lookups import in_each_market
from transforms.rules.products.day_ahead import ruc_from_mw

RESOURCE_HOUR = [*RESOURCE_DAY, "hour"]
MARKET_HOUR = [*RESOURCE_HOUR, "market"]
DUTIES = ("must_offer_mw", "schedule_mw", "reserve_top_mw", "ruc_top_mw", "self_mw")
_AMOUNTS = ("must_offer_mw", "schedule_mw", "reserve_mw", "upward_mw", "ruc_mw", "self_mw")
_DAY, _MW, _FROM_MW, _TO_MW = pl.col("trading_day"), pl.col("mw"), pl.col("from_mw"), pl.col("to_mw")
_IN_REAL_TIME = pl.col("market") == "RTM"
_CURVE = ("from_mw", "to_mw", "usd_per_mwh")


@step(whole_day=True)
def days_with_bids(energy_bids: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The days for which some generating unit has an energy bid."""
    bidders = energy_bids.select(RESOURCE_DAY).filter(begins_run_of(*RESOURCE_DAY))
    return _of(bidders, _plants(units))[["trading_day"]].unique()


def _plants(units: pl.DataFrame) -> pl.DataFrame:
    return units.filter(pl.col("config_id").is_null(), ~pl.col("technology").is_in(SIGNED_TECHNOLOGIES))


def doubtful_hours(tables: Tables, units: pl.DataFrame, days_with_bids: pl.DataFrame) -> pl.DataFrame:
    """The hours whose bids may leave something out, with their `DUTIES`, committed configurations and `segments`."""
    plants = _plants(units)
    bids = hourly(_of(tables["energy_bids"].select(*UNIT_DAY, "market", "start", "end", *_CURVE), plants))
    curves = bids.group_by(MARKET_HOUR).agg(low=_FROM_MW.min(), top=_TO_MW.max(), width=(_TO_MW - _FROM_MW).sum())
    awards = _of(tables["awards"].filter((pl.col("market") == "IFM") | (pl.col("self_schedule_mw") > 0)), plants)
    awarded = _awarded(awards, days_with_bids)
    parts = (must_offer_hours(tables, plants), awarded, _self_scheduled(tables, awards, units), curves)
    hours = (
        pl.concat(parts, how="diagonal")
        .group_by(MARKET_HOUR)
        .max()
        .with_columns(pl.col(_AMOUNTS).fill_null(0.0))
        .join(plants.select(*RESOURCE_DAY, "pmin_mw", "multi_stage"), on=RESOURCE_DAY)
    )
    hours = _stacked(hours.join(_committed(tables, hours, units), on=RESOURCE_HOUR, how="left"))
    hours = hours.filter(_may_fall_short()).select(*MARKET_HOUR, *DUTIES, "ifm_config_id", "ruc_config_id")
    segments = bids.join(hours, on=MARKET_HOUR, how="semi").sort("config_id", *_CURVE)
    listed = segments.group_by(MARKET_HOUR).agg(segments=pl.struct("config_id", *_CURVE))
    return hours.join(listed, on=MARKET_HOUR, how="left")


def _of(rows: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    return rows.join(plants, on=RESOURCE_DAY, how="semi")


def _stacked(hours: pl.DataFrame) -> pl.DataFrame:
    """The levels that its awards reach, stacked as for RUC's pay; zero where it has no such award."""
    schedule_mw, reserve_mw, ruc_mw = pl.col("schedule_mw"), pl.col("reserve_mw"), pl.col("ruc_mw")
    reserve_top_mw = ruc_from_mw(schedule_mw, pl.coalesce("ifm_pmin_mw", "pmin_mw"), reserve_mw)
    ruc_top_mw = ruc_from_mw(schedule_mw, pl.coalesce("day_ahead_pmin_mw", "pmin_mw"), pl.col("upward_mw")) + ruc_mw
    return hours.with_columns(
        reserve_top_mw=pl.when(reserve_mw > 0).then(reserve_top_mw).otherwise(0.0),
        ruc_top_mw=pl.when(ruc_mw > 0).then(ruc_top_mw).otherwise(0.0),
    )


def _may_fall_short() -> pl.Expr:
    """Only a sieve, so that the hours of a whole market that are in order cost little."""
    self_mw, low = pl.col("self_mw"), pl.col("low")
    due_mw = pl.max_horizontal("must_offer_mw", "schedule_mw", "reserve_top_mw", "ruc_top_mw")
    has_gap = above(low, pl.when(self_mw > 0).then(self_mw).otherwise("pmin_mw")) | below(
        pl.col("width"), pl.col("top") - low
    )
    is_short = above(due_mw, pl.max_horizontal("top", self_mw))
    return is_short | has_gap | (pl.col("multi_stage") & low.is_not_null())


@rule("§43A.5.1, §30.7.3.1", part_of=["generated_bids"])
def must_offer_hours(tables: Tables, plants: pl.DataFrame) -> pl.DataFrame:
    """A unit must offer its RA and CPM capacity, as far as outages leave it, unless it is use-limited."""
    days = with_obligations(plants.filter(~pl.col("use_limited").fill_null(False)).select(RESOURCE_DAY), tables)
    owed_mw = pl.col("ra_mw") + pl.col("cpm_mw")
    whole_day = {"start": pacific_time(_DAY), "end": pacific_time(days_after(_DAY, 1))}
    days = days.filter(owed_mw > 0).select(*RESOURCE_DAY, must_offer_mw=owed_mw, **whole_day)
    cards = tables["outages"].filter(pl.col("config_id").is_null(), status="active").drop_nulls("pmax_mw")
    cards = cards.select("resource_id", "pmax_mw", out_from="start", out_until="end")
    of_day = days.join(cards, on="resource_id").filter(_is_out(pl.col("start"), pl.col("end")))
    derates = hourly(of_day).filter(_is_out(HOUR_START, HOUR_END)).group_by(RESOURCE_HOUR).agg(pl.col("pmax_mw").min())
    hours = hourly(days).join(derates, on=RESOURCE_HOUR, how="left")
    return in_each_market(hours.select(*RESOURCE_HOUR, pl.min_horizontal("must_offer_mw", "pmax_mw")))


def _is_out(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    return (pl.col("out_from") < end) & (pl.col("out_until") > start).fill_null(True)


def _awarded(awards: pl.DataFrame, days_with_bids: pl.DataFrame) -> pl.DataFrame:
    """Day-ahead awards. On a day for which no bid at all is given, the bids are taken as not delivered."""
    given = awards.filter(_MW > 0, market="IFM").join(days_with_bids, on="trading_day", how="semi")

    def of(product: str) -> pl.Expr:
        return pl.when(product=product).then(_MW).max().fill_null(0.0)

    by_hour = hourly(given.select(*RESOURCE_DAY, "start", "end", "product", _MW)).group_by(RESOURCE_HOUR)
    hours = by_hour.agg(
        schedule_mw=of("energy"),
        reserve_mw=of("spinning") + of("non_spinning"),
        upward_mw=pl.sum_horizontal(of(product).alias(product) for product in UPWARD_RESERVES),
        ruc_mw=of("ruc"),
    )
    # Day-ahead only a RUC bid needs covering.
    return in_each_market(hours).filter(_IN_REAL_TIME | (pl.col("ruc_mw") > 0))


def _self_scheduled(tables: Tables, awards: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """By the market to which it was submitted. A self-committed configuration is self-scheduled at its PMin."""
    market = pl.when(market="IFM").then("market").otherwise(pl.lit("RTM"))
    spans = (pl.col(*RESOURCE_DAY, "start", "end"), market)
    scheduled = awards.filter(pl.col("self_schedule_mw") > 0, product="energy")
    own = tables["commitments"].filter(committed_by="self").join(units.select(*UNIT_DAY, "pmin_mw"), on=UNIT_DAY)
    levels = [scheduled.select(*spans, self_mw="self_schedule_mw"), own.select(*spans, self_mw="pmin_mw")]
    return hourly(pl.concat(levels))


def _committed(tables: Tables, hours: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The configurations that the IFM and RUC committed, and their PMin."""
    stands = pl.col("config_id").is_not_null() & pl.col("committed_by").is_in(["iso", "self", "rmr"])
    committed = _of(tables["commitments"].filter(stands, ~_IN_REAL_TIME), hours)
    committed = hourly(committed.join(units.select(*UNIT_DAY, "pmin_mw"), on=UNIT_DAY, how="left"))
    by_market = {f"{name.lower()}_config_id": pl.when(market=name).then("config_id").max() for name in ("IFM", "RUC")}
    return committed.group_by(RESOURCE_HOUR).agg(
        **by_market, ifm_pmin_mw=pl.when(market="IFM").then("pmin_mw").max(), day_ahead_pmin_mw=pl.max("pmin_mw")
    )
