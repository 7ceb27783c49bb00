"""The closes and the small inputs of the month's end, as the tables that are published whole each time."""

import polars as pl

from schemas.tables.shares import faults
from store.catalog import Catalog
from store.home import Home
from store.lake import closes
from store.lake.inputs import InputLake
from store.views.books import ACCOUNTS, CLOSES, ISO_INVOICES, SHARES
from store.views.relations import Relation


def published_tables(home: Home, catalog: Catalog, lake: InputLake) -> dict[Relation, pl.DataFrame]:
    given = {table: _if_sound(catalog, lake, table) for table in (ACCOUNTS, SHARES, ISO_INVOICES)}
    return {CLOSES: closes.published_rows(home, catalog), **given}


def findings(catalog: Catalog, lake: InputLake) -> list[tuple[object, ...]]:
    """A faulty file of shares is refused, but a withdrawal can still leave shares that do not hold."""
    shares = _if_sound(catalog, lake, SHARES)
    found = faults(shares, set(lake.whole("resources")["resource_id"])) if shares.height else ()
    return [
        (None, name, "error", "shares_not_used", f"{catalog.deliveries[number - 1].path}, line {line}: {message}")
        for name, number, line, message in found
    ]


def _if_sound(catalog: Catalog, lake: InputLake, table: Relation) -> pl.DataFrame:
    is_damaged = any(source.part.path in catalog.damaged for source in lake.sources(table.name))
    return table.frame([]) if is_damaged else lake.whole(table.name)
