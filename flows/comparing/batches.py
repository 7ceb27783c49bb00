"""Lines that differ, in batches that can be settled again together, and what each batch needs."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date

import polars as pl

from flows.comparing.iso_inputs import IsoInputs
from flows.history.replay import inputs_from, stored_inputs
from store.views.disputes import COMPARED_LINES
from transforms.disputes.causes.inquiry import Inquiry
from transforms.settling.day import Inputs

# Each is settled several times over, so a batch is about as large as one day of a whole market.
_RESOURCE_DAYS_AT_ONCE = 400
_ROWS_AT_ONCE = 1_500_000


def batches(iso: IsoInputs, inquiries: Sequence[Inquiry], alone: Collection[date]) -> Iterator[list[Inquiry]]:
    """Small days go together, and a large one in parts. The days that go `alone` rest on earlier inputs.

    The resources' lines come first, and the coordinators' own after them.
    """
    for of_resources in (True, False):
        yield from _batches(iso, [each for each in inquiries if bool(each.line["resource_id"]) == of_resources], alone)


def _batches(iso: IsoInputs, inquiries: Sequence[Inquiry], alone: Collection[date]) -> Iterator[list[Inquiry]]:
    by_day: dict[date, dict[str, list[Inquiry]]] = defaultdict(lambda: defaultdict(list))
    for inquiry in inquiries:
        by_day[inquiry.day][inquiry.party].append(inquiry)

    def go_together(days: list[date]) -> bool:
        size = len({name for each in days for name in by_day[each]}) * len(days)
        is_small = size <= _RESOURCE_DAYS_AT_ONCE and sum(map(iso.lake.rows_on, days)) <= _ROWS_AT_ONCE
        return is_small and not any(each in alone for each in days)

    for days in _in_groups(sorted(by_day), go_together):
        each = [lines for day in days for lines in by_day[day].values()]
        for at in range(0, len(each), _RESOURCE_DAYS_AT_ONCE):
            yield [inquiry for lines in each[at : at + _RESOURCE_DAYS_AT_ONCE] for inquiry in lines]


def _in_groups(days: Iterable[date], go_together: Callable[[list[date]], bool]) -> list[list[date]]:
    """In their order, each with as many of the next as can go with it."""
    groups: list[list[date]] = []
    for day in days:
        if groups and go_together([*groups[-1], day]):
            groups[-1].append(day)
        else:
            groups.append([day])
    return groups


def days_of(batch: Sequence[Inquiry]) -> list[date]:
    return sorted({each.day for each in batch})


def lines_of(batch: Sequence[Inquiry]) -> pl.DataFrame:
    return COMPARED_LINES.frame([tuple(each.line.values()) for each in batch])


def inputs_of(iso: IsoInputs, batch: Sequence[Inquiry], version: int | None = None) -> Inputs:
    """`version` is that of a day that goes alone. A coordinator's own lines need all the day's inputs."""
    days, resource_ids = days_of(batch), {each.party for each in batch} if batch[0].line["resource_id"] else None
    if days[1:]:
        return inputs_from(iso.lake, days, resource_ids)
    return stored_inputs(iso.lake.home, iso.catalog, days[0], resource_ids, version)
