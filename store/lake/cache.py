"""`lake/cache/` spares a night from reading or working out again what has not changed. It can be deleted at any time.

The catalog does not name its files. Each has a key of all that it was made from, and a damaged one is passed over.
"""

import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from zipfile import ZipFile

import polars as pl

from schemas.hashing import short_hash
from store.code_version import code_version
from store.home import Home

MANY_FILES = 32


def key_of(*made_from: object) -> str:
    return short_hash((code_version(), pl.__version__, made_from))


def digest_of(rows: pl.DataFrame) -> str:
    """Of the rows in their order."""
    return f"{rows.schema} {rows.with_row_index('_at').hash_rows().cast(pl.Int128).sum()}"


def recall(home: Home, name: str, key: str) -> dict[str, pl.DataFrame] | None:
    found, tables = _read(home, name)
    return tables if found == key else None


def keep(home: Home, name: str, key: str, tables: Mapping[str, pl.DataFrame]) -> None:
    """Only for the holder of the home's lock."""
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        archive.writestr("key", "\n".join([key, *tables]))
        for table, rows in tables.items():
            archive.writestr(f"{table}.arrow", rows.write_ipc(None, compression="lz4").getvalue())
    with suppress(OSError):
        (home.lake / "cache").mkdir(exist_ok=True)
        (home.lake / "cache" / f"{name}.zip").write_bytes(content.getvalue())


def combined(
    home: Home, name: str, marks: Sequence[object], read_from: Callable[[int], pl.DataFrame], *, renew: bool
) -> pl.DataFrame:
    """The rows of a list of small files that grows at its end. Each has a mark, which changes if its rows do."""
    if len(marks) < MANY_FILES:
        return read_from(0)
    found, tables = _read(home, name)
    count = int(found.partition(" ")[0] or 0)
    count *= found == f"{count} {key_of(marks[:count])}"
    pieces = [tables["rows"]] if count else []
    rows = pl.concat(pieces if count == len(marks) else [*pieces, read_from(count)], rechunk=True)
    if renew and len(marks) - count >= MANY_FILES:
        keep(home, name, f"{len(marks)} {key_of(marks)}", {"rows": rows})
    return rows


def _read(home: Home, name: str) -> tuple[str, dict[str, pl.DataFrame]]:
    # An archive checks each member as it is read, and tells of damage in errors of many kinds.
    with suppress(Exception), ZipFile(home.lake / "cache" / f"{name}.zip") as archive:
        key, *names = archive.read("key").decode().split("\n")
        return key, {table: pl.read_ipc(archive.read(f"{table}.arrow")) for table in names}
    return "", {}
