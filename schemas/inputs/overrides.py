"""The user's own values in place of determinants."""

import polars as pl

from schemas.columns import Model, Time, column
from schemas.determinants import overridable
from schemas.input_table import InputTable, Rule, Timing
from schemas.inputs import common


class Overrides(Model):
    """Values that stand in place of a rule's, so that all that depends on them follows. Each gives a warning."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    determinant: str = column("A name from `makewhole determinants`", choices=tuple(overridable()))
    value: str = column("A number in the determinant's unit, or true or false; empty takes a row back", optional=True)
    note: str = column("Why, for the finding and for explain", optional=True)


NUMBER = pl.col("value").str.to_lowercase().replace({"true": "1", "false": "0"}).cast(pl.Float64, strict=False)
_IS_FLAG = pl.col("determinant").is_in([name for name, unit in overridable().items() if unit == "true or false"])
_EMPTY = pl.col("value").is_null()
_RULES = (
    Rule("value", _EMPTY | ~_IS_FLAG | NUMBER.is_in([0.0, 1.0]).fill_null(False), "give true or false"),
    Rule(
        "value",
        _EMPTY | _IS_FLAG | (pl.col("value").cast(pl.Float64, strict=False).abs() <= common.MAX_USD).fill_null(False),
        "give a plain number, such as 0.95",
    ),
)

TABLES = (InputTable("overrides", Overrides, Timing.INTERVALS, ("resource_id", "determinant"), rules=_RULES),)
