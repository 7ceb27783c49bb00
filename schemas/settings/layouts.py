"""A layout: how a user's own export maps onto an input table. It is data, and nothing in it is run."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from schemas.errors import did_you_mean
from schemas.settings.units import unit_of
from schemas.settings.xml_paths import names_of_records, path_of
from schemas.settings.zones import zone_of

UNDECIDED = "?"  # what a draft leaves for the user to fill in
PLACEHOLDER = re.compile(r"\{([A-Za-z_][A-Za-z0-9_]*)\}")
NUMBERED = "n"  # the placeholder that pairs headings such as MW1 and Price1

# Columns that a file may have besides its table's. They say what the table's own columns mean.
OF_A_SPAN = (
    *("trading_day", "hour_ending", "hour_beginning", "interval", "interval_minutes"),
    *("start_date", "end_date", "dst_flag"),
)
TIME_ZONE, UNIT = "time_zone", "unit"


def _as_text(value: Any) -> Any:
    return value if isinstance(value, dict | list | tuple) else str(value)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]


class Ambiguities(BaseModel):
    """What decides a value that a file leaves ambiguous."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    date_order: Literal["mdy", "dmy"] | None = Field(
        default=None, description="Whether 01/02/2024 is in January (mdy) or February (dmy)", examples=["mdy"]
    )
    decimal_mark: Literal["point", "comma"] | None = Field(
        default=None, description="point or comma; with comma, 1,250 is one and a quarter", examples=["point"]
    )
    hour_ending: Literal["oasis", "sequential"] | None = Field(
        default=None, description="On a clock-change day: oasis (1, 2, 25, 3 ...) or sequential", examples=["oasis"]
    )
    repeated_hour: Literal["first", "second"] | None = Field(
        default=None,
        description="Which 01:30 is meant on the long day, first or second, if a file has only one",
        examples=["first"],
    )
    encoding: str | None = Field(
        default=None, description="The code page of files that are not Unicode", examples=["cp1252"]
    )

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"there is no encoding {name}; name one such as cp1252 or mac_roman") from None
        return name


class Layout(Ambiguities):
    """docs/layouts.md explains each key. `keep`, `drop`, `negate_where` and `ignore` name the file's headings."""

    files: Texts = Field(min_length=1)
    table: str
    sheet: Text | None = None
    records: str | None = None
    header_row: int | None = Field(default=None, ge=0, le=10_000)
    columns: dict[str, Text] = {}
    constants: dict[str, Text] = {}
    titles: dict[str, str] = {}
    values: dict[str, dict[str, Text]] = {}
    units: dict[str, str] = {}
    subtract: dict[str, Text] = {}
    negate: Texts = []
    negate_where: dict[str, Texts] = {}
    zone: str | None = None
    interval_minutes: int | None = Field(default=None, ge=5, le=1440, multiple_of=5)
    keep: dict[str, Texts] = {}
    drop: dict[str, Texts] = {}
    ignore: Texts = []
    points: Literal["from_mw", "to_mw"] | None = None
    add_up: bool = False

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"a layout has no key {key}.{did_you_mean(str(key), cls.model_fields)}")
        return given

    @model_validator(mode="after")
    def _fits_its_table(self, info: ValidationInfo) -> Self:
        from schemas.settings.layout_checks import (
            problems_of,
        )  # it loads every table, which settings without layouts need not

        if problem := next(problems_of(self, bool(info.context)), None):
            raise ValueError(problem)
        return self

    @property
    def paths(self) -> list[str]:
        """With `records`, each heading is a path from the record."""
        return [*self.columns.values(), *self.keep, *self.drop, *self.negate_where, *self.subtract.values()]

    @model_validator(mode="after")
    def _has_sound_paths(self) -> Self:
        if self.records is None:
            return self
        if self.records == UNDECIDED:
            raise ValueError(f'records is still "{UNDECIDED}"; fill it in')
        if self.sheet or self.titles or self.header_row is not None:
            raise ValueError("records is for XML, which has no sheet, header_row or titles; give paths in columns")
        names_of_records(self.records)
        for text in self.paths:
            path_of(text)
        return self

    @field_validator("zone")
    @classmethod
    def _is_a_zone(cls, text: str | None) -> str | None:
        if text is not None and zone_of(text) is None:
            raise ValueError(f"there is no zone {text}; name one such as Pacific, UTC, -08:00 or America/Denver")
        return text

    @field_validator("units")
    @classmethod
    def _are_units(cls, given: dict[str, str]) -> dict[str, str]:
        if unknown := [text for text in given.values() if unit_of(text) is None]:
            raise ValueError(f"there is no unit {unknown[0]}; name one such as kWh, MW, $/kWh or hours")
        return given
