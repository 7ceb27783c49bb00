"""What `transforms` declares, for those who must not or need not import it. `make docs` writes determinants.csv."""

import csv
from dataclasses import dataclass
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


@cache
def declarations() -> tuple[Declared, ...]:
    """A determinant has one for each edition."""
    text = files("schemas").joinpath("determinants.csv").read_text(encoding="utf-8")
    return tuple(Declared(**row) for row in csv.DictReader(text.splitlines()))


def overridable() -> dict[str, str]:
    """The unit of each determinant that a user can override."""
    return {each.name: each.unit for each in declarations() if each.overridable}
