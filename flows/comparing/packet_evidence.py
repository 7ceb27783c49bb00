"""The evidence for lines that differ, which is worked out again from the stored inputs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from flows.comparing.batches import batches, days_of, inputs_of, lines_of
from flows.comparing.iso_inputs import IsoInputs
from schemas.results import RESULT_TABLES
from schemas.tariff.values import RIVAL_READINGS, TariffValues
from store.catalog import Catalog
from store.code_version import code_version
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import read_results
from store.views.disputes import COMPARED_LINES, DIFFERENCE_CAUSES
from transforms.disputes.causes.inquiry import Inquiry
from transforms.disputes.causes.search import why_not_settled_again
from transforms.disputes.codes import named_for, readings_of
from transforms.disputes.evidence import hours_that_differ, intervals_at_issue
from transforms.disputes.itemised.spans import rows_of
from transforms.disputes.itemised.terms import names_behind
from transforms.graph.evaluation import Evaluation
from transforms.settling.inspection import evaluation_to_look_into

_ROWS_SETTLED_WHOLE = 200_000  # up to here, an evaluation's fixed cost is more than what narrowing it saves


@dataclass
class Evidence:
    """For one batch of lines. They share one evaluation, which works out only what is asked for."""

    iso: IsoInputs
    batch: Sequence[Inquiry]

    @cached_property
    def evaluation(self) -> Evaluation:
        published = self.iso.catalog.published_versions()
        versions = [published[day] for day in days_of(self.batch)]
        inputs = inputs_of(self.iso, self.batch, versions[0].number)
        keep = any(each.line["resource_id"] for each in self.batch)
        evaluation = evaluation_to_look_into(inputs, keep=keep, wanted=names_behind({each.code for each in self.batch}))
        if keep and all(each.code_version == code_version() for each in versions):
            # A shared cost rests on who is held, and finding that again would take the whole graph.
            files = (each.own["held"] for each in versions if "held" in each.own)
            evaluation.done["held_resources"] = {"held": read_results(self.iso.lake.home, RESULT_TABLES["held"], files)}
        return evaluation

    def hours(self) -> pl.DataFrame:
        lines, (rows, _) = lines_of(self.batch), self.iso.statements(*days_of(self.batch))
        return hours_that_differ(self.evaluation, lines, rows_of(rows, lines))

    def intervals(self, causes: Sequence[Sequence[object]]) -> pl.DataFrame:
        """`causes` are rows of difference_causes."""
        if (lines := lines_of(self.batch).drop_nulls("resource_id")).is_empty():
            return pl.DataFrame()
        return intervals_at_issue(self.evaluation, lines, DIFFERENCE_CAUSES.frame(causes), self.iso.determinants(lines))


def can_be_settled_again(catalog: Catalog, compared_lines: Sequence[Sequence[object]]) -> list[Inquiry]:
    """Those of some rows of compared_lines."""
    days = {day for day, version in catalog.published_versions().items() if version.own}
    every = map(Inquiry, COMPARED_LINES.frame(compared_lines).iter_rows(named=True))
    return [each for each in every if each.day in days and not why_not_settled_again(each)]


def evidence_for(home: Home, catalog: Catalog, lines: Sequence[Inquiry]) -> Iterator[Evidence]:
    """The batch with the first line comes first."""
    lake = InputLake(home, catalog)
    iso, versions, days = IsoInputs(catalog, lake), catalog.published_versions(), days_of(lines)
    alone = {day for day in days if versions[day] is not catalog.days[day].versions[-1]} | {*catalog.outdated_days()}
    groups = sorted(batches(iso, lines, alone), key=lambda batch: min(map(lines.index, batch)))
    if groups and alone.isdisjoint(days) and sum(map(lake.rows_on, days)) <= _ROWS_SETTLED_WHOLE:
        # A batch that begins with a coordinator's line has all the inputs of its days.
        groups = [sorted(lines, key=lambda each: bool(each.line["resource_id"]))]
    return (Evidence(iso, batch) for batch in groups)


READING_COLUMNS = ("charge_code", "name", "section", "mark", "reading", "rival_reading", "what_is_doubtful")


def rival_readings(
    home: Home, catalog: Catalog, compared_lines: Sequence[Sequence[object]]
) -> list[tuple[object, ...]]:
    """Those that the lines' codes depend on."""
    values, lines = InputLake(home, catalog).values, COMPARED_LINES.frame(compared_lines)
    by_code = lines.group_by("charge_code").agg(pl.col("trading_day").unique()).sort("charge_code").rows()
    return [row for code, days in by_code for row in _readings(code, days, values)]


def _readings(charge_code: int, days: Iterable[date], values: TariffValues) -> Iterator[tuple[object, ...]]:
    for name in readings_of(charge_code) if named_for(charge_code) else []:
        for value in dict.fromkeys(value for day in days if (value := values.on(name, day))):
            rivals = ", ".join(word for word in RIVAL_READINGS[name] if word != value.value)
            yield charge_code, name, value.section, value.mark, value.value, rivals, value.description
