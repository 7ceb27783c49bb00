"""The lake's closes. Nothing can work one out again, so each is kept twice, and a reopened one is never erased.

The catalog names them among its undated files, which every release checks and none deletes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath

import polars as pl
from msgspec.structs import replace

from store import disk
from store.catalog import Blob, Catalog
from store.home import Home
from store.lake import blobs
from store.upkeep import damage
from store.views.books import CLOSES

_COPIES = ("", "_copy")
_FIRST = "first"


@dataclass(frozen=True)
class Close:
    month: date
    files: tuple[Blob, ...]

    @property
    def is_first(self) -> bool:
        """The books begin with it: no earlier trading month is ever booked."""
        return self.files[0].digest == _FIRST

    def read(self, home: Home) -> pl.DataFrame:
        return blobs.read(home, self.sound_file(home) or self.files[0])

    def sound_file(self, home: Home) -> Blob | None:
        return next((blob for blob in self.files if blobs.is_intact(home, blob)), None)


def of(catalog: Catalog) -> list[Close]:
    """Those that stand, oldest first."""
    months = sorted({date.fromisoformat(name.split("/")[1][:10]) for name in catalog.undated if _stands(name)})
    return [Close(month, tuple(catalog.undated[name] for name in _names(month))) for month in months]


def keep(home: Home, catalog: Catalog, run_id: int, month: date, rows: pl.DataFrame, *, is_first: bool) -> None:
    """It stands once the catalog is committed."""
    for name in _names(month):
        blob = blobs.write(home, f"{damage.CLOSES}/run{run_id}-{PurePath(name).name}.parquet", rows)
        catalog.undated[name] = replace(blob, digest=_FIRST if is_first else None)


def reopen(catalog: Catalog, month: date) -> None:
    """Its files stay in the lake, as a record."""
    paths = [catalog.undated.pop(name).path for name in _names(month)]
    catalog.damaged = [path for path in catalog.damaged if path not in paths]


def mend(home: Home, catalog: Catalog) -> None:
    """Write each file that is known to be damaged again, from its copy."""
    for close in of(catalog):
        for blob in (each for each in close.files if each.path in catalog.damaged):
            if sound := close.sound_file(home):
                disk.write_durably(home.lake / blob.path, (home.lake / sound.path).read_bytes())


def published_rows(home: Home, catalog: Catalog) -> pl.DataFrame:
    """Without a close of which both files are lost, as a finding then says."""
    pieces = [CLOSES.frame([])]
    for close in of(catalog):
        if sound := close.sound_file(home):
            pieces.append(blobs.read(home, sound))
        else:
            catalog.damaged = list(dict.fromkeys([*catalog.damaged, *(blob.path for blob in close.files)]))
    return pl.concat(pieces, how="diagonal_relaxed")


def _names(month: date) -> Iterator[str]:
    return (f"{damage.CLOSES}/{month}{copy}" for copy in _COPIES)


def _stands(name: str) -> bool:
    return name.startswith(f"{damage.CLOSES}/")
