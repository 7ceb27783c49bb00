"""Which marked rules each charge depends on. `make docs` writes bearings.csv."""

import csv
from collections.abc import Collection
from importlib.resources import files

VALUE = "tariff value "
MARKS = {
    "R": "our reading of the tariff's text",
    "U": "rests on text that we do not hold",
    "seen": "a later rule, which a document confirms",
    "recalled": "a later rule, which no document that we hold confirms",
}


def charges_by_rule(charges: Collection[str]) -> dict[str, list[str]]:
    """By a declaration's name, or by VALUE and a tariff value's: those of some charges that depend on it."""
    found: dict[str, list[str]] = {}
    for row in csv.DictReader(files("schemas").joinpath("bearings.csv").read_text(encoding="utf-8").splitlines()):
        if row["charge"] in charges:
            found.setdefault(row["rule"], []).append(row["charge"])
    return found
