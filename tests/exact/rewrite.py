"""Other ways to write the same facts."""

import csv
from decimal import Decimal

from tests.exact.fleets.rows import span, text
from tests.reference.clock import slots_of_span

SPAN_TABLES = ("lmps", "energy_bids", "commitments", "awards", "meter")


def shuffled(rows_by_table, rng):
    names = rng.sample(sorted(rows_by_table), len(rows_by_table))
    return {name: rng.sample(rows_by_table[name], len(rows_by_table[name])) for name in names}


def in_intervals(row):
    """A row for each interval of the span, unless its MWh cannot be shared out in decimals."""
    slots = slots_of_span(row)
    share = {"mwh": text(round(Decimal(row["mwh"]) / len(slots), 6))} if "mwh" in row else {}
    if share and Decimal(share["mwh"]) * len(slots) != Decimal(row["mwh"]):
        return [row]
    return [row | span(slot, slot + 1) | share for slot in slots]


def with_split_spans(rows_by_table):
    split = {name: [part for row in rows_by_table[name] for part in in_intervals(row)] for name in SPAN_TABLES}
    return rows_by_table | split


def write_files(folder, rows_by_table, suffix=""):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in rows_by_table.items():
        if rows:
            with (folder / f"{name}{suffix}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
    return folder
