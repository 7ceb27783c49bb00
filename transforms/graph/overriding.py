"""Putting a user's values in place of a determinant's."""

import polars as pl

from schemas.inputs.overrides import usable_number
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid, with_slots
from transforms.graph.grains import Columns


def override(grain: Columns, name: str, overrides: pl.DataFrame, grid: Grid | None) -> pl.DataFrame:
    """Return each `row` that is overridden, its day and resource, and what the `rule` gave. Intervals need the grid."""
    overrides = overrides.filter(determinant=name)
    if grid:
        named = grid.resource_days["resource_id"].is_in(overrides["resource_id"].implode())
        rows = grid.named(grain.keys.filter(grid.each_interval(named)))
    else:
        rows = grain.keys.with_columns(row=pl.int_range(pl.len(), dtype=pl.UInt32))
    replaced, rule = _overridden_rows(rows, overrides), grain[name].to_series()
    given = pl.repeat(None, len(rule), dtype=pl.Float64, eager=True).scatter(replaced["row"], replaced["value"])
    grain[name] = pl.coalesce(pl.lit(given).cast(rule.dtype if rule.dtype == pl.Boolean else pl.Float64), name)
    return replaced.with_columns(rule=rule.gather(replaced["row"]))


def _overridden_rows(rows: pl.DataFrame, overrides: pl.DataFrame) -> pl.DataFrame:
    """The `row`, trading_day, resource_id and `value` of each. `rows` has a trading_day, and `row` is its number.

    An override names a resource or, for rows that have none, a coordinator. It holds in the intervals of its span if
    the rows have a `slot`, and otherwise for the day that its span touches.
    """
    subjects = (pl.col(name).cast(pl.String) for name in ("resource_id", "sc_id") if name in rows)
    about = rows.select(
        "row",
        "trading_day",
        *[SLOT.cast(pl.Int64)] * ("slot" in rows),
        resource_id=pl.coalesce(*subjects, pl.lit(None, pl.String)),
    )
    given = with_slots(overrides.drop_nulls("value")).select(*RESOURCE_DAY, "lo", "hi", value=usable_number())
    if "slot" in rows:
        given = given.with_columns(slot=pl.int_ranges("lo", "hi", dtype=pl.Int64)).explode("slot")
    found = about.join(given, on=[name for name in about.columns if name != "row"])
    return found.sort("row", "lo").unique("row", keep="last", maintain_order=True).select("row", *RESOURCE_DAY, "value")
