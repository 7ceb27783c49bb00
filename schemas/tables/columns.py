"""How a column is declared. Validation, templates, SQL comments and docs all follow from the one declaration."""

import inspect
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from typing import Annotated, Any

import pandera.polars as pa
import polars as pl

Model = pa.DataFrameModel
Time = Annotated[pl.Datetime, "us", "UTC"]
Money = Annotated[pl.Decimal, 18, 2]

TIME = pl.Datetime("us", "UTC")
MONEY = pl.Decimal(18, 2)
_DTYPES: dict[object, pl.DataType] = {
    **{str: pl.String(), int: pl.Int64(), float: pl.Float64(), bool: pl.Boolean(), date: pl.Date()},
    **{Time: TIME, Money: MONEY},
}


def column(
    description: str,
    *,
    optional: bool = False,
    default: object = None,
    choices: Sequence[str] | Callable[[], Sequence[str]] = (),
    synonyms: Mapping[str, str] | None = None,
    **limits: Any,
) -> Any:
    """Declare a column. One that is optional or has a default may be absent or empty in a user's file.

    Choices that follow from the rules in force are given as a function.
    """
    return pa.Field(
        description=description,
        nullable=optional,
        isin=None if callable(choices) else list(choices) or None,
        metadata={"default": default, "listed": choices, "synonyms": dict(synonyms or {}), "limits": limits},
        **limits,
    )


@dataclass(frozen=True)
class Column:
    """What `column` declared, in plain form."""

    name: str
    dtype: pl.DataType
    description: str
    nullable: bool
    default: object
    listed: Sequence[str] | Callable[[], Sequence[str]]
    synonyms: Mapping[str, str]
    limits: Mapping[str, Any]

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(self.listed() if callable(self.listed) else self.listed)

    @property
    def required(self) -> bool:
        return not self.nullable and self.default is None

    def is_within_limits(self, values: pl.Series) -> bool:
        ends = [values.min(), values.max()] if self.limits and values.count() else []
        return all(getattr(operator, kind)(end, bound) for kind, bound in self.limits.items() for end in ends)


def plain_column(name: str, dtype: pl.DataType, *choices: str, optional: bool = False) -> Column:
    """A column of a file that is not one of a table."""
    return Column(name, dtype, "", optional, None, choices, {}, {})


@cache
def columns_of(model: type[Model]) -> dict[str, Column]:
    """A model's columns, in the order of their declaration. Pandera's schema has the same, but is slow to build."""
    declaring = (each for each in reversed(model.__mro__) if issubclass(each, Model) and each not in Model.__mro__)
    types = {name: kind for each in declaring for name, kind in inspect.get_annotations(each).items()}
    fields = {name: inspect.getattr_static(model, name) for name in types}
    return {
        name: Column(name, _DTYPES[types[name]], field.description, field.nullable, **field.metadata)
        for name, field in fields.items()
    }


@dataclass(frozen=True, eq=False)
class Table:
    """A model under its table's name."""

    name: str
    model: type[Model]

    @property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.model)

    @property
    def description(self) -> str:
        return description_of(self.model)

    @cached_property
    def stored_dtypes(self) -> pl.Schema:
        return dtypes_of(self.model)

    def empty(self) -> pl.DataFrame:
        return self._no_rows.clone()

    @cached_property
    def _no_rows(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.stored_dtypes)


def dtypes_of(model: type[Model]) -> pl.Schema:
    return pl.Schema({name: declared.dtype for name, declared in columns_of(model).items()})


def description_of(model: type[Model]) -> str:
    """The model's docstring, on one line."""
    return " ".join(inspect.cleandoc(model.__doc__ or "").split())
