"""Files of one run that say different things about the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from schemas import spans
from schemas.input_table import InputTable

_TIMES = ("start", "end", "trading_day", "first_day", "last_day")
_RATE_DIGITS = 9  # prorating a spread amount is not exact in binary


@dataclass(frozen=True)
class Disagreement:
    """Two files, by their place in the list, and the first lines at which they differ."""

    first: int
    second: int
    first_line: int
    second_line: int
    about: str


def between_files(table: InputTable, rows: Sequence[pl.DataFrame]) -> list[Disagreement]:
    """One entry for each pair of files that disagree. `rows` holds each file's rows in standard form."""
    if len(rows) < 2:
        return []
    ranged = pl.concat(spans.with_ranges(table, each).with_columns(file=at) for at, each in enumerate(rows))
    said = pl.struct(name for name in table.columns if name not in _TIMES).hash()
    ranged = spans.cut(ranged.filter(spans.overlapping(ranged, table.key)), table.key, table.spread)
    things = ranged.group_by(*table.key, "lo", "file").agg(pl.col("line").min(), said=said.sum())
    pairs = things.join(things, on=[*table.key, "lo"], nulls_equal=True)
    pairs = pairs.filter(pl.col("file") < pl.col("file_right"), pl.col("said") != pl.col("said_right"))
    pairs = pairs.sort("file", "file_right", "line").unique(["file", "file_right"], keep="first", maintain_order=True)
    return [
        Disagreement(row["file"], row["file_right"], row["line"], row["line_right"], table.name)
        for row in pairs.iter_rows(named=True)
    ]
