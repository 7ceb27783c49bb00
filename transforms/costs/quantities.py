"""What a start and an hour at minimum load take, before prices; with the next-lowest fallback of §30.4.1.1.3.

A quantity that is still null after the fallback is missing.
"""

import polars as pl

from schemas.input_table import Tables
from transforms.core.exact import above, at_most, below
from transforms.core.fleet import RESOURCE_DAY
from transforms.costs.lookups import IS_GAS_FIRED, UNIT, at_step, of_units, unit_column
from transforms.costs.variable_cost import AVERAGE, FROM_MW, NEXT_AVERAGE, TO_MW

MINUTES_PER_HOUR = 60
PMIN_MW = pl.col("pmin_mw").clip(lower_bound=0.0)


def with_chains(units: pl.DataFrame) -> pl.DataFrame:
    """Add `chain`: a unit borrows only from lower ones of its chain, and the lowest startable one begins a chain."""
    if not units["multi_stage"].any():
        return units.with_columns(chain=UNIT)
    is_plant = pl.col("config_id").is_null()
    is_lowest_startable = pl.when(~is_plant & pl.col("startable")).then(UNIT).min().over(RESOURCE_DAY) == UNIT
    begins_chain = is_plant | is_plant.shift(fill_value=True) | is_lowest_startable
    return units.with_columns(chain=pl.when(begins_chain).then(UNIT).forward_fill())


def min_load_quantities(points: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """One row for each unit, with its fuel for an hour at PMin."""
    rows = units.select("unit", "chain", "technology", "pmin_mw", maintenance_usd="maintenance_usd_per_hour")
    rows = rows.join(_average_at_pmin(points), on="unit", how="left", maintain_order="left")
    fuel = pl.when(PMIN_MW > 0).then(PMIN_MW * AVERAGE).otherwise(0.0)
    return _borrowing(rows.with_columns(fuel=fuel, borrowed=False), "fuel", "maintenance_usd")


def start_up_quantities(tables: Tables, units: pl.DataFrame) -> pl.DataFrame:
    """At least one step for each unit. `start_mwh` is PMin × the unit's shortest start-up time."""
    steps = of_units(tables["start_ups"], units, "fuel_region", "pmin_mw").select(
        *("unit", "down_minutes", "start_minutes", "aux_mwh"),
        fuel=pl.when(IS_GAS_FIRED).then("fuel_mmbtu").otherwise("cost_usd"),
        start_mwh=PMIN_MW * pl.col("start_minutes").min().over("unit") / MINUTES_PER_HOUR,
    )
    rows = units.select(
        *("unit", "chain", "technology", "aux_usd_per_mwh"),
        maintenance_usd="maintenance_usd_per_start",
        steps_of=pl.when(UNIT.is_in(steps["unit"].implode())).then(UNIT),
        borrowed=False,
    )
    rows = _borrowing(rows, "maintenance_usd", "steps_of")
    if units["multi_stage"].any():
        for quantity in ("fuel", "aux_mwh"):
            steps = _borrowing_by_step(steps, units, quantity)
    rows = rows.join(steps.rename({"unit": "steps_of"}), on="steps_of", how="left")
    borrowed = pl.any_horizontal(pl.col("^borrowed.*$").fill_null(False))
    return rows.with_columns(pl.col("down_minutes").fill_null(0.0), borrowed=borrowed)


def _average_at_pmin(points: pl.DataFrame) -> pl.DataFrame:
    """The average curve is linear between its points (§39.7.1.1.1.1(a)); beyond them, the nearest one stands in."""
    is_first = UNIT.ne_missing(UNIT.shift())
    holds_pmin = (is_first | at_most(FROM_MW, PMIN_MW)) & above(TO_MW, PMIN_MW).fill_null(True)
    along = ((PMIN_MW - FROM_MW) / (TO_MW - FROM_MW)).clip(0.0, 1.0)
    return points.filter(holds_pmin).select(
        "unit",
        avg_fuel_per_mwh=AVERAGE + (along * (NEXT_AVERAGE - AVERAGE)).fill_null(0.0),
        beyond_points=below(PMIN_MW, FROM_MW) | (TO_MW.is_null() & above(PMIN_MW, FROM_MW)),
    )


def _borrowing(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Fill columns of the units, which are in order, from the next-lowest configuration."""
    lenders = [pl.when(pl.col(name).is_not_null()).then(UNIT).forward_fill() for name in names]
    filled = [
        pl.when(lender >= pl.col("chain")).then(pl.col(name).forward_fill())
        for name, lender in zip(names, lenders, strict=True)
    ]
    is_borrowed = pl.any_horizontal(lender.is_between(pl.col("chain"), UNIT, closed="left") for lender in lenders)
    return rows.with_columns(*filled, borrowed=is_borrowed.fill_null(False))


def _borrowing_by_step(steps: pl.DataFrame, units: pl.DataFrame, name: str) -> pl.DataFrame:
    """Fill a quantity of a start from the next-lowest configuration that has it, at the same time off."""
    offered = steps.drop_nulls(name).select("down_minutes", lender=UNIT, lent=name)
    next_lowest = pl.when(UNIT.is_in(offered["lender"].implode())).then(UNIT).forward_fill().shift()
    lenders = units.select(lender=pl.when(next_lowest >= pl.col("chain")).then(next_lowest))
    is_borrowed = pl.col(name).is_null() & pl.col("lent").is_not_null()
    return (
        at_step(steps.with_columns(unit_column(lenders, "lender")), offered, ["lender"])
        .with_columns(pl.coalesce(name, "lent"), is_borrowed.alias(f"borrowed_{name}"))
        .drop("lender", "lent")
    )
