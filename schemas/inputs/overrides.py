"""The user's own values in place of determinants."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from schemas.inputs import common
from schemas.inputs.common import MAX_MW, MAX_USD_PER_MWH
from schemas.names_in_force import names_in_force
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing


class Overrides(Model):
    """Values that stand in place of a rule's, so that all that depends on them follows. Each gives a warning."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    determinant: str = column(
        "A name from `makewhole determinants`", choices=lambda: list(names_in_force().overridable)
    )
    value: str = column("A number in the determinant's unit, or true or false; empty takes a row back", optional=True)
    note: str = column("Why, for the finding and for explain", optional=True)


def named_in(*units: str) -> list[str]:
    """The determinants of some units that can be overridden."""
    return [name for name, unit in names_in_force().overridable.items() if unit in units]


_MAX_USD = 100_000_000  # for one resource's hour or day
_MAX_COUNT = 1_000_000
_RANGES: dict[str, tuple[float, float]] = {
    "ratio": (0, 1),
    "%": (0, 100),
    **dict.fromkeys(("count", "days", "minutes", "Btu/kWh", "MMBtu"), (0, _MAX_COUNT)),
    "weight": (0, _MAX_USD),
    "MW": (-MAX_MW, MAX_MW),
    "MW/min": (0.001, MAX_MW),
    "MWh": (0, 25 * MAX_MW),
    **dict.fromkeys(("$/MWh", "$/MW-h", "$/MMBtu", "$/tonne", "$/kW-month"), (-MAX_USD_PER_MWH, MAX_USD_PER_MWH)),
    **dict.fromkeys(("$", "$/h"), (-_MAX_USD, _MAX_USD)),
}
_OWN_RANGES = {"availability_factor": (0, 2)}  # Appendix F pays a bonus for high availability
_NAME, _EMPTY = pl.col("determinant"), pl.col("value").is_null()
_PLAIN = pl.col("value").cast(pl.Float64, strict=False)
_IS_NEVER_NEGATIVE = _NAME.str.contains(r"^mileage_.*_mw$|_rescinded_mw$|_band_mw$") & ~_NAME.str.contains("movement")
AS_GIVEN = pl.col("value").str.to_lowercase().replace({"true": "1", "false": "0"}).cast(pl.Float64, strict=False)


def _rules() -> Iterator[Rule]:
    is_flag = _NAME.is_in(named_in("true or false"))
    yield Rule("value", _EMPTY | ~is_flag | AS_GIVEN.is_in([0.0, 1.0]).fill_null(False), "give true or false")
    yield Rule("value", _EMPTY | is_flag | _PLAIN.is_finite().fill_null(False), "give a plain number, such as 0.95")
    may_be_negative = ~_IS_NEVER_NEGATIVE | _NAME.is_in(sorted(names_in_force().declared_by_user))
    yield Rule("value", may_be_negative | (_PLAIN >= 0), "this determinant cannot be negative. Check the sign")
    by_range = defaultdict(list)
    for name, unit in names_in_force().overridable.items():
        if unit in _RANGES:
            by_range[unit, _range_of(name, unit)].append(name)
    for (unit, (low, high)), names in by_range.items():
        fix = f"it must be from {low:,} to {high:,} ({unit}). Check the unit and the sign"
        yield Rule("value", ~_NAME.is_in(names) | _PLAIN.is_between(low, high), fix)


def _range_of(name: str, unit: str) -> tuple[float, float]:
    """Of a user's determinant only the unit is known: it may have either sign, and a ratio may be a multiple."""
    if name not in names_in_force().declared_by_user:
        return _OWN_RANGES.get(name, _RANGES[unit])
    most = _MAX_COUNT if unit in ("ratio", "%") else _RANGES[unit][1]
    return -most, most


def is_usable() -> pl.Expr:
    return pl.all_horizontal(rule.holds.fill_null(True) for rule in _rules())


def usable_number() -> pl.Expr:
    """What stands in place of the rule's value.

    An older home may store a row that is refused today: it holds its resource, and must not reach the arithmetic.
    """
    return pl.when(is_usable() | pl.col("delivery").is_null()).then(AS_GIVEN)


TABLES = (InputTable("overrides", Overrides, Timing.INTERVALS, ("resource_id", "determinant"), rules_by_name=_rules),)
