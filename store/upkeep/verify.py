"""Checking every file of a home against its checksum."""

from pathlib import Path

import duckdb

from schemas.errors import MakewholeError
from store import catalog_files
from store.catalog import Catalog
from store.home import Home
from store.lake.inputs import InputLake
from store.publishing.database import connect
from store.upkeep import damage, housekeeping


def verify(home: Home, catalog: Catalog) -> tuple[list[str], list[str]]:
    """The faults, each with its fix; and notes on damaged inputs that no amount needs."""
    needed = housekeeping.needed(catalog, InputLake(home, catalog))
    faults = damage.told(home, catalog, damage.among(home, catalog, needed, thoroughly=True))
    faults += [f"{damage.what_is_wrong(path)}. `makewhole run` writes it again." for path in _others(home, catalog)]
    paths = {blob.path for blob in needed}
    spare = (part for delivery in catalog.deliveries for part in delivery.parts if part.path not in paths)
    notes = [
        f"{damage.what_is_wrong(home.lake / part.path)}. Its rows were withdrawn or replaced, so no amount needs it."
        for part in damage.among(home, catalog, spare, thoroughly=True)
    ]
    return faults, notes


def _others(home: Home, catalog: Catalog) -> list[Path]:
    catalogs = catalog_files.damaged(home.lake) if catalog.runs else []
    return catalogs if _database_is_sound(home, catalog) else [*catalogs, home.database]


def _database_is_sound(home: Home, catalog: Catalog) -> bool:
    if catalog.published is None:
        return True
    if catalog.published.checksum:
        return damage.checksum_of(home.database) == catalog.published.checksum
    try:  # an earlier release recorded no checksum, but DuckDB checks each block that it reads
        with connect(home) as db:
            for (name,) in db.execute("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'stored'").fetchall():
                db.execute(f'SELECT max(hash(each)) FROM stored."{name}" AS each').fetchall()
    except (duckdb.Error, MakewholeError):
        return False
    return True
