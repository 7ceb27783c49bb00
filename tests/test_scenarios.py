"""Each folder of `scenarios/` is a made-up inbox with results worked out from the tariff.

`expected/VIEW.csv` (or `VIEW.anything.csv`) lists rows. Its value columns are those that end in a unit or `factor`;
they are summed over the result rows that match the other columns, and no matching row counts as zero. An empty value
is not checked, and `why` is a comment. A file with no value column lists rows that must exist. In addition, every
statement line of a charge that the scenario names must be expected, and so must every error.
"""

import csv
from decimal import Decimal, InvalidOperation
from pathlib import Path

import polars as pl
import pytest

import makewhole
from schemas.calendar import PACIFIC

SCENARIOS = sorted(path.parent for path in (Path(__file__).parent / "scenarios").glob("**/inbox"))
VALUE_ENDINGS = ("_usd", "mwh", "factor", "usd_per_hour", "per_mmbtu", "per_tonne")
TOLERANCE = Decimal("0.0005")  # less than a cent, so statement lines must be exact


def normal(cell):
    text = "" if cell is None else str(cell)
    try:
        return Decimal(text)
    except InvalidOperation:
        return text.lower() if text in ("True", "False") else text


def as_text_times(rows):
    return rows.with_columns(pl.col(pl.Datetime).dt.convert_time_zone(PACIFIC).dt.strftime("%Y-%m-%d %H:%M")).to_dicts()


def matches(row, wanted, keys):
    return all(normal(row[key]) == normal(wanted[key]) for key in keys)


def differences(path, results):
    with path.open(newline="", encoding="utf-8") as file:
        expected = list(csv.DictReader(file))
    view = path.name.split(".")[0]
    rows = as_text_times(results[view])
    values = [name for name in expected[0] if name.endswith(VALUE_ENDINGS)]
    keys = [name for name in expected[0] if name not in (*values, "why")]
    for wanted in expected:
        found = [row for row in rows if matches(row, wanted, keys)]
        if not values and not found:
            yield f"{path.name}: no row {wanted}"
        for name in filter(wanted.get, values):
            got = sum(normal(row[name] or 0) for row in found)
            if abs(got - Decimal(wanted[name])) > TOLERANCE:
                yield f"{path.name}: {name} is {got} in {wanted}"
    if view == "statement_lines":
        charges = {wanted["charge"] for wanted in expected}
        for row in rows:
            if row["charge"] in charges and not any(matches(row, wanted, keys) for wanted in expected):
                yield f"{path.name}: did not expect {row}"


def expected_errors(scenario):
    path = scenario / "expected" / "findings.csv"
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else []
    return {(row["resource_id"], row["code"]) for row in rows}


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.name)
def test_scenario(scenario):
    results = makewhole.settle(makewhole.read(scenario / "inbox"))
    errors = results["findings"].filter(severity="error").to_dicts()
    assert [row for row in errors if (row["resource_id"] or "", row["code"]) not in expected_errors(scenario)] == []
    expected = sorted(scenario.glob("expected/*.csv"))
    assert expected
    assert [difference for path in expected for difference in differences(path, results)] == []
