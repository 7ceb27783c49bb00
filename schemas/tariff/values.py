"""Dated tariff values: the built-in ones of `values.csv`, overridden by the user's."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files

import polars as pl

RIVAL_READINGS = {
    "factor_when_decommitted": ("metric", "both"),
    "metric_while_starting": ("applies", "exempt"),
    "start_up_on_test": ("minimum_load", "tolerance_band"),
    "mitigated_bid_below_default": ("bid", "default_bid"),
    "regulation_in_factors": ("both", "meter_only"),
    "revenue_below_minimum_load": ("when_decommitted", "always"),
    "rtm_cost_without_bid": ("ifm_bid", "proxy"),
    "heat_rate_limit_test": ("segment_end", "segment_start"),
    "storage_bid_cost": ("limited", "as_bid"),
    "drop_without_forecast": ("derate", "as_bid"),
}
WORD_VALUES = {"meter_penalty_method": ("percentage", "per_day", "lesser_of"), **RIVAL_READINGS}
USER = "user"


@dataclass(frozen=True)
class DatedValue:
    name: str
    first_day: date
    value: str  # empty: there is none from this day on
    section: str
    mark: str  # R, U, seen, recalled or empty; USER for one of the user's
    description: str


@cache
def built_in_values() -> tuple[DatedValue, ...]:
    text = files("schemas.tariff").joinpath("values.csv").read_text(encoding="utf-8")
    return tuple(
        DatedValue(**{**row, "first_day": date.fromisoformat(row["first_day"])})  # type: ignore[arg-type]
        for row in csv.DictReader(text.splitlines())
    )


def built_in_names() -> tuple[str, ...]:
    return tuple(dict.fromkeys(value.name for value in built_in_values()))


_users: list[DatedValue] = []


def set_users_values(values: Iterable[DatedValue]) -> None:
    """Those of the rule files in force."""
    _users[:] = values


def declared_values() -> tuple[DatedValue, ...]:
    return *built_in_values(), *_users


class TariffValues:
    """Looks values up by day. A day before a value's first gets null, never zero."""

    def __init__(self, user_rows: pl.DataFrame | None = None) -> None:
        self._history: dict[str, list[DatedValue]] = {}
        for value in sorted(declared_values(), key=lambda value: value.first_day):
            self._history.setdefault(value.name, []).append(value)
        rows = [] if user_rows is None else user_rows[:, ["name", "first_day", "value"]].rows()
        for name, first_day, text in sorted(rows, key=lambda row: row[1]):
            if not (history := self._history.get(name)):  # the rule file that declared it is no longer in force
                continue
            given = DatedValue(name, first_day, text, history[0].section, USER, history[0].description)
            self._history[name] = [*(value for value in history if value.first_day < first_day), given]

    def number(self, name: str, day: pl.Expr = pl.col("trading_day")) -> pl.Expr:
        return self._staircase(name, day, pl.Float64())

    def whole(self, name: str, day: pl.Expr = pl.col("trading_day")) -> pl.Expr:
        """A count of days, hours or the like."""
        return self.number(name, day).cast(pl.Int32)

    def word(self, name: str, day: pl.Expr = pl.col("trading_day")) -> pl.Expr:
        return self._staircase(name, day, pl.String())

    def is_given(self, name: str, day: pl.Expr = pl.col("trading_day")) -> pl.Expr:
        """Whether the user has set the value for the day."""
        given = [value.first_day for value in self._history[name] if value.mark == USER]
        return day >= given[0] if given else day.is_null() & False

    def on(self, name: str, day: date) -> DatedValue | None:
        return next((value for value in reversed(self._history[name]) if value.first_day <= day), None)

    def given_on(self, day: date) -> dict[str, str]:
        """The user's values that are in force on a day."""
        in_force = (self.on(name, day) for name in self._history)
        return {value.name: value.value for value in in_force if value and value.mark == USER}

    def all(self) -> list[DatedValue]:
        return [value for history in self._history.values() for value in history]

    def _staircase(self, name: str, day: pl.Expr, dtype: pl.DataType) -> pl.Expr:
        staircase = _literal("", dtype)
        for value in self._history[name]:
            staircase = (
                pl.when(day >= _literal(value.first_day, pl.Date()))
                .then(_literal(value.value, dtype))
                .otherwise(staircase)
            )
        return staircase.alias(name)


@cache
def _literal(value: str | date, dtype: pl.DataType) -> pl.Expr:
    """A typed literal takes longer to make than to use."""
    return pl.lit(value or None).cast(dtype)
