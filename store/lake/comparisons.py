"""The lake's comparisons with the ISO's statements: files for each day, which belong to no version of it."""

from collections.abc import Mapping
from datetime import date

import polars as pl
from msgspec.structs import replace

from schemas.names_in_force import names_in_force
from schemas.results.disputes import DIFFERENCE, MATCH, NOT_CHECKED
from schemas.results.statement import Findings
from schemas.tariff.statements import Deadlines
from store.catalog import Blob, Catalog
from store.home import Home
from store.lake import blobs
from store.lake.inputs import InputLake
from store.lake.worklist import worklist_tables
from store.views.disputes import (
    COMPARED_LINES,
    DIFFERENCE_CAUSES,
    FILED_DISPUTES,
    MONTHLY_CODES,
    STATEMENT_CALENDAR,
)
from store.views.relations import Relation

COMPARISON_FINDINGS = Relation("comparison_findings", Findings)
_KEPT = (COMPARED_LINES, DIFFERENCE_CAUSES, COMPARISON_FINDINGS)


def files_of(catalog: Catalog, table: Relation) -> dict[date, Blob]:
    prefix = f"{table.name}/"
    named = ((name, blob) for name, blob in catalog.undated.items() if name.startswith(prefix))
    return {date.fromisoformat(name.removeprefix(prefix)): blob for name, blob in named}


def is_current(catalog: Catalog, day: date, fingerprint: str) -> bool:
    files = [catalog.undated.get(f"{table.name}/{day}") for table in _KEPT]
    is_damaged = any(blob and blob.path in catalog.damaged for blob in files)
    return files[0] is not None and files[0].digest == fingerprint and not is_damaged


def keep(
    home: Home, catalog: Catalog, run_id: int, day: date, tables: Mapping[Relation, pl.DataFrame], fingerprint: str
) -> None:
    """Each file's digest is the fingerprint of what it was made from."""
    forget(catalog, day)
    for table, rows in tables.items():
        if rows.height or table is COMPARED_LINES:
            blob = blobs.write(home, f"results/{table.name}/undated/run{run_id}-{day}.parquet", rows)
            catalog.undated[f"{table.name}/{day}"] = replace(blob, digest=fingerprint)


def forget(catalog: Catalog, day: date) -> None:
    for table in _KEPT:
        catalog.undated.pop(f"{table.name}/{day}", None)


def read(home: Home, catalog: Catalog, table: Relation, since: date = date.min) -> pl.DataFrame:
    files = (blob for day, blob in sorted(files_of(catalog, table).items()) if day >= since)
    pieces = blobs.read_many(home, (blob for blob in files if blob.path not in catalog.damaged))
    rows = pl.concat([table.frame([]), *pieces], how="diagonal_relaxed")
    return _in_todays_columns(rows) if table is COMPARED_LINES and rows["counts_as"].has_nulls() else rows


def _in_todays_columns(lines: pl.DataFrame) -> pl.DataFrame:
    """For the lines that an earlier release compared, until their day is compared again."""
    if_checked = pl.when(pl.col("kind") == "matches").then(pl.lit(MATCH)).otherwise(pl.lit(DIFFERENCE))
    return lines.with_columns(
        pl.col("counts_as").fill_null(pl.when("checked").then(if_checked).otherwise(pl.lit(NOT_CHECKED))),
        pl.col("true_up_usd").fill_null(0),
        pl.col("period").fill_null("day"),
        pl.col("by_month").fill_null(False),
    )


def monthly_codes(lake: InputLake) -> list[int]:
    given = dict(lake.whole("charge_bases").select("charge_code", "period").drop_nulls().rows())
    periods = dict.fromkeys(names_in_force().monthly_codes, "month") | given
    return sorted(code for code, period in periods.items() if period == "month")


def deadlines(lake: InputLake) -> Deadlines:
    return Deadlines.of(lake.values, lake.whole("statement_holidays"))


def published_tables(home: Home, catalog: Catalog, lake: InputLake) -> dict[Relation, pl.DataFrame]:
    lines, causes = read(home, catalog, COMPARED_LINES), read(home, catalog, DIFFERENCE_CAUSES)
    days = [day for day, state in catalog.days.items() if state.versions]
    dates = deadlines(lake)
    has_dates = lines.height or (days and lake.values.on("dispute_business_days", max(days)))
    return {
        COMPARED_LINES: lines,
        DIFFERENCE_CAUSES: causes,
        **worklist_tables(catalog, lake, lines, dates),
        STATEMENT_CALENDAR: dates.calendar(days, lines.filter(period="day"))
        if has_dates
        else STATEMENT_CALENDAR.frame([]),
        MONTHLY_CODES: MONTHLY_CODES.frame([(code,) for code in monthly_codes(lake)]),
        FILED_DISPUTES: lake.whole("disputes"),
    }
