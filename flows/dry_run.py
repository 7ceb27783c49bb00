"""Pricing files without storing them: the run goes into a scratch home that borrows the real one's files."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from flows.engine import Engine
from flows.findings import list_findings
from flows.ingest import IngestOptions, ingest
from flows.run import settle
from flows.summary import Summary
from flows.writing import writing
from schemas.results import RESULT_TABLES
from store.catalog import Catalog
from store.home import Home
from store.results import read_results

_LINE = ["trading_day", "sc_id", "resource_id", "charge", "charge_code"]


def dry_run(
    folder: Path, paths: Sequence[Path], options: IngestOptions, engine: Engine | None = None
) -> tuple[Summary, pl.DataFrame]:
    """The summary with every finding, and the statement lines that would change."""
    home = Home.at(folder)
    before = _borrowed(home) if home.lake.exists() else Catalog()
    with TemporaryDirectory(prefix="makewhole-") as temporary:
        scratch = Home.at(Path(temporary))
        with scratch.locked():
            scratch.commit(before)
        with writing(scratch, "dry run", engine) as current:
            ingest(current, paths, options)
            if options.skip_refused or not current.summary.refused:
                settle(current, despite_failures=True)
                list_findings(current)
            old, new = (_lines(scratch, catalog, current.summary.restated) for catalog in (before, current.catalog))
    both = old.join(new, on=_LINE, how="full", coalesce=True, nulls_equal=True)
    both = both.select(
        *_LINE, before_usd=pl.col("amount_usd").fill_null(0), after_usd=pl.col("amount_usd_right").fill_null(0)
    )
    changes = both.with_columns(change_usd=pl.col("after_usd") - pl.col("before_usd"))
    return current.summary, changes.filter(pl.col("change_usd") != 0).sort(_LINE)


def _borrowed(home: Home) -> Catalog:
    catalog = home.catalog()
    for delivery in catalog.deliveries:
        delivery.path = (home.root / delivery.path).as_posix()
    for blob in [*catalog.result_blobs(), *(part for delivery in catalog.deliveries for part in delivery.parts)]:
        blob.path = (home.lake / blob.path).as_posix()
    return catalog


def _lines(home: Home, catalog: Catalog, days: Sequence[date]) -> pl.DataFrame:
    versions = catalog.newest_versions()
    files = (blob for day in days if day in versions for blob in versions[day].files("statement_lines"))
    return read_results(home, RESULT_TABLES["statement_lines"], files)
