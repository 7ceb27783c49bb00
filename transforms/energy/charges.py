"""The energy of each interval by type, and the four energy charges (§11.2, §11.5)."""

from dataclasses import dataclass

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.results import RESULT_TABLES
from schemas.results.energy import ENERGY_TYPE, RUN_MARKET
from transforms import outputs
from transforms.energy import bands
from transforms.energy.supplied import supplied_energy, with_supplied_energy
from transforms.energy.terms import (
    FMM_LMP,
    FMM_MW,
    IFM_COMMITMENT,
    IFM_LMP,
    IFM_MIN_LOAD_MW,
    IFM_MW,
    IS_ACTIVE,
    METERED_MW,
    RTD_LMP,
    RTD_MW,
    SELF_SCHEDULE_MW,
)
from transforms.exact import is_zero, over_intervals, priced, to_cents
from transforms.grid import Grid
from transforms.pricing import Pricing

CHARGES = ("day_ahead_energy", "fmm_energy", "rtd_energy", "uninstructed_energy")
_CHARGED_MW = (IFM_MW, FMM_MW - IFM_MW, RTD_MW - FMM_MW, METERED_MW - RTD_MW)
_FMM_RAMP_MW = pl.col("fmm_ramp_mw")


@dataclass(frozen=True)
class Energy:
    intervals: pl.DataFrame
    results: Results


def settle_energy(tables: Tables, grid: Grid, intervals: pl.DataFrame, pricing: Pricing) -> Energy:
    supplied = supplied_energy(grid, intervals, tables["instructed_energy"], pricing)
    intervals = bands.with_band_edges(grid, with_supplied_energy(grid, intervals, supplied))
    intervals = _with_day_ahead_types(bands.with_energy_by_band(intervals))
    paid = intervals.with_columns(**_payments_usd_per_hour())
    results = outputs.merge(
        _missing_prices(grid, paid),
        grid.hold(
            supplied,
            pl.col("lacks_index"),
            "missing_index",
            "Its residual energy {when} is priced at the default energy bid, which needs a gas or greenhouse gas "
            "price, and there is none on or before this day. Add one to gas_prices or ghg_prices.",
        ),
        _charges(grid, paid),
        outputs.result("energy", _by_type(grid, intervals, supplied)),
        outputs.result("levels", _levels(grid, intervals)),
    )
    return Energy(intervals, results)


def _levels(grid: Grid, intervals: pl.DataFrame) -> pl.DataFrame:
    config_ids = grid.units["config_id"]
    names = pl.lit(config_ids.cast(pl.Enum(config_ids.drop_nulls().unique().sort())))
    named = grid.identified(intervals).with_columns(
        ifm_config_id=names.gather(pl.col("ifm_unit")), rt_config_id=names.gather(pl.col("rt_unit")), active=IS_ACTIVE
    )
    return named.select(*RESULT_TABLES["levels"].columns, "active").filter("active")


def _with_day_ahead_types(intervals: pl.DataFrame) -> pl.DataFrame:
    minimum_load = pl.when(IFM_COMMITMENT.is_not_null()).then(IFM_MW.clip(0.0, IFM_MIN_LOAD_MW)).otherwise(0.0)
    self_scheduled_to = SELF_SCHEDULE_MW.clip(IFM_MW.clip(upper_bound=0.0), IFM_MW.clip(lower_bound=0.0))
    minimum_load_mw = pl.col("ifm_minimum_load_mw")
    self_scheduled = (
        pl.when(IFM_MW < 0).then(self_scheduled_to).otherwise((self_scheduled_to - minimum_load_mw).clip(0))
    )
    return (
        intervals.with_columns(ifm_minimum_load_mw=minimum_load)
        .with_columns(ifm_self_scheduled_mw=self_scheduled)
        .with_columns(ifm_bid_awarded_mw=IFM_MW - minimum_load_mw - pl.col("ifm_self_scheduled_mw"))
    )


