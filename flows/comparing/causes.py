"""Gathering what the search for causes needs, for a few days and resources at a time."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache, partial

import polars as pl

from flows.comparing.iso_inputs import IsoInputs
from flows.history.replay import inputs_from, stored_inputs
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from store.lake.results import read_results
from transforms.disputes import causes
from transforms.disputes.by_pattern import try_crr_shortfall
from transforms.disputes.causes import NOT_AGAIN, Evidence, Ledger
from transforms.disputes.comparison import by_code
from transforms.disputes.inquiry import Inquiry, as_causes
from transforms.disputes.statements import LINE
from transforms.settling.day import Inputs

# Each is settled several times over, so a batch is about as large as one day of a whole market.
_RESOURCE_DAYS_AT_ONCE = 400
_ROWS_AT_ONCE = 1_500_000

Earlier = dict[tuple[object, ...], dict[int, int]]


def find_causes(iso: IsoInputs, unlike: pl.DataFrame) -> pl.DataFrame:
    """For the checked ones of the compared lines that do not match."""
    every = [Inquiry(line) for line in unlike.filter("checked").sort("trading_day", *LINE).iter_rows(named=True)]
    for inquiry in every:
        causes.take_what_the_comparison_found(inquiry)
    inquiries = [each for each in every if each.is_open]
    versions = cache(partial(_earlier_versions, iso))
    ledger = Ledger(unlike, lambda each: versions(each.day).get(tuple(each.line[name] for name in LINE), {}))
    for inquiry in inquiries:
        inquiry.remarks += filter(None, [causes.why_not_settled_again(inquiry)])
    skipped = causes.likely_not_exported(inquiries, lambda day: bool(iso.lake.sources("iso_determinants", day)))
    for batch in _batches(iso, [each for each in inquiries if not (each.remarks or each in skipped)]):
        try:
            causes.settle_again(batch, _evidence(iso, batch, unlike), ledger)
        except (Exception, pl.exceptions.PanicException) as error:  # the differences are worth having without causes
            logging.getLogger(__name__).debug("No causes for %s", batch[0].day, exc_info=True)
            for inquiry in batch:
                inquiry.remarks.append(f"{NOT_AGAIN}: {type(error).__name__}: {str(error)[:300]}")
    for inquiry in inquiries:
        causes.doubt_the_export(inquiry)
    causes.try_patterns(inquiries, ledger)
    for inquiry in every:
        if inquiry.is_open:
            try_crr_shortfall(inquiry)
        inquiry.close()
    return as_causes(every)


def _batches(iso: IsoInputs, inquiries: Sequence[Inquiry]) -> Iterator[list[Inquiry]]:
    """Small days go together, and a large one in parts. A stale day goes alone, as it rests on earlier inputs."""
    by_day: dict[date, dict[str, list[Inquiry]]] = defaultdict(lambda: defaultdict(list))
    for inquiry in inquiries:
        by_day[inquiry.day][inquiry.line["resource_id"]].append(inquiry)
    groups: list[list[date]] = []
    for day in by_day:
        days = [*groups[-1], day] if groups else []
        size = len({name for each in days for name in by_day[each]}) * len(days)
        is_small = size <= _RESOURCE_DAYS_AT_ONCE and sum(map(iso.lake.rows_on, days)) <= _ROWS_AT_ONCE
        if days and is_small and not any(iso.catalog.days[each].stale for each in days):
            groups[-1] = days
        else:
            groups.append([day])
    for days in groups:
        each = [lines for day in days for lines in by_day[day].values()]
        for at in range(0, len(each), _RESOURCE_DAYS_AT_ONCE):
            yield [inquiry for lines in each[at : at + _RESOURCE_DAYS_AT_ONCE] for inquiry in lines]


def inputs_of(iso: IsoInputs, days: Sequence[date], resource_ids: set[str]) -> Inputs:
    if days[1:]:
        return inputs_from(iso.lake, days, resource_ids)
    return stored_inputs(iso.lake.home, iso.catalog, days[0], resource_ids)


def _evidence(iso: IsoInputs, batch: Sequence[Inquiry], unlike: pl.DataFrame) -> Evidence:
    days, resource_ids = sorted({each.day for each in batch}), {each.line["resource_id"] for each in batch}
    inputs, is_asked = inputs_of(iso, days, resource_ids), pl.col("resource_id").is_in(resource_ids)

    def around() -> Tables:
        beside = {day + timedelta(days=step) for day in days for step in (-1, 1)}
        at_their_nodes = pl.col("node").is_in(inputs.units["node"].implode())
        return {
            name: pl.concat(iso.lake.on_days(name, [day]).filter(wanted) for day in beside)
            for name, wanted in (("meter", is_asked), ("lmps", at_their_nodes))
        }

    determinants = pl.concat(iso.determinants(day, unlike.filter(is_asked, trading_day=day)) for day in days)
    return Evidence(inputs, determinants, around)


def _earlier_versions(iso: IsoInputs, day: date) -> Earlier:
    earlier: Earlier = defaultdict(dict)
    state = iso.catalog.days.get(day)
    for version in state.versions[:-1] if state else []:
        files = (blob for blob in version.files("statement_lines") if blob.path not in iso.catalog.damaged)
        lines = by_code(read_results(iso.lake.home, RESULT_TABLES["statement_lines"], files))
        for *line, cents in lines.select(*LINE, "our_cents").rows():
            earlier[*line][version.number] = cents
    return earlier
