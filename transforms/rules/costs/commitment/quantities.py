"""What a start and an hour at minimum load take, before prices; with the next-lowest fallback of §30.4.1.1.3.

`fuel` is MMBtu for a gas-fired unit and dollars for any other. A quantity that is null after the fallback is missing.
"""

import polars as pl

from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, at_most, below
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import R, grain
from transforms.rules.costs.default_bids.variable_cost import AVERAGE, NEXT_AVERAGE
from transforms.rules.costs.lookups import IS_GAS_FIRED, UNIT, UNIT_MARKET, at_step, of_units, same_names, unit_column

MINUTES_PER_HOUR = 60
PMIN_MW = pl.col("pmin_mw").clip(lower_bound=0.0)
_RANK, _CHAIN, _LENDER = pl.col("rank"), pl.col("chain"), pl.col("lender")
_OF_BOTH = ("fuel", "own_maintenance_usd", "gas_fired", "technology")
_RATES = ("gas_usd_per_mmbtu", "carbon_usd_per_mmbtu", "gmc_usd_per_mwh")
_OF_STARTS = same_names(*_RATES, "default_start_maintenance_usd", "start_adder_is_of_2022")
_OF_MIN_LOADS = same_names(*_RATES, "vom_usd_per_mwh", "default_maintenance_usd_per_hour", "min_load_adder_is_of_2022")


