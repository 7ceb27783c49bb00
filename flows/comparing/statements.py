"""Comparing the ISO's statements with ours. A day is compared again only when something that it rests on changes."""

import hashlib
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from flows.comparing.causes import find_causes
from flows.comparing.iso_inputs import IsoInputs
from flows.comparing.our_side import OurSide
from flows.running.context import RunContext
from schemas.results.disputes import DIFFERENCE
from schemas.tariff.statements import FINAL, Deadlines
from store.lake import comparisons
from store.lake.comparisons import COMPARISON_FINDINGS
from store.publishing import records
from store.upkeep.damage import DamagedFileError
from store.views.disputes import COMPARED_LINES, DIFFERENCE_CAUSES
from transforms.core.usual_range import LOOK_BACK
from transforms.disputes.comparison import compare
from transforms.disputes.monthly import days_of_month, is_for_the_month
from transforms.disputes.statements import ISSUE, Notice
from transforms.disputes.true_ups import Moment, with_true_ups
from transforms.disputes.unusual_rates import rates_of, unusual_rates

_DAYS_AT_ONCE = 31
_CODE, _DIFFERS = pl.col("charge_code"), pl.col("counts_as") == DIFFERENCE


class _Compared(NamedTuple):
    lines: pl.DataFrame
    notices: list[Notice]
    rests_on_month: bool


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
    for at in range(0, len(fingerprints), _DAYS_AT_ONCE):
        days = list(fingerprints)[at : at + _DAYS_AT_ONCE]
        compared = _compared(current, iso, ours, days)
        every_line = pl.concat([COMPARED_LINES.frame([]), *(each.lines for each in compared.values())])
        causes = find_causes(iso, every_line.filter("is_latest"))
        rates = pl.concat([rates, rates_of(every_line, iso.shared)])
        for day, (lines, notices, rests_on_month) in compared.items():
            notices.extend(unusual_rates(rates, day))
            tables = {
                COMPARED_LINES: lines,
                DIFFERENCE_CAUSES: causes.filter(trading_day=day),
                COMPARISON_FINDINGS: COMPARISON_FINDINGS.frame([(day, None, "warning", *each) for each in notices]),
            }
            fingerprint = fingerprints[day].with_month if rests_on_month else fingerprints[day].own
            comparisons.keep(current.home, current.catalog, current.run.run_id, day, tables, fingerprint)
            summary.notes += [f"{day}: {message}" for _, message in notices]
        summary.compared += compared
        summary.differences += every_line.filter("is_latest", _DIFFERS).height
        current.commit()
        current.engine.progress.advance(len(days))


def _compared(current: RunContext, iso: IsoInputs, ours: OurSide, days: Sequence[date]) -> dict[date, _Compared]:
    deadlines, compared = comparisons.deadlines(current.lake), {}
    for day in days:
        try:
            compared[day] = _compared_day(iso, ours, day, deadlines)
        except DamagedFileError as error:  # the run reports it, and must publish the rest
            comparisons.forget(current.catalog, day)
            current.catalog.damaged = list(dict.fromkeys([*current.catalog.damaged, error.path]))
            current.summary.notes.append(f"{day} is not compared with the ISO's statement, as a file is damaged.")
    return compared


def _compared_day(iso: IsoInputs, ours: OurSide, day: date, deadlines: Deadlines) -> _Compared:
    rows, notices = iso.statements(day)
    others = [each for each in days_of_month(day) if each != day]
    monthly = set(rows["charge_code"].unique()).intersection(iso.monthly)
    once = [code for code in monthly if not any(code in iso.codes(each) for each in others)]
    whole = []
    if once:
        own_lines, quantities = ours.lines_of_month(day), ours.quantities_of_month(day, once)
        whole = [code for code in once if is_for_the_month(day, code, rows, own_lines, quantities, iso.monthly)]
    parts = {False: rows.filter(~_CODE.is_in(whole)), True: rows.filter(_CODE.is_in(whole))}
    lines = (_beside_ours(iso, ours, day, part, deadlines, by_month=key) for key, part in parts.items() if part.height)
    return _Compared(
        pl.concat([COMPARED_LINES.frame([]), *lines]), [*notices, *iso.unknown_determinants(day)], bool(once)
    )


def _beside_ours(
    iso: IsoInputs, ours: OurSide, day: date, rows: pl.DataFrame, deadlines: Deadlines, *, by_month: bool
) -> pl.DataFrame:
    """A statement that differs is compared with our amounts of its time too. The final one has none after it."""
    side, days = (ours.month, days_of_month(day)) if by_month else (ours.day, [day])
    codes = set(rows["charge_code"].unique())
    lines = compare(rows, side(day, codes), deadlines, iso.monthly)
    differing = lines.filter(_DIFFERS, pl.col("statement").ne_missing(FINAL)).select(ISSUE, "published_on").unique()
    arrivals = iso.arrivals(day) if differing.height else {}
    for issue, published_on in differing.rows():
        moment = Moment(published_on, arrivals.get(issue, len(iso.catalog.runs)))
        if ours.has_corrections(days, moment):
            then, asked = side(day, codes, moment), ISSUE.eq(issue) & pl.col("published_on").eq_missing(published_on)
            lines = with_true_ups(lines, asked, compare(rows, then, deadlines, iso.monthly), then.is_held())
    return lines


def _fingerprints(current: RunContext, days: Sequence[date], products: Sequence[str]) -> dict[date, _Fingerprint]:
    months = {first: days_of_month(first) for first in {day.replace(day=1) for day in days}}
    own = {day: _fingerprint(current, day, products) for month in months.values() for day in month}
    of_month = {first: _hash([own[day] for day in month]) for first, month in months.items()}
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
    return _hash(read)


def _hash(read: object) -> str:
    return hashlib.sha256(repr(read).encode()).hexdigest()[:16]
