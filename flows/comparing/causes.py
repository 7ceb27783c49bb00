"""Gathering what the search for causes needs, for a few days and resources at a time."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache, partial

import polars as pl

from flows.comparing.batches import batches, inputs_of, lines_of
from flows.comparing.iso_inputs import IsoInputs
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from store.lake.results import read_results
from transforms.disputes.causes import search
from transforms.disputes.causes.by_pattern import try_crr_shortfall
from transforms.disputes.causes.by_rate import try_rates
from transforms.disputes.causes.inquiry import Inquiry, as_causes
from transforms.disputes.causes.search import NOT_AGAIN, BatchInputs, OtherLines
from transforms.disputes.comparing.lines import by_code
from transforms.disputes.itemised.spans import rows_of
from transforms.disputes.statements.rows import LINE

Earlier = dict[tuple[object, ...], dict[int, int]]


def find_causes(iso: IsoInputs, latest: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """For those of the latest statements' compared lines that are checked, and do not match. `rows` are the ISO's."""
    unlike, matching = latest.filter(pl.col("kind") != "matches"), latest.filter(kind="matches")
    every = [Inquiry(line) for line in unlike.filter("checked").sort("trading_day", *LINE).iter_rows(named=True)]
    for inquiry in every:
        search.take_what_the_comparison_found(inquiry)
    inquiries = [each for each in every if each.is_open]
    versions = cache(partial(_earlier_versions, iso))
    others = OtherLines(unlike, lambda each: versions(each.day).get(tuple(each.line[name] for name in LINE), {}))
    for inquiry in inquiries:
        inquiry.remarks += filter(None, [search.why_not_settled_again(inquiry)])
    skipped = search.likely_not_exported(inquiries, lambda day: bool(iso.lake.sources("iso_determinants", day)))
    stale = {day for day, state in iso.catalog.days.items() if state.stale}
    for batch in batches(iso, [each for each in inquiries if not (each.remarks or each in skipped)], stale):
        settle_again = search.settle_again if batch[0].line["resource_id"] else search.settle_coordinators_again
        try:
            settle_again(batch, _inputs(iso, batch, rows), others)
        except (Exception, pl.exceptions.PanicException) as error:  # the differences are worth having without causes
            logging.getLogger(__name__).debug("No causes for %s", batch[0].day, exc_info=True)
            for inquiry in batch:
                inquiry.remarks.append(f"{NOT_AGAIN}: {type(error).__name__}: {str(error)[:300]}")
    for inquiry in inquiries:
        inquiry.doubt_what_was_carried()
        search.doubt_the_export(inquiry)
    search.try_patterns(inquiries, others)
    try_rates(inquiries, matching, iso.lake.values)
    for inquiry in every:
        if inquiry.is_open:
            try_crr_shortfall(inquiry)
        search.say_what_would_tell_more(inquiry)
        inquiry.close()
    return as_causes(every)


def _inputs(iso: IsoInputs, batch: Sequence[Inquiry], rows: pl.DataFrame) -> BatchInputs:
    inputs, is_asked = inputs_of(iso, batch), pl.col("resource_id").is_in({each.party for each in batch})

    def around() -> Tables:
        beside = {day + timedelta(days=step) for day in inputs.days for step in (-1, 1)}
        at_their_nodes = pl.col("node").is_in(inputs.units["node"].implode())
        return {
            name: pl.concat(iso.lake.on_days(name, [day]).filter(wanted) for day in beside)
            for name, wanted in (("meter", is_asked), ("lmps", at_their_nodes))
        }

    lines = lines_of(batch)
    return BatchInputs(inputs, iso.determinants(lines), rows_of(rows, lines), around)


def _earlier_versions(iso: IsoInputs, day: date) -> Earlier:
    earlier: Earlier = defaultdict(dict)
    state = iso.catalog.days.get(day)
    for version in state.versions[:-1] if state else []:
        files = (blob for blob in version.files("statement_lines") if blob.path not in iso.catalog.damaged)
        lines = by_code(read_results(iso.lake.home, RESULT_TABLES["statement_lines"], files))
        for *line, cents in lines.select(*LINE, "our_cents").rows():
            earlier[*line][version.number] = cents
    return earlier