@grain(
    "§30.4.1.1.3",
    R,
    key=UNIT_MARKET,
    columns=[*_OF_BOTH, "pmin_mw", "beyond_points", *_OF_MIN_LOADS],
    shows=_OF_MIN_LOADS,
)
def proxy_min_loads(unit_markets: pl.DataFrame, average_curves: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """An hour at PMin, for each unit and market. A configuration borrows what it lacks from the next lower.

    The average heat rate is linear between operating points, and beyond them the nearest one is used.
    """
    rows = _with_chains(units).select("unit", "rank", "chain", PMIN_MW, own_maintenance_usd="maintenance_usd_per_hour")
    rows = rows.join(_average_at_pmin(average_curves), on="unit", how="left", maintain_order="left")
    rows = rows.with_columns(fuel=pl.when(PMIN_MW > 0).then(PMIN_MW * AVERAGE).otherwise(0.0), borrowed=False)
    if units["multi_stage"].any():
        rows = _borrowing(_borrowing(rows, "fuel"), "own_maintenance_usd")
    return rows.join(unit_markets, on="unit")


@grain(
    "§30.4.1.1.3",
    R,
    key=[*UNIT_MARKET, "down_minutes"],
    columns=[*_OF_BOTH, "aux_mwh", "aux_usd_per_mwh", "start_mwh", *_OF_STARTS],
    shows=_OF_STARTS,
)
def proxy_start_ups(unit_markets: pl.DataFrame, start_ups: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Each step of a unit's start-up curve, in each market. A configuration borrows what it lacks from the next lower.

    Borrowing is of quantities, such as MMBtu. Two configurations with one range do not borrow from each other, and a
    higher one borrows the lower figure.
    """
    units = _with_chains(units)
    steps = of_units(start_ups, units, "fuel_region", "pmin_mw").select(
        *("unit", "down_minutes", "start_minutes", "aux_mwh"),
        fuel=pl.when(IS_GAS_FIRED).then("fuel_mmbtu").otherwise("cost_usd"),
        start_mwh=PMIN_MW * pl.col("start_minutes").min().over("unit") / MINUTES_PER_HOUR,
    )
    rows = units.select(
        *("unit", "rank", "chain", "aux_usd_per_mwh"),
        own_maintenance_usd="maintenance_usd_per_start",
        steps_of=pl.when(UNIT.is_in(steps["unit"].implode())).then(UNIT),
        borrowed=False,
    )
    if units["multi_stage"].any():
        rows = _borrowing(_borrowing(rows, "own_maintenance_usd"), "steps_of", _cheapest_first(steps))
        for quantity in ("fuel", "aux_mwh"):
            steps = _borrowing_by_step(steps, units, quantity)
    rows = rows.join(steps.rename({"unit": "steps_of"}), on="steps_of", how="left")
    borrowed = pl.any_horizontal(pl.col("^borrowed.*$").fill_null(False))
    return rows.with_columns(pl.col("down_minutes").fill_null(0.0), borrowed=borrowed).join(unit_markets, on="unit")


def _with_chains(units: pl.DataFrame) -> pl.DataFrame:
    """Add `chain`, the lowest rank that a unit may borrow from. The lowest startable configuration begins a chain."""
    if not units["multi_stage"].any():
        return units.with_columns(chain=_RANK)
    is_plant = pl.col("config_id").is_null()
    is_lowest_startable = pl.when(~is_plant & pl.col("startable")).then(_RANK).min().over(RESOURCE_DAY) == _RANK
    begins_chain = is_plant | is_plant.shift(fill_value=True) | is_lowest_startable
    return units.with_columns(chain=pl.when(begins_chain).then(_RANK).forward_fill())


def _average_at_pmin(points: pl.DataFrame) -> pl.DataFrame:
    is_first = UNIT.ne_missing(UNIT.shift())
    holds_pmin = (is_first | at_most(FROM_MW, PMIN_MW)) & above(TO_MW, PMIN_MW).fill_null(True)
    along = ((PMIN_MW - FROM_MW) / (TO_MW - FROM_MW)).clip(0.0, 1.0)
    return points.filter(holds_pmin).select(
        "unit",
        average=AVERAGE + (along * (NEXT_AVERAGE - AVERAGE)).fill_null(0.0),
        beyond_points=below(PMIN_MW, FROM_MW) | (TO_MW.is_null() & above(PMIN_MW, FROM_MW)),
    )


def _borrowing(rows: pl.DataFrame, name: str, preference: pl.Expr | None = None) -> pl.DataFrame:
    """Fill a column of the units, which are in order, from the next-lowest configuration; of twins, the lower value."""
    may_borrow = pl.col(name).is_null() & (_CHAIN < _RANK)
    if rows.filter(may_borrow).is_empty():
        return rows
    offered = rows.drop_nulls(name).sort(name if preference is None else preference).select(lender=_RANK, lent=name)
    lent = pl.when(may_borrow).then("lent")
    return (
        rows.with_columns(_lenders(rows, offered))
        .join(offered.unique("lender", keep="first"), on="lender", how="left", maintain_order="left")
        .with_columns(pl.coalesce(name, lent), borrowed=pl.col("borrowed") | lent.is_not_null())
        .drop("lender", "lent")
    )


def _lenders(units: pl.DataFrame, offered: pl.DataFrame) -> pl.DataFrame:
    """For each unit, the highest rank below its own that has something to lend. A twin has its rank, and is not one."""
    ranks = offered.select(_LENDER.unique().sort())
    lower = units.join_asof(ranks, left_on="rank", right_on="lender", allow_exact_matches=False)
    return lower.select(lender=pl.when(_LENDER >= _CHAIN).then(_LENDER))


def _cheapest_first(steps: pl.DataFrame) -> pl.Expr:
    """An order of the start-up curves that goes by their figures alone, from the coldest step, and never by a name."""
    figures = ("fuel", "aux_mwh", "start_minutes", "down_minutes")
    known_first = pl.col(figures).fill_null(float("inf"))
    curves = steps.sort("down_minutes", descending=True).group_by("unit").agg(known_first).sort(figures)
    return UNIT.replace_strict(curves["unit"], range(curves.height), default=None, return_dtype=pl.UInt32)


def _borrowing_by_step(steps: pl.DataFrame, units: pl.DataFrame, name: str) -> pl.DataFrame:
    """Fill a quantity of a start from the next-lowest configuration that has it, at the same time off."""
    offered = steps.drop_nulls(name).select("down_minutes", giver=UNIT, lent=name)
    givers = offered.select(pl.col("giver").unique()).with_columns(lender=unit_column(units, "rank", pl.col("giver")))
    lacking = steps.filter(pl.col(name).is_null()).select(
        "unit", "down_minutes", unit_column(_lenders(units, givers), "lender")
    )
    step = ["unit", "down_minutes"]
    lent = at_step(lacking.join(givers, on="lender"), offered, ["giver"]).group_by(step).agg(pl.col("lent").min())
    return (
        steps.join(lent, on=step, how="left")
        .with_columns(pl.coalesce(name, "lent"), pl.col("lent").is_not_null().alias(f"borrowed_{name}"))
        .drop("lent")
    )
