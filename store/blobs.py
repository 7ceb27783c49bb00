"""Parquet files of the lake. Each is checked against its checksum when it is read."""

import io
from contextlib import suppress

import polars as pl

from store import damage, disk
from store.catalog import Blob
from store.damage import is_intact
from store.home import Home

__all__ = ["is_intact", "read", "write"]


def write(home: Home, path: str, rows: pl.DataFrame) -> Blob:
    buffer = io.BytesIO()
    rows.write_parquet(buffer, compression="lz4")
    content = buffer.getbuffer()
    disk.write_durably(home.lake / path, content)
    return Blob(path=path, size=len(content), checksum=damage.checksum(content), rows=rows.height)


def read(home: Home, blob: Blob) -> pl.DataFrame:
    with suppress(FileNotFoundError):
        content = (home.lake / blob.path).read_bytes()
        if damage.checksum(content) == blob.checksum:
            return pl.read_parquet(io.BytesIO(content))
    raise damage.DamagedFileError(damage.told(home, home.catalog(), [blob])[0], blob.path)
