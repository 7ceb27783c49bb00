"""A made-up rule file."""

import polars as pl

from makewhole.rules import DataFrame, Expr, charge, charged, determinant, grain, over_the_day, total


@determinant("Agreement 7", "R")
def large_mw(ifm_mw: Expr) -> Expr:
    """The schedule above 20 MW.

    Twenty is our guess.
    """
    return (ifm_mw - 20).clip(0.0)


@charge("Agreement 7", code=9001)
def size_fee_usd(large_mw: Expr) -> Expr:
    """Ten cents for each large MWh."""
    return over_the_day(large_mw * 0.1)


@grain(key=["trading_day", "sc_id", "parcel"], columns=["mwh"])
def parcels(meter: DataFrame) -> DataFrame:
    """Two parcels of all metered energy."""
    day = meter.group_by("trading_day").agg(pl.sum("mwh"))
    return pl.concat(day.with_columns(sc_id=pl.lit("SC1"), parcel=pl.lit(each)) for each in ("north", "south"))


@determinant(per="parcels")
def parcel_usd_per_mwh(parcel: Expr) -> Expr:
    """Two dollars in the north, and three in the south."""
    return pl.when(parcel == "north").then(2.0).otherwise(3.0)


@charge("Agreement 8", code=9002, per="parcels", terms=[charged("mwh", "parcel_usd_per_mwh")])
def parcel_fee_usd(mwh: Expr, parcel_usd_per_mwh: Expr) -> Expr:
    """Each parcel pays its rate."""
    return total(mwh * parcel_usd_per_mwh)
