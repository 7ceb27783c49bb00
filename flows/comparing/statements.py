"""Comparing the ISO's statements with ours. A day is compared again only when something that it rests on changes."""

import hashlib
from collections.abc import Sequence
from datetime import date

import polars as pl

from flows.comparing.causes import find_causes
from flows.comparing.iso_inputs import IsoInputs
from flows.comparing.near_deadlines import near_deadlines
from flows.running.context import RunContext
from schemas.results import RESULT_TABLES
from store.lake import comparisons
from store.lake.comparisons import COMPARISON_FINDINGS
from store.lake.results import read_results
from store.publishing import records
from store.upkeep.damage import DamagedFileError
from store.views.disputes import COMPARED_LINES, DIFFERENCE_CAUSES
from transforms.disputes.comparison import OurDay, compare, lacking_inputs
from transforms.disputes.statements import Notice

_DAYS_AT_ONCE = 31
_DIFFERS = pl.col("is_latest") & pl.col("checked") & (pl.col("kind") != "matches")


def compare_statements(current: RunContext) -> None:
    """After the versions are made. Without statements it does nothing."""
    catalog, iso = current.catalog, IsoInputs(current.catalog, current.lake)
    days = iso.days()
    for day in comparisons.files_of(catalog, COMPARED_LINES).keys() - {*days}:
        comparisons.forget(catalog, day)
    if not days:
        return
    fingerprints = {day: _fingerprint(current, day) for day in days}
    if changed := [day for day in days if not comparisons.is_current(catalog, day, fingerprints[day])]:
        current.engine.progress.begin("Comparing with the ISO's statements", len(changed))
        with current.engine.steps() as call:
            call(compare_with_the_iso, current, iso, {day: fingerprints[day] for day in changed})
    current.summary.deadlines = near_deadlines(current.home, catalog, current.lake)


def compare_with_the_iso(current: RunContext, iso: IsoInputs, fingerprints: dict[date, str]) -> None:
    """Set the ISO's lines beside ours, and look for the cause of each difference."""
    summary = current.summary
    for at in range(0, len(fingerprints), _DAYS_AT_ONCE):
        days = list(fingerprints)[at : at + _DAYS_AT_ONCE]
        compared = _compared(current, iso, days)
        every_line = pl.concat([COMPARED_LINES.frame([]), *(lines for lines, _ in compared.values())])
        causes = find_causes(iso, every_line.filter("is_latest", pl.col("kind") != "matches"))
        for day, (lines, notices) in compared.items():
            tables = {
                COMPARED_LINES: lines,
                DIFFERENCE_CAUSES: causes.filter(trading_day=day),
                COMPARISON_FINDINGS: COMPARISON_FINDINGS.frame([(day, None, "warning", *each) for each in notices]),
            }
            comparisons.keep(current.home, current.catalog, current.run.run_id, day, tables, fingerprints[day])
            summary.notes += [f"{day}: {message}" for _, message in notices]
        summary.compared += compared
        summary.differences += every_line.filter(_DIFFERS).height
        current.commit()
        current.engine.progress.advance(len(days))


def _compared(
    current: RunContext, iso: IsoInputs, days: Sequence[date]
) -> dict[date, tuple[pl.DataFrame, list[Notice]]]:
    deadlines, compared = comparisons.deadlines(current.lake), {}
    for day in days:
        try:
            rows, notices = iso.statements(day)
            lines = compare(rows, _our_day(current, iso, day), deadlines)
            compared[day] = lines, [*notices, *iso.unknown_determinants(day)]
        except DamagedFileError as error:  # the run reports it, and must publish the rest
            comparisons.forget(current.catalog, day)
            current.catalog.damaged = list(dict.fromkeys([*current.catalog.damaged, error.path]))
            current.summary.notes.append(f"{day} is not compared with the ISO's statement, as a file is damaged.")
    return compared


def _our_day(current: RunContext, iso: IsoInputs, day: date) -> OurDay:
    state = current.catalog.days.get(day)
    newest = state.versions[-1:] if state else []
    lines, held = (
        read_results(current.home, RESULT_TABLES[name], (blob for version in newest for blob in version.files(name)))
        for name in ("statement_lines", "held")
    )
    is_settled = any(version.own for version in newest)
    sources = current.lake.sources  # a table that is not stored by day is under no day
    lacking = lacking_inputs(day, lambda table: bool(sources(table, day) or sources(table)), current.lake.values)
    return OurDay(day, is_settled, lines, held["resource_id"], iso.owners(day)["resource_id"], lacking)


def _fingerprint(current: RunContext, day: date) -> str:
    lake, state = current.lake, current.catalog.days.get(day)
    work = state.work if state else None
    whole = ["determinant_names", "statement_holidays", *(() if work else ("resources", "tariff_values"))]
    sources = [*lake.sources("iso_statement", day), *lake.sources("iso_determinants", day)]
    sources += [source for name in whole for source in lake.sources(name)]
    released = current.catalog.undated.get(records.ISO_AMOUNTS.name)
    read = (
        [(source.delivery.path, source.part.checksum) for source in sources],
        released and released.checksum,
        len(state.versions) if state else 0,
        work and (sorted(work.fingerprint.items()), work.code_version),
    )
    return hashlib.sha256(repr(read).encode()).hexdigest()[:16]
