"""The findings that a run reports: the errors of the days that it is about, and the warnings that it made."""

import re

import duckdb
import polars as pl

from flows.running.context import RunContext
from schemas.file_warnings import SO_TOO
from store.catalog import Version
from store.lake import comparisons
from store.lake.results import results_of
from store.publishing import records
from store.publishing.inserting import Stream
from store.views.warnings import ONCE_EACH

_SAID_OTHERWISE = ["file_refused", "day_failed"]
_OF_ONE_FILE = pl.col("message").str.replace(SO_TOO, "")


def gather_findings(current: RunContext) -> None:
    """Errors are listed for as long as they stand. Warnings are only counted, and only by the run that made them."""
    summary, versions = current.summary, _versions(current)
    standing = _standing(current)
    with_errors = results_of(current.home, "findings", (each for each in versions if each.errors))
    summary.errors = _as_lines(pl.concat([standing, with_errors]).filter(severity="error"))
    summary.held = sum(version.held for version in versions)
    summary.warnings = _count_once_each(_warnings_made(current, standing))


def list_findings(current: RunContext) -> None:
    """All of them, for a run that publishes no view in which to look them up."""
    summary = current.summary
    found = pl.concat([_standing(current), results_of(current.home, "findings", _versions(current))])
    found = found.filter(~_OF_ONE_FILE.is_in([re.sub(SO_TOO, "", note) for note in summary.notes]))
    errors = found.filter(severity="error").sort("trading_day", maintain_order=True)
    listed = (f"Error: {line} [{code}]" for code, line in zip(errors["code"], _as_lines(errors), strict=True))
    summary.findings = [*listed, *_once_each(found)]


def _warnings_made(current: RunContext, standing: pl.DataFrame) -> pl.DataFrame:
    home, catalog, summary = current.home, current.catalog, current.summary
    days = {*summary.settled, *summary.restated}
    made, code = catalog.newest_versions(days).values(), pl.col("code")
    of_its_files = [text for each in catalog.deliveries if each.run_id == summary.run_id for text in each.warnings]
    compared = comparisons.read(home, catalog, comparisons.COMPARISON_FINDINGS)["code"].implode()
    is_made = (
        pl.when(code == "file_warning")
        .then(_OF_ONE_FILE.is_in(of_its_files))
        .when(code.is_in(compared))
        .then(pl.col("trading_day").is_in(summary.compared))
        .otherwise(bool(days or summary.ingested))  # those of the ledgers
    )
    return pl.concat([standing.filter(is_made), results_of(current.home, "findings", made)])


def _count_once_each(findings: pl.DataFrame) -> int:
    """As many as `_once_each` lists, without the cost of opening DuckDB."""
    said = findings.filter(severity="warning").select("resource_id", "code", "message").unique()
    later = said.filter(code="later_tariff")
    return said.height - (later.height - 1 if later["message"].n_unique() > 1 else 0)


def _once_each(findings: pl.DataFrame) -> list[str]:
    if not (findings["severity"] == "warning").any():
        return []
    with duckdb.connect() as db:
        db.register("findings", Stream(findings))
        subject = "nullif(concat_ws(' ', days, resource_id), '')"
        rows = db.execute(f"SELECT concat_ws(': ', {subject}, message), code FROM ({ONCE_EACH})").fetchall()
    return [f"Warning: {line} [{code}]" for line, code in rows]


def _versions(current: RunContext) -> list[Version]:
    days = {*current.asked_about, *current.summary.settled, *current.summary.restated}
    # A day with no work of its own has only ledger entries, whose files name no trading day.
    return [v for day, v in current.catalog.newest_versions().items() if day in days or (v.errors and not v.own)]


def _standing(current: RunContext) -> pl.DataFrame:
    return records.standing_findings(current.home, current.catalog).filter(~pl.col("code").is_in(_SAID_OTHERWISE))


def _as_lines(findings: pl.DataFrame) -> list[str]:
    subject = pl.concat_str("trading_day", "resource_id", separator=" ", ignore_nulls=True).replace("", None)
    return findings.select(pl.concat_str(subject, "message", separator=": ", ignore_nulls=True)).to_series().to_list()
