"""The user's own values in place of determinants."""

import polars as pl

from schemas.determinants import overridable
from schemas.inputs import common
from schemas.inputs.common import MAX_MW, MAX_USD_PER_MWH
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing


class Overrides(Model):
    """Values that stand in place of a rule's, so that all that depends on them follows. Each gives a warning."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    determinant: str = column("A name from `makewhole determinants`", choices=tuple(overridable()))
    value: str = column("A number in the determinant's unit, or true or false; empty takes a row back", optional=True)
    note: str = column("Why, for the finding and for explain", optional=True)


def named_in(*units: str) -> list[str]:
    """The determinants of some units that can be overridden."""
    return [name for name, unit in overridable().items() if unit in units]


_MAX_USD = 100_000_000  # for one resource's hour or day
_RANGES = {
    "ratio": (0, 1),
    "count": (0, 1_000_000),
    "MW": (-MAX_MW, MAX_MW),
    "MW/min": (0.001, MAX_MW),
    "MWh": (0, 25 * MAX_MW),
    **dict.fromkeys(("$/MWh", "$/MW-h"), (-MAX_USD_PER_MWH, MAX_USD_PER_MWH)),
    **dict.fromkeys(("$", "$/h"), (-_MAX_USD, _MAX_USD)),
}
_NAME, _EMPTY = pl.col("determinant"), pl.col("value").is_null()
_PLAIN = pl.col("value").cast(pl.Float64, strict=False)
_IS_FLAG = _NAME.is_in(named_in("true or false"))
_IS_NEVER_NEGATIVE = _NAME.str.contains(r"^mileage_.*_mw$|_rescinded_mw$|_band_mw$") & ~_NAME.str.contains("movement")
AS_GIVEN = pl.col("value").str.to_lowercase().replace({"true": "1", "false": "0"}).cast(pl.Float64, strict=False)
_RULES = (
    Rule("value", _EMPTY | ~_IS_FLAG | AS_GIVEN.is_in([0.0, 1.0]).fill_null(False), "give true or false"),
    Rule("value", _EMPTY | _IS_FLAG | _PLAIN.is_finite().fill_null(False), "give a plain number, such as 0.95"),
    Rule("value", ~_IS_NEVER_NEGATIVE | (_PLAIN >= 0), "this determinant cannot be negative. Check the sign"),
    *(
        Rule(
            "value",
            ~_NAME.is_in(named_in(unit)) | _PLAIN.is_between(low, high),
            f"it must be from {low:,} to {high:,} ({unit}). Check the unit and the sign",
        )
        for unit, (low, high) in _RANGES.items()
    ),
)
IS_USABLE = pl.all_horizontal(rule.holds.fill_null(True) for rule in _RULES)
NUMBER = pl.when(IS_USABLE | pl.col("delivery").is_null()).then(AS_GIVEN)
"""What stands in place of the rule's value. An older home may store a row that is refused today: it holds its
resource, and must not reach the arithmetic."""

TABLES = (InputTable("overrides", Overrides, Timing.INTERVALS, ("resource_id", "determinant"), rules=_RULES),)
