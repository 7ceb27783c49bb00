"""The findings that a run reports: those of the days that it is about, and of the home as a whole."""

from collections.abc import Sequence

import polars as pl

from flows.running.context import RunContext
from schemas.results import RESULT_TABLES
from store.catalog import Version
from store.lake.results import read_results
from store.publishing import records

_SAID_OTHERWISE = ["file_refused", "day_failed"]


def gather_findings(current: RunContext) -> None:
    """Errors are listed. Warnings may be thousands, and are only counted."""
    summary, versions = current.summary, _versions(current)
    errors = _findings(current, [version for version in versions if version.errors]).filter(severity="error")
    summary.errors = _as_lines(errors)
    summary.held = sum(version.held for version in versions)
    dated = sum(blob.rows for version in versions for blob in version.files("findings"))
    summary.warnings = dated + _findings(current, []).height - errors.height


def list_findings(current: RunContext) -> None:
    """All of them, for a run that publishes no view in which to look them up."""
    summary = current.summary
    found = _findings(current, _versions(current)).filter(~pl.col("message").is_in(summary.notes))
    found = found.sort("severity", "trading_day", maintain_order=True)
    summary.findings = [
        f"{severity.capitalize()}: {line} [{code}]"
        for severity, code, line in zip(found["severity"], found["code"], _as_lines(found), strict=True)
    ]


def _versions(current: RunContext) -> list[Version]:
    days = {*current.asked_about, *current.summary.settled, *current.summary.restated}
    # A day with no work of its own has only ledger entries, whose files name no trading day.
    return [v for day, v in current.catalog.newest_versions().items() if day in days or (v.errors and not v.own)]


def _findings(current: RunContext, versions: Sequence[Version]) -> pl.DataFrame:
    undated = records.standing_findings(current.home, current.catalog).filter(~pl.col("code").is_in(_SAID_OTHERWISE))
    files = (blob for version in versions for blob in version.files("findings"))
    return pl.concat([undated, read_results(current.home, RESULT_TABLES["findings"], files)])


def _as_lines(findings: pl.DataFrame) -> list[str]:
    subject = pl.concat_str("trading_day", "resource_id", separator=" ", ignore_nulls=True).replace("", None)
    return findings.select(pl.concat_str(subject, "message", separator=": ", ignore_nulls=True)).to_series().to_list()
