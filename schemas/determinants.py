"""What `transforms` declares, for those who must not or need not import it. `make docs` writes determinants.csv."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Declared:
    name: str
    kind: str
    """interval or day for a determinant; else step, ledger or rule."""
    unit: str
    section: str
    first_day: str
    last_day: str
    reading: str
    """For a rival reading, the tariff value and its word: NAME=WORD."""
    mark: str
    overridable: str
    """yes if some amount depends on it, and it is a number or a flag."""
    sentence: str
    doubt: str
    """What the mark is about."""

    @property
    def dates(self) -> str:
        """When this edition applies, in words."""
        parts = {"from": self.first_day, "until": self.last_day, "if": self.reading}
        return " ".join(f"{word} {value}" for word, value in parts.items() if value)


@cache
def declarations() -> tuple[Declared, ...]:
    """A determinant has one for each edition."""
    text = files("schemas").joinpath("determinants.csv").read_text(encoding="utf-8")
    return tuple(Declared(**row) for row in csv.DictReader(text.splitlines()))


def declared(name: str, day: date, chosen: Mapping[str, str]) -> Declared:
    """The edition for a day. `chosen` has the user's tariff values; the first of some rivals is the default."""
    editions = [
        each for each in declarations() if each.name == name and each.first_day <= str(day) <= (each.last_day or "9999")
    ]
    picked = {f"{value}={word}" for value, word in chosen.items()}
    return next((each for each in editions if each.reading in picked), editions[0])


def overridable() -> dict[str, str]:
    """The unit of each determinant that a user can override."""
    return {each.name: each.unit for each in declarations() if each.overridable}
