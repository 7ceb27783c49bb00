"""Parquet files of the lake. Each is checked against its checksum when it is read."""

import io
from collections.abc import Iterable
from contextlib import suppress

import polars as pl

from store import disk
from store.catalog import Blob
from store.home import Home
from store.upkeep import damage
from store.upkeep.damage import is_intact

__all__ = ["height_of", "is_intact", "read", "read_many", "scan", "write"]


def write(home: Home, path: str, rows: pl.DataFrame | pl.LazyFrame, *, lasting: bool = True) -> Blob:
    """Rows that are lazy are never all in memory. A file that only this run reads need not be `lasting`."""
    buffer = io.BytesIO()
    if isinstance(rows, pl.DataFrame):
        rows.write_parquet(buffer, compression="lz4", statistics=lasting)
    else:
        rows.sink_parquet(buffer, compression="lz4", engine="streaming")
    content = buffer.getbuffer()
    (disk.write_durably if lasting else disk.write_for_now)(home.lake / path, content)
    return Blob(path=path, size=len(content), checksum=damage.checksum(content), rows=height_of(rows))


def height_of(rows: pl.DataFrame | pl.LazyFrame) -> int:
    return (
        rows.height if isinstance(rows, pl.DataFrame) else int(rows.select(pl.len()).collect(engine="streaming").item())
    )


def read(home: Home, blob: Blob) -> pl.DataFrame:
    return pl.read_parquet(_checked(home, blob))


def scan(home: Home, blob: Blob) -> pl.LazyFrame:
    """For a large file of which a part is read at a time. A command checks it only once."""
    if (blob.path, blob.checksum) not in home.checked and not is_intact(home, blob):
        raise _damaged(home, blob)
    home.checked.add((blob.path, blob.checksum))
    return pl.scan_parquet(home.lake / blob.path, glob=False, hive_partitioning=False)


def read_many(home: Home, files: Iterable[Blob]) -> list[pl.DataFrame]:
    """In order. Files of one schema come as one frame, which costs far less than a frame for each."""
    return _alike([_checked(home, blob) for blob in files])


def _alike(contents: list[bytes]) -> list[pl.DataFrame]:
    """Files that an earlier release wrote may lack a column. They come first, so halving soon sets them apart."""
    if len(contents) < 2:
        return [pl.read_parquet(content) for content in contents]
    try:
        return [pl.read_parquet(contents)]
    except (pl.exceptions.SchemaError, pl.exceptions.ColumnNotFoundError):
        return [*_alike(contents[: len(contents) // 2]), *_alike(contents[len(contents) // 2 :])]


def _checked(home: Home, blob: Blob) -> bytes:
    with suppress(FileNotFoundError):
        with (home.lake / blob.path).open("rb", buffering=0) as file:
            content = file.read()
        if damage.checksum(content) == blob.checksum:
            return content
    raise _damaged(home, blob)


def _damaged(home: Home, blob: Blob) -> damage.DamagedFileError:
    return damage.DamagedFileError(damage.told(home, home.catalog(), [blob])[0], blob.path)
