"""Comparing the ISO's statements with ours. A day is compared again only when something that it rests on changes."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from flows.comparing.causes import find_causes
from flows.comparing.iso_inputs import IsoInputs
from flows.comparing.our_side import OurSide
from flows.running.context import RunContext
from flows.running.engine import in_batches
from schemas.hashing import short_hash
from schemas.results.disputes import DIFFERENCE
from schemas.tariff.statements import FINAL
from store.lake import comparisons
from store.lake.comparisons import COMPARISON_FINDINGS
from store.lake.inputs import by_day
from store.publishing import records
from store.upkeep.damage import DamagedFileError
from store.views.disputes import COMPARED_LINES, DIFFERENCE_CAUSES
from transforms.core.usual_range import LOOK_BACK
from transforms.disputes.comparing.lines import compare
from transforms.disputes.comparing.true_ups import Moment, with_true_ups
from transforms.disputes.comparing.unusual_rates import rates_of, unusual_rates
from transforms.disputes.statements.monthly import days_of_month, is_for_the_month
from transforms.disputes.statements.rows import ISSUE, Notice

_DAYS_AT_ONCE = 31  # each step has a fixed cost, so small days are compared together
_ROWS_AT_ONCE = 500_000  # of the statements
_DAY, _CODE, _DIFFERS = pl.col("trading_day"), pl.col("charge_code"), pl.col("counts_as") == DIFFERENCE


class _Compared(NamedTuple):
    days: Sequence[date]
    rows: pl.DataFrame
    """The ISO's."""
    lines: pl.DataFrame
    notices: list[Notice]
    resting_on_month: set[date]


class _Fingerprint(NamedTuple):
    own: str
    with_month: str
    """For a day whose amounts may be the whole month's."""


def compare_statements(current: RunContext) -> None:
    """After the versions are made. Without statements it does nothing."""
    catalog, iso = current.catalog, IsoInputs(current.catalog, current.lake)
    days = iso.days()
    for day in comparisons.files_of(catalog, COMPARED_LINES).keys() - {*days}:
        comparisons.forget(catalog, day)
    if not days:
        return
    ours = OurSide(catalog, current.lake)
    fingerprints = _fingerprints(current, days, ours.products)
    if changed := [day for day in days if not any(comparisons.is_current(catalog, day, e) for e in fingerprints[day])]:
        current.engine.progress.begin("Comparing with the ISO's statements", len(changed))
        current.do(compare_with_the_iso, iso, ours, {day: fingerprints[day] for day in changed})


def compare_with_the_iso(
    current: RunContext, iso: IsoInputs, ours: OurSide, fingerprints: dict[date, _Fingerprint]
) -> None:
    """Set the ISO's lines beside ours, and look for the cause of each difference."""
    summary = current.summary
    kept = comparisons.read(current.home, current.catalog, COMPARED_LINES, min(fingerprints) - LOOK_BACK)
    rates = rates_of(kept.filter(~pl.col("trading_day").is_in(list(fingerprints))), iso.shared)
    sizes = {day: sum(each.part.rows for each in iso.lake.sources("iso_statement", day)) for day in fingerprints}
    groups = in_batches(sizes, _ROWS_AT_ONCE, _DAYS_AT_ONCE)
    for compared in (each for days in groups for each in _undamaged(current, iso, ours, days)):
        latest = compared.lines.filter("is_latest")
        causes = by_day(find_causes(iso, latest, compared.rows))
        rates, lines = pl.concat([rates, rates_of(latest, iso.shared)]), by_day(compared.lines)
        every_notice = [*compared.notices, *unusual_rates(rates)]
        for day in compared.days:
            notices = [(each.code, each.message) for each in every_notice if each.day == day]
            tables = {
                COMPARED_LINES: lines.get(day, COMPARED_LINES.frame([])),
                DIFFERENCE_CAUSES: causes.get(day, pl.DataFrame()),
                COMPARISON_FINDINGS: COMPARISON_FINDINGS.frame([(day, None, "warning", *each) for each in notices]),
            }
            fingerprint = fingerprints[day].with_month if day in compared.resting_on_month else fingerprints[day].own
            comparisons.keep(current.home, current.catalog, current.run.run_id, day, tables, fingerprint)
            summary.notes += [f"{day}: {message}" for _, message in notices]
        summary.compared += compared.days
        summary.differences += latest.filter(_DIFFERS).height
        current.commit()
        current.engine.progress.advance(len(compared.days))


