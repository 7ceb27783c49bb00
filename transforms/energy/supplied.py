"""Ramping, residual, regulation and load-following energy, which the user supplies and which comes off the RTD step."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.energy.terms import IFM_MW, RT_PMIN_MW, RTD_LMP, RTD_MW
from transforms.exact import above, priced, total
from transforms.fleet import RESOURCE_DAY
from transforms.grid import Grid, with_slots

_TYPE, _MW = pl.col("energy_type"), pl.col("mw")


def supplied_energy(grid: Grid, intervals: pl.DataFrame, instructed_energy: pl.DataFrame) -> pl.DataFrame:
    """A row for each interval and type, with its `mw` and what it is paid.

    Residual energy is paid the bid that led to it, except on the ramp to or from a re-rate, where it is derate energy
    at the RTD price (§11.5.5).
    """
    mw = pl.col("mwh") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    placed = grid.place(with_slots(instructed_energy).select(*RESOURCE_DAY, "lo", "hi", _TYPE, "usd_per_mwh", mw=mw))
    at_interval = intervals.select("resource_day", "slot", "rerate_ramp_mw", IFM_MW, RT_PMIN_MW, RTD_LMP)
    on_ramp = above(pl.col("rerate_ramp_mw"), pl.max_horizontal(IFM_MW, RT_PMIN_MW))
    price = pl.when(_TYPE == "residual").then("usd_per_mwh").otherwise(RTD_LMP)
    return (
        placed.hstack(at_interval[placed["row"]])
        .with_columns(energy_type=pl.when(_TYPE == "residual", on_ramp).then(pl.lit("derate")).otherwise(_TYPE))
        .with_columns(usd_per_hour=priced(_MW, price))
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
