"""Ramping, residual, regulation and load-following energy, which the user supplies and which comes off the RTD step."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.energy.terms import IFM_MW, RT_PMIN_MW, RTD_LMP, RTD_MW
from transforms.exact import above, priced, total
from transforms.fleet import RESOURCE_DAY
from transforms.grid import Grid, with_slots
from transforms.pricing import Pricing, default_bid

_TYPE, _MW = pl.col("energy_type"), pl.col("mw")


def supplied_energy(
    grid: Grid, intervals: pl.DataFrame, instructed_energy: pl.DataFrame, pricing: Pricing
) -> pl.DataFrame:
    """A row for each interval and type, with its `mw` and what it is paid.

    Residual energy is paid the bid that led to it, except on the ramp to or from a re-rate, where it is derate energy
    at the RTD price, and under persistent deviation, where it takes the least favourable of bid, DEB and LMP (§11.5.5).
    """
    mw = pl.col("mwh") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    placed = grid.place(with_slots(instructed_energy).select(*RESOURCE_DAY, "lo", "hi", _TYPE, "usd_per_mwh", mw=mw))
    at_interval = intervals.select(
        *("resource_day", "slot", "rerate_ramp_mw", "persistent_deviation", IFM_MW, RTD_MW, RT_PMIN_MW, RTD_LMP),
        curve=default_bid("rt_bid_unit"),
    )
    on_ramp = above(pl.col("rerate_ramp_mw"), pl.max_horizontal(IFM_MW, RT_PMIN_MW))
    default_bids, middle_mw = pricing.default_bids["RTM"], RTD_MW - _MW / 2
    bid, deb = pl.col("usd_per_mwh"), default_bids.price_at(pl.col("curve"), middle_mw)
    least = pl.when(_MW > 0).then(pl.min_horizontal(bid, deb, RTD_LMP)).otherwise(pl.max_horizontal(bid, deb, RTD_LMP))
    deviates = (_TYPE == "residual") & pl.col("persistent_deviation")
    price = pl.when(deviates).then(least).when(_TYPE == "residual").then(bid).otherwise(RTD_LMP)
    return (
        placed.hstack(at_interval[placed["row"]])
        .with_columns(energy_type=pl.when(_TYPE == "residual", on_ramp).then(pl.lit("derate")).otherwise(_TYPE))
        .with_columns(
            usd_per_hour=priced(_MW, price),
            lacks_index=deviates & deb.is_null() & default_bids.covers(pl.col("curve"), middle_mw),
        )
    )


def with_supplied_energy(grid: Grid, intervals: pl.DataFrame, supplied: pl.DataFrame) -> pl.DataFrame:
    sums = supplied.group_by("row").agg(
        supplied_mw=total(_MW),
        regulation_mw=total(_MW.filter(_TYPE == "regulation")),
        supplied_derate_mw=total(_MW.filter(_TYPE == "derate")),
        supplied_usd_per_hour=total(pl.col("usd_per_hour")),
        supplied_unpriced=pl.col("usd_per_hour").has_nulls(),
    )
    amounts = pl.col("supplied_mw", "regulation_mw", "supplied_derate_mw", "supplied_usd_per_hour")
    intervals = intervals.with_columns(grid.align(sums)).with_columns(amounts.fill_null(0.0))
    return intervals.with_columns(rtd_net_mw=RTD_MW - pl.col("supplied_mw"))
