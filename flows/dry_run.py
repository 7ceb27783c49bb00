"""Pricing files without storing them: the run goes into a scratch home that borrows the real one's files."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from flows.ingesting.ingest import IngestOptions, ingest
from flows.run import settle
from flows.running.context import writing
from flows.running.engine import Engine
from flows.running.findings import list_findings
from flows.running.home_rules import rules_of_settings, tables_only
from flows.running.summary import SHOWN, Summary
from schemas.errors import MakewholeError
from store.catalog import Catalog, Part
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import results_of
from store.upkeep import damage, housekeeping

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
        with writing(scratch, "dry run", engine, lambda catalog: rules_of_settings(home, catalog, paths)) as current:
            ingest(current, paths, options)
            if options.skip_refused or not current.summary.refused:
                settle(current, despite_failures=True)
                list_findings(current)
            old, new = (
                results_of(scratch, "statement_lines", each.newest_versions(current.summary.restated).values())
                for each in (before, current.catalog)
            )
    both = old.join(new, on=_LINE, how="full", coalesce=True, nulls_equal=True)
    both = both.select(
        *_LINE, before_usd=pl.col("amount_usd").fill_null(0), after_usd=pl.col("amount_usd_right").fill_null(0)
    )
    changes = both.with_columns(change_usd=pl.col("after_usd") - pl.col("before_usd"))
    return current.summary, changes.filter(pl.col("change_usd") != 0).sort(_LINE)


def _borrowed(home: Home) -> Catalog:
    """A dry run mends nothing, so it stops at a damaged file that it may need, and leaves old versions alone."""
    catalog = home.catalog()
    catalog.undated.pop("iso_amounts", None)
    in_use = catalog.paths_in_use()
    with tables_only(catalog):
        needed = housekeeping.needed(catalog, InputLake(home, catalog))
    if damaged := damage.among(home, catalog, (b for b in needed if isinstance(b, Part) or b.path in in_use)):
        raise MakewholeError("\n".join(damage.told(home, catalog, damaged[:SHOWN])))
    catalog.damaged = []
    for state in catalog.days.values():
        state.versions = state.versions[-1:]
    for delivery in catalog.deliveries:
        delivery.fetched = delivery.is_fetched
        delivery.path = (home.root / delivery.path).as_posix()
    for blob in [*catalog.result_blobs(), *(part for delivery in catalog.deliveries for part in delivery.parts)]:
        blob.path = (home.lake / blob.path).as_posix()
    return catalog
