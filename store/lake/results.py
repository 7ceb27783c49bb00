"""The lake's results: a file for each table and day, written only if it differs from the one before."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from msgspec.structs import replace

from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results, ResultTable
from store import disk
from store.catalog import Blob, Blobs
from store.home import Home
from store.lake import blobs
from store.lake.inputs import by_day

_NOISE = 1e-7  # well below the six decimals that are published
_AT_ONCE = 4  # a small file spends most of its time waiting for the disk

Dated = dict[date | None, Blobs]


def write_results(home: Home, stem: str, results: Results, before: Mapping[Any, Blobs]) -> Dated:
    """Each day's files. One whose rows are unchanged keeps its path, and is mended in place if it is damaged."""
    written: Dated = {}

    def write(table: ResultTable, digests: Mapping[date | None, str], day: date | None, piece: pl.DataFrame) -> Blob:
        earlier, digest = before.get(day, {}), digests.get(day)
        path = _path(table.name, day, stem)
        if (old := earlier.get(table.name)) and not blobs.is_intact(home, old):
            same = _daily_paths(written.get(day, {})) == _daily_paths(earlier) if table.detail else old.digest == digest
            path = _mended(old, path) if same else path
        elif old and _is_unchanged(home, old, piece, digest):
            return replace(old, digest=digest)
        return replace(blobs.write(home, path, piece), digest=digest)

    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for name in sorted(results, key=lambda name: RESULT_TABLES[name].detail):
            table, rows = RESULT_TABLES[name], results[name]
            if rows.is_empty():
                continue
            rows = rows.sort(table.order, maintain_order=True) if table.order else rows
            pieces, of_table = by_day(rows), partial(write, table, {} if table.detail else _digests(rows))
            files = list((pool.map if len(pieces) > 1 else map)(of_table, pieces, pieces.values()))
            for day, blob in zip(pieces, files, strict=True):
                written.setdefault(day, {})[name] = blob
    return written


def write_detail(
    home: Home,
    stem: str,
    day: date,
    name: str,
    pieces: Sequence[Blob | pl.DataFrame],
    without: Collection[str],
    files: Blobs,
    earlier: Blobs,
) -> None:
    """Add to a day's other `files` the interval detail that is too large to hold, `without` some resources' rows."""
    scans = (blobs.scan(home, each) if isinstance(each, Blob) else each.lazy() for each in pieces)
    rows = pl.concat(each.cast({pl.Enum: pl.String}) for each in scans)
    if without and "resource_id" in RESULT_TABLES[name].columns:
        rows = rows.filter(~pl.col("resource_id").is_in(list(without)).fill_null(False))
    old, path = earlier.get(name), _path(name, day, stem)
    is_intact = old is not None and blobs.is_intact(home, old)
    if old and not is_intact and _daily_paths(files) == _daily_paths(earlier):
        path = _mended(old, path)
    new = files[name] = blobs.write(home, path, rows)
    if not new.rows:
        del files[name]
    elif old and is_intact and _have_same_rows(home, old, new):
        files[name] = old
    else:
        return
    if not old or path != old.path:
        disk.delete(home.lake / path)


def _path(name: str, day: date | None, stem: str) -> str:
    return f"results/{name}/{f'trading_day={day}' if day else 'undated'}/{stem}.parquet"


def _mended(damaged: Blob, otherwise: str) -> str:
    """A file that a dry run has borrowed must not be written to."""
    return otherwise if Path(damaged.path).is_absolute() else damaged.path


def _have_same_rows(home: Home, old: Blob, new: Blob) -> bool:
    """A column at a time."""
    if old.checksum == new.checksum or old.rows != new.rows:
        return old.checksum == new.checksum
    both = [blobs.scan(home, each) for each in (old, new)]
    names, others = (each.collect_schema().names() for each in both)
    return names == others and all(_is_same(*(e.select(name).collect().to_series() for e in both)) for name in names)


def read_results(home: Home, table: ResultTable, files: Iterable[Blob]) -> pl.DataFrame:
    """In today's columns: one that was added after a file was written is null there."""
    pieces = [rows.cast({pl.Enum: pl.String}) for rows in blobs.read_many(home, files)]
    if not pieces:
        return table.empty()
    return pl.concat([table.empty(), *pieces], how="diagonal_relaxed", rechunk=True).select(list(table.columns))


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


def _is_unchanged(home: Home, blob: Blob, rows: pl.DataFrame, digest: str | None) -> bool:
    if blob.rows != rows.height:
        return False
    if digest and digest == blob.digest:
        return True
    stored = blobs.read(home, blob)
    return stored.columns == rows.columns and all(map(_is_same, stored, rows))


def _is_same(old: pl.Series, new: pl.Series) -> bool:
    if old.dtype != new.dtype:
        return old.cast(pl.String).equals(new.cast(pl.String))
    if old.equals(new):
        return True
    return old.dtype.is_float() and old.is_null().equals(new.is_null()) and bool(((old - new).abs() < _NOISE).all())
