"""The catalog's records and the small inputs, as the tables that are published whole each time."""

import json
from contextlib import suppress

import polars as pl
from msgspec.structs import astuple

from schemas.file_warnings import each_once, without_those_of_loads
from schemas.results import RESULT_TABLES
from schemas.results.summaries import IsoAmounts
from schemas.tables.shares import faults
from schemas.tariff.values import TariffValues
from store.catalog import Catalog
from store.home import Home
from store.lake import blobs, closes, comparisons
from store.lake.inputs import InputLake
from store.lake.results import read_results
from store.upkeep import damage, housekeeping
from store.views.books import ACCOUNTS, CLOSES, ISO_INVOICES, SHARES
from store.views.listing import DELIVERIES, RESOURCES, RUNS, STANDING_FINDINGS, TARIFF_VALUES, VERSIONS
from store.views.relations import Relation

ISO_AMOUNTS = Relation("iso_amounts", IsoAmounts)


def records(home: Home, catalog: Catalog, lake: InputLake) -> dict[Relation, pl.DataFrame]:
    # First, as reading the closes may find damage.
    books = {CLOSES: closes.published_rows(home, catalog)}
    books |= {table: _if_sound(catalog, lake, table) for table in (ACCOUNTS, SHARES, ISO_INVOICES)}
    of_shares = _share_findings(catalog, lake, books[SHARES])
    return {
        **books,
        RUNS: RUNS.frame([astuple(run) for run in catalog.runs]),
        DELIVERIES: _deliveries(catalog),
        VERSIONS: _versions(catalog),
        TARIFF_VALUES: _tariff_values(lake.values),
        RESOURCES: lake.whole("resources").sort("resource_id", "first_day"),
        STANDING_FINDINGS: pl.concat(
            [standing_findings(home, catalog), _damage_findings(home, catalog, lake), of_shares]
        ),
        **comparisons.published_tables(home, catalog, lake),
    }


def iso_amounts(home: Home, catalog: Catalog) -> pl.DataFrame:
    name = ISO_AMOUNTS.name
    return blobs.read(home, catalog.undated[name]) if _is_sound(catalog, name) else ISO_AMOUNTS.frame([])


def standing_findings(home: Home, catalog: Catalog) -> pl.DataFrame:
    """Findings that belong to no version: about files, failed days and the home as a whole."""
    rows: list[tuple[object, ...]] = [
        (None, None, "error" if refused.skipped else "warning", "file_refused", refused.message)
        for refused in catalog.refused.values()
    ]
    rows += [(day, None, "error", "day_failed", state.failure) for day, state in catalog.days.items() if state.failure]
    current = {delivery.path: delivery for delivery in catalog.deliveries if not delivery.withdrawn}
    warnings = [text for each in current.values() for text in each.warnings]
    with suppress(damage.DamagedFileError):
        warnings = without_those_of_loads(warnings, lambda: InputLake(home, catalog).whole("resources"))
    rows += [(None, None, "warning", "file_warning", text) for text in each_once(warnings)]
    undated = [catalog.undated["findings"]] if _is_sound(catalog, "findings") else []
    compared = comparisons.read(home, catalog, comparisons.COMPARISON_FINDINGS)
    return pl.concat([STANDING_FINDINGS.frame(rows), read_results(home, RESULT_TABLES["findings"], undated), compared])


def _is_sound(catalog: Catalog, undated: str) -> bool:
    return undated in catalog.undated and catalog.undated[undated].path not in catalog.damaged


def _if_sound(catalog: Catalog, lake: InputLake, table: Relation) -> pl.DataFrame:
    is_damaged = any(source.part.path in catalog.damaged for source in lake.sources(table.name))
    return table.frame([]) if is_damaged else lake.whole(table.name)


def _share_findings(catalog: Catalog, lake: InputLake, shares: pl.DataFrame) -> pl.DataFrame:
    """A faulty file of shares is refused, but a withdrawal can still leave shares that do not hold."""
    found = faults(shares, set(lake.whole("resources")["resource_id"])) if shares.height else ()
    rows = [
        (None, name, "error", "shares_not_used", f"{catalog.deliveries[number - 1].path}, line {line}: {message}")
        for name, number, line, message in found
    ]
    return STANDING_FINDINGS.frame(rows)


def _damage_findings(home: Home, catalog: Catalog, lake: InputLake) -> pl.DataFrame:
    """The views go without a file that is damaged, so they must say so."""
    paths = set(catalog.damaged)
    files = {blob.path: blob for blob in housekeeping.needed(catalog, lake) if blob.path in paths} if paths else {}
    messages = damage.told(home, catalog, files.values()) if files else []
    return STANDING_FINDINGS.frame([(None, None, "error", "file_damaged", message) for message in messages])


def _deliveries(catalog: Catalog) -> pl.DataFrame:
    rows = []
    for each in catalog.deliveries:
        tables = ", ".join(sorted({part.table for part in each.parts}))
        count = sum(part.rows for part in each.parts)
        rows.append((each.number, each.run_id, each.path, each.sha256, each.arrived_at, tables, count, each.withdrawn))
    return DELIVERIES.frame(rows)


def _versions(catalog: Catalog) -> pl.DataFrame:
    rows = []
    for day, state in sorted(catalog.days.items()):
        for each in state.versions:
            made_from = (",".join(map(str, each.deliveries)), json.dumps(each.tariff_values), each.code_version)
            is_newest = each is state.versions[-1]
            rows.append((day, each.number, is_newest, each.run_id, each.held, each.errors, *made_from, each.pruned))
    return VERSIONS.frame(rows)


def _tariff_values(values: TariffValues) -> pl.DataFrame:
    return TARIFF_VALUES.frame(
        [(v.name, v.first_day, v.value or None, v.section, v.mark or "tariff", v.description) for v in values.all()]
    )
