"""Parquet files of the lake. Each is checked against its checksum when it is read."""

import hashlib
import io
from pathlib import Path

import polars as pl

from schemas.errors import MakewholeError
from store import disk
from store.catalog import Blob, Part
from store.home import Home


class DamagedFileError(MakewholeError):
    pass


def write(home: Home, path: str, rows: pl.DataFrame) -> Blob:
    buffer = io.BytesIO()
    rows.write_parquet(buffer, compression="lz4")
    content = buffer.getbuffer()
    disk.write_durably(home.lake / path, content)
    return Blob(path=path, size=len(content), checksum=_checksum(content), rows=rows.height)


def read(home: Home, blob: Blob) -> pl.DataFrame:
    content = _intact_content(home, blob)
    if content is None:
        raise damage(home, blob)
    return pl.read_parquet(io.BytesIO(content))


def is_intact(home: Home, blob: Blob) -> bool:
    return _intact_content(home, blob) is not None


def has_its_size(home: Home, blob: Blob) -> bool:
    """A check cheap enough to make of every file on every run."""
    try:
        return (home.lake / blob.path).stat().st_size == blob.size
    except FileNotFoundError:
        return False


def damage(home: Home, blob: Blob) -> DamagedFileError:
    path = home.lake / blob.path
    if isinstance(blob, Part):
        number, source = next(((d.number, d.path) for d in home.catalog().deliveries if blob in d.parts), (0, "it"))
        cure = f"ingest {source} again with `makewhole run --repair`, or give it up with `makewhole withdraw {number}`"
    else:
        day = Path(blob.path).parent.name.partition("=")[2]
        cure = f"make it again with `makewhole backfill {day}`" if day else "give it up"
        cure += (
            ". If it is of an old version, `makewhole prune --damaged` gives it up"
            if day
            else " with `makewhole prune --damaged`"
        )
    return DamagedFileError(
        f"{path} is {'damaged' if path.exists() else 'missing'}. Restore it from a backup, or {cure}."
    )


def _intact_content(home: Home, blob: Blob) -> bytes | None:
    try:
        content = (home.lake / blob.path).read_bytes()
    except FileNotFoundError:
        return None
    return content if _checksum(content) == blob.checksum else None


def _checksum(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
