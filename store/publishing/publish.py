"""Publishing: settlement.duckdb is built beside the old one and swapped in, so a reader sees one or the other whole."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import nullcontext
from datetime import date
from pathlib import Path

import duckdb
import polars as pl

from schemas.errors import MakewholeError
from schemas.results import RESULT_TABLES
from store.catalog import Catalog, Published, Version
from store.code_version import code_version
from store.home import Home
from store.lake import blobs
from store.lake.inputs import InputLake
from store.lake.results import read_results
from store.publishing import records
from store.publishing.draft import Draft, drafting
from store.publishing.inputs import PublishedInputs
from store.publishing.inserting import insert
from store.publishing.signals import interruptible
from store.upkeep import damage
from store.views import listing

_DAYS_AT_ONCE = 64  # bounds the memory of a rebuild
_NO_ROOM = re.compile("no space|not enough space|quota|too large", re.IGNORECASE)

Divided = Callable[..., Iterator[dict[str, pl.DataFrame]]]
"""Calls a step on some days at a time, here or on workers."""


def publish(
    home: Home, catalog: Catalog, lake: InputLake, inputs: PublishedInputs, divided: Divided, begun: Draft | None = None
) -> None:
    newest = catalog.newest_versions()
    with nullcontext(begun) if begun else drafting(home, catalog) as draft:
        try:
            db, kept = draft.ready(catalog.published)
            with interruptible(db):
                _fill(db, home, catalog, lake, kept, divided)
                inputs.fill(db)
                db.execute("COMMIT; CHECKPOINT")
            draft.swap_in()
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise MakewholeError(f"{draft.path} could not be written: {error}. {_fix(error)}") from None
    stat = home.database.stat()
    catalog.published = Published(
        size=stat.st_size,
        modified_ns=stat.st_mtime_ns,
        code_version=code_version(),
        run_id=catalog.runs[-1].run_id,
        versions={day: version.number for day, version in newest.items()},
        checksum=damage.checksum_of(home.database),
        whole=not any(Path(path).parts[1] == "statement_lines" for path in catalog.damaged),
    )
    home.commit(catalog)


def _fix(error: Exception) -> str:
    if _NO_ROOM.search(str(error)):
        return "Free some space (`makewhole prune` may help), then `makewhole run`."
    return "Check the disk and the folder's rights, then `makewhole run --repair`."


def _fill(
    db: duckdb.DuckDBPyConnection,
    home: Home,
    catalog: Catalog,
    lake: InputLake,
    kept: dict[date, int],
    divided: Divided,
) -> None:
    damaged = set(catalog.damaged)
    newest = catalog.newest_versions()
    changed = [day for day, version in newest.items() if kept.get(day) != version.number]
    if replaced := ", ".join(f"DATE '{day}'" for day in changed if day in kept):
        _execute(db, (f"DELETE FROM stored.{table.name} WHERE trading_day IN ({replaced})" for table in listing.DAILY))
    added = [catalog.days[day].versions[kept.get(day, 0) :] for day in changed]
    for tables in divided(rows_of_days, added, _DAYS_AT_ONCE, home, damaged):
        for table in (*listing.DAILY, listing.STATEMENT_HISTORY):
            insert(db, table, tables.pop(table.name))
    for table, rows in records.records(home, catalog, lake).items():
        db.execute(f"DELETE FROM stored.{table.name}")
        insert(db, table, rows)
    for detail in listing.DETAIL:
        groups = _alike_files(home, detail.name, newest.values(), without=damaged)
        _execute(db, listing.over_files(detail, home.lake, groups))


def rows_of_days(days: Sequence[Sequence[Version]], home: Home, damaged: Collection[str]) -> dict[str, pl.DataFrame]:
    """What to insert for some days, given each one's unpublished versions. A worker can do this."""
    tables = {table.name: _rows(home, table.name, [versions[-1] for versions in days]) for table in listing.DAILY}
    history = _rows(home, "statement_lines", [each for versions in days for each in versions], without=damaged)
    return {**tables, listing.STATEMENT_HISTORY.name: history}


def _alike_files(
    home: Home, name: str, versions: Iterable[Version], without: Collection[str]
) -> dict[tuple[str, ...], list[str]]:
    """A table's files by their columns. One code writes the same columns each day, so one file speaks for the rest."""
    columns = {code_version(): tuple(RESULT_TABLES[name].columns)}
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for version in versions:
        for blob in (blob for blob in version.files(name) if blob.path not in without):
            if version.code_version not in columns:
                columns[version.code_version] = tuple(blobs.read(home, blob).columns)
            groups[columns[version.code_version]].append(blob.path)
    return groups


def _rows(home: Home, name: str, versions: Sequence[Version], without: Collection[str] = ()) -> pl.DataFrame:
    files = [(version, blob) for version in versions for blob in version.files(name) if blob.path not in without]
    rows = read_results(home, RESULT_TABLES[name], (blob for _, blob in files))
    if name != "statement_lines" or not files:
        return rows
    sources = pl.DataFrame(
        [(v.number, v.run_id, blob.rows) for v, blob in files], ["version", "run_id", "rows"], orient="row"
    )
    return rows.hstack(sources.select(pl.col("version", "run_id").repeat_by("rows").explode()))


def _execute(db: duckdb.DuckDBPyConnection, statements: Iterable[str]) -> None:
    db.execute(";\n".join(statements))
