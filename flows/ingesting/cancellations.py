"""A cancellation that matches nothing leaves in force whatever it was meant to take back."""

from collections.abc import Iterator, Sequence

import polars as pl

from readers.reading import more_like_it, printable
from schemas.errors import did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.tables.curtailments import IS_REPORTED
from store.catalog import Delivery
from store.home import Home
from store.lake import blobs
from store.lake.inputs import read_parts

_IS_CANCELLED = pl.col("status") == "cancelled"


def unmatched(home: Home, deliveries: Sequence[Delivery], run_id: int) -> Iterator[str]:
    """A note for each file and table of a run. CAISO's outage report lists cards that we may never have had."""
    names = {part.table for each in deliveries if each.run_id == run_id for part in each.parts}
    for table in (e for e in INPUT_TABLES.values() if e.name in names and e.by_id and "status" in e.columns):
        parts = [(part, each) for each in deliveries for part in each.parts if part.table == table.name]
        new = [(part, each.number) for part, each in parts if each.run_id == run_id and not each.withdrawn]
        if not new:
            continue
        cancelled = read_parts(home, *zip(*new, strict=True)).filter(_IS_CANCELLED)
        cancelled = cancelled.filter(~IS_REPORTED) if table.name == "outages" else cancelled
        if cancelled.is_empty():
            continue
        key = table.key[0]
        # An old delivery that is damaged, and that no amount rests on, must not stop the run.
        intact = [(part, each.number) for part, each in parts if not each.withdrawn and blobs.is_intact(home, part)]
        given = read_parts(home, *zip(*intact, strict=True)).filter(~_IS_CANCELLED)
        lost = cancelled.join(given, on=key, how="anti", maintain_order="left")
        for (number,), rows in lost.partition_by("delivery", as_dict=True).items():
            first = rows.row(0, named=True)
            path = next(each.path for each in deliveries if each.number == number)
            place = ", ".join(filter(None, (path, first["member"], f"line {first['line']}")))
            hint = did_you_mean(first[key], given[key].unique().sort().to_list())
            yield printable(
                f"{place}: {key} {first[key]} is cancelled, but no file has given it, so nothing is taken back"
                f"{more_like_it(rows.n_unique(key) - 1)}. Check the identifier.{hint}"
            )