def _undamaged(current: RunContext, iso: IsoInputs, ours: OurSide, days: Sequence[date]) -> list[_Compared]:
    """The run reports a damaged file, and must publish the rest. Halving the days finds those that need it."""
    try:
        return [_compared(iso, ours, days)]
    except DamagedFileError as error:
        if half := len(days) // 2:
            return [each for part in (days[:half], days[half:]) for each in _undamaged(current, iso, ours, part)]
        comparisons.forget(current.catalog, days[0])
        current.catalog.damaged = list(dict.fromkeys([*current.catalog.damaged, error.path]))
        current.summary.notes.append(f"{days[0]} is not compared with the ISO's statement, as a file is damaged.")
        current.engine.progress.advance(1)
        return []


def _compared(iso: IsoInputs, ours: OurSide, days: Sequence[date]) -> _Compared:
    rows, notices = iso.statements(*days)
    notices += (each for day in days for each in iso.unknown_determinants(day))
    monthly = rows.filter(_CODE.is_in(iso.monthly)).select(_DAY, _CODE).unique().rows()
    once = [(day, code) for day, code in monthly if not iso.is_on_another_day(code, day)]
    daily, lines, resting_on_month = rows, [COMPARED_LINES.frame([])], {day for day, _ in once}
    for day in resting_on_month:
        codes, own = [code for each, code in once if each == day], rows.filter(trading_day=day)
        own_lines, quantities = ours.lines_of_month(day), ours.quantities_of_month(day, codes)
        if whole := [code for code in codes if is_for_the_month(day, code, own, own_lines, quantities, iso.monthly)]:
            lines.append(_beside_ours(iso, ours, own.filter(_CODE.is_in(whole)), by_month=True))
            daily = daily.filter((day != _DAY) | ~_CODE.is_in(whole))
    if daily.height:
        lines.append(_beside_ours(iso, ours, daily, by_month=False))
    return _Compared(days, rows, pl.concat(lines), notices, resting_on_month)


def _beside_ours(iso: IsoInputs, ours: OurSide, rows: pl.DataFrame, *, by_month: bool) -> pl.DataFrame:
    """A statement that differs is compared with our amounts of its time too. The final one has none after it."""
    side, deadlines = ours.month if by_month else ours.days, comparisons.deadlines(iso.lake)
    lines = compare(rows, side(rows), deadlines, iso.monthly)
    differing = lines.filter(_DIFFERS, pl.col("statement").ne_missing(FINAL)).select(_DAY, ISSUE, "published_on")
    for day, issue, published_on in differing.unique().rows():
        moment = Moment(published_on, iso.arrivals(day).get(issue, len(iso.catalog.runs)))
        if ours.has_corrections(days_of_month(day) if by_month else [day], moment):
            own = rows.filter(trading_day=day)
            asked = _DAY.eq(day) & ISSUE.eq(issue) & pl.col("published_on").eq_missing(published_on)
            then = side(own, moment)
            lines = with_true_ups(lines, asked, compare(own, then, deadlines, iso.monthly), then.is_held())
    return lines


def _fingerprints(current: RunContext, days: Sequence[date], products: Sequence[str]) -> dict[date, _Fingerprint]:
    months = {first: days_of_month(first) for first in {day.replace(day=1) for day in days}}
    own = {day: _fingerprint(current, day, products) for month in months.values() for day in month}
    of_month = {first: short_hash([own[day] for day in month]) for first, month in months.items()}
    return {day: _Fingerprint(own[day], of_month[day.replace(day=1)]) for day in days}


def _fingerprint(current: RunContext, day: date, products: Sequence[str]) -> str:
    lake, state = current.lake, current.catalog.days.get(day)
    work = state.work if state else None
    whole = [
        "determinant_names",
        "statement_holidays",
        "charge_bases",
        *(() if work else ("resources", "tariff_values")),
    ]
    sources = [*lake.sources("iso_statement", day), *lake.sources("iso_determinants", day)]
    sources += [source for name in whole for source in lake.sources(name)]
    released = current.catalog.undated.get(records.ISO_AMOUNTS.name)
    read = (
        products,
        [(source.delivery.path, source.part.checksum) for source in sources],
        released and released.checksum,
        len(state.versions) if state else 0,
        work and (sorted(work.fingerprint.items()), work.code_version),
    )
    return short_hash(read)
