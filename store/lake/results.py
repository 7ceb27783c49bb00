"""The lake's results: a file for each table and day, written only if it differs from the one before."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
from msgspec.structs import replace

from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results, ResultTable
from store.catalog import Blob, Blobs, Version
from store.home import Home
from store.lake import blobs
from store.lake.inputs import by_day

_NOISE = 1e-7  # well below the six decimals that are published
_AT_ONCE = 4  # a small file spends most of its time waiting for the disk

Dated = dict[date | None, Blobs]
Rows = pl.DataFrame | pl.LazyFrame
Large = Iterable[tuple[str, date, pl.LazyFrame]]
"""A table and day of interval detail that is too large to hold."""


def write_results(home: Home, stem: str, results: Results, before: Mapping[Any, Blobs], large: Large = ()) -> Dated:
    """Each day's files. One whose rows are unchanged keeps its path, and is mended in place if it is damaged."""
    written: Dated = {}

    def write(name: str, day: date | None, rows: Rows, digest: str | None = None) -> tuple[date | None, str, Blob]:
        earlier, path = (
            before.get(day, {}),
            f"results/{name}/{f'trading_day={day}' if day else 'undated'}/{stem}.parquet",
        )
        if (old := earlier.get(name)) and not blobs.is_intact(home, old):
            is_same = old.digest == digest if digest else _daily_paths(written.get(day, {})) == _daily_paths(earlier)
            is_borrowed = Path(old.path).is_absolute()  # by a dry run, which must not write to it
            path = old.path if is_same and not is_borrowed else path
        elif old and _is_unchanged(home, old, rows, digest):
            return day, name, replace(old, digest=digest)
        return day, name, replace(blobs.write(home, path, rows), digest=digest)

    def note(files: Iterable[tuple[date | None, str, Blob]]) -> None:
        for day, name, blob in list(files):
            written.setdefault(day, {})[name] = blob

    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for detail in (False, True):  # detail has no digest, so the other files tell whether it is the same
            note(pool.map(lambda piece: write(*piece), _pieces(results, detail=detail)))
    note(write(*each) for each in large if blobs.height_of(each[2]))
    return written


def _pieces(results: Results, *, detail: bool) -> Iterator[tuple[str, date | None, pl.DataFrame, str | None]]:
    for name, rows in results.items():
        if (table := RESULT_TABLES[name]).detail == detail and rows.height:
            in_order = rows.sort(table.order, maintain_order=True) if table.order else rows
            digests = {} if detail else _digests(in_order)
            yield from ((name, day, piece, digests.get(day)) for day, piece in by_day(in_order).items())


def read_results(home: Home, table: ResultTable, files: Iterable[Blob]) -> pl.DataFrame:
    """In today's columns: one that was added after a file was written is null there."""
    pieces = [rows.cast({pl.Enum: pl.String, pl.Categorical: pl.String}) for rows in blobs.read_many(home, files)]
    if not pieces:
        return table.empty()
    return pl.concat([table.empty(), *pieces], how="diagonal_relaxed", rechunk=True).select(list(table.columns))


def results_of(home: Home, name: str, versions: Iterable[Version]) -> pl.DataFrame:
    return read_results(home, RESULT_TABLES[name], (blob for version in versions for blob in version.files(name)))


def unchanged_apart(results: Results, before: Mapping[Any, Blobs]) -> tuple[Dated, Results]:
    """The files whose digests show them to be unchanged, which are not opened; and the rest of the rows."""
    kept: Dated = {}
    rest = dict(results)
    for name, rows in results.items():
        digests = _digests(rows) if rows.height and not RESULT_TABLES[name].detail else {}
        earlier = {day: blob for day in digests if (blob := before.get(day, {}).get(name))}
        if days := [day for day, blob in earlier.items() if blob.digest == digests[day]]:
            rest[name] = rows.filter(
                ~pl.col("trading_day").is_in(pl.Series(days, dtype=pl.Date).implode(), nulls_equal=True)
            )
        for day in days:
            kept.setdefault(day, {})[name] = earlier[day]
    return kept, rest


def error_counts(results: Results) -> dict[date | None, int]:
    findings = results.get("findings", RESULT_TABLES["findings"].empty())
    return dict(findings.filter(severity="error").group_by("trading_day").len().rows())


def _digests(rows: pl.DataFrame) -> dict[date | None, str]:
    sums = rows.group_by("trading_day").agg(digest=pl.struct(rows.columns).hash().cast(pl.Int128).sum())
    return {day: f"{digest:x}" for day, digest in sums.rows()}


def _daily_paths(files: Blobs) -> set[str]:
    return {blob.path for name, blob in files.items() if not RESULT_TABLES[name].detail}


def _is_unchanged(home: Home, blob: Blob, rows: Rows, digest: str | None) -> bool:
    if blob.rows != blobs.height_of(rows):
        return False
    if digest and digest == blob.digest:
        return True
    stored = blobs.read(home, blob) if isinstance(rows, pl.DataFrame) else blobs.scan(home, blob)
    names = rows.collect_schema().names()
    return stored.collect_schema().names() == names and all(
        _is_same(_column(stored, name), _column(rows, name)) for name in names
    )


def _column(rows: Rows, name: str) -> pl.Series:
    return (rows if isinstance(rows, pl.DataFrame) else rows.select(name).collect(engine="streaming"))[name]


def _is_same(old: pl.Series, new: pl.Series) -> bool:
    if old.dtype != new.dtype:
        return old.cast(pl.String).equals(new.cast(pl.String))
    if old.equals(new):
        return True
    return old.dtype.is_float() and old.is_null().equals(new.is_null()) and bool(((old - new).abs() < _NOISE).all())