def _payments_usd_per_hour() -> dict[str, pl.Expr]:
    """Each step at its price, except that the ramp to or from a re-rate takes the RTD price in both (§11.5.5)."""
    return {
        "day_ahead_energy": priced(IFM_MW, IFM_LMP),
        "fmm_energy": priced(FMM_MW - IFM_MW - _FMM_RAMP_MW, FMM_LMP) + priced(_FMM_RAMP_MW, RTD_LMP),
        "rtd_energy": priced(bands.RTD_NET_MW - FMM_MW, RTD_LMP) + pl.col("supplied_usd_per_hour"),
        "uninstructed_energy": priced(METERED_MW - RTD_MW, RTD_LMP),
    }


def _missing_prices(grid: Grid, paid: pl.DataFrame) -> Results:
    day_ahead, fmm, rtd, uninstructed = (pl.col(charge).is_null() for charge in CHARGES)
    needed = {
        "IFM": day_ahead,
        "FMM": fmm & FMM_LMP.is_null(),
        "RTD": (fmm & FMM_LMP.is_not_null()) | rtd | uninstructed | pl.col("supplied_unpriced"),
    }
    cure = "where it has energy to be priced. Add the price to lmps, or fetch it."
    return outputs.merge(
        *(
            grid.hold(paid, where, "missing_price", f"No {market} price at {{node}} {{when}}, {cure}")
            for market, where in needed.items()
        )
    )


def _charges(grid: Grid, paid: pl.DataFrame) -> Results:
    # A step is a difference of levels, so its float error goes with the levels' size and not its own.
    size_mw = pl.max_horizontal(level.abs().max() for level in (IFM_MW, FMM_MW, RTD_MW, METERED_MW))
    size_usd_per_mwh = pl.max_horizontal(price.abs().sum() for price in (FMM_LMP, RTD_LMP))
    daily = paid.group_by("resource_day").agg(
        *(over_intervals(pl.col(charge)) for charge in CHARGES),
        *(over_intervals(mw).alias(f"{charge}_mwh") for charge, mw in zip(CHARGES, _CHARGED_MW, strict=True)),
        gross_usd=size_mw * size_usd_per_mwh / INTERVALS_PER_HOUR,
    )
    daily = grid.named(daily, "sc_id")
    results = []
    for charge in CHARGES:
        charged = daily.with_columns(charge=pl.lit(charge), mwh=f"{charge}_mwh", paid_usd=charge)
        charged = charged.filter(~is_zero(pl.col("mwh")) | ~is_zero(pl.col("paid_usd")))
        results.append(outputs.result("energy_charges", charged))
        results.append(outputs.lines(charged, charge, -to_cents(pl.col("paid_usd"), pl.col("gross_usd"))))
    return outputs.merge(*results)


def _by_type(grid: Grid, intervals: pl.DataFrame, supplied: pl.DataFrame) -> pl.DataFrame:
    parts = {("IFM", name): pl.col(f"ifm_{name}_mw") for name in ("minimum_load", "self_scheduled", "bid_awarded")}
    for step in bands.STEPS:
        for name in ("minimum_load", "derate", "exceptional", "optimal"):
            parts[step.upper(), name] = pl.col(f"{step}_{name}_mw")
        parts[step.upper(), "derate"] += pl.col(f"{step}_ramp_mw")
    parts["RTD", "derate"] += pl.col("supplied_derate_mw")

    def rows(source: pl.DataFrame, market: str, energy_type: pl.Expr, mw: pl.Expr) -> pl.DataFrame:
        found = source.select("resource_day", "slot", energy_type=energy_type.cast(ENERGY_TYPE), mw=mw)
        return found.filter(~is_zero(pl.col("mw"))).with_columns(market=pl.lit(market, RUN_MARKET))

    own_type = supplied.filter(pl.col("energy_type") != "derate").sort("energy_type", "row")
    typed = [rows(intervals, market, pl.lit(name), mw) for (market, name), mw in parts.items()]
    typed.append(rows(own_type, "RTD", pl.col("energy_type"), pl.col("mw")))
    return grid.identified(pl.concat(typed)).with_columns(mwh=pl.col("mw") / INTERVALS_PER_HOUR)
