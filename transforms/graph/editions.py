"""Which edition of a node holds on a day."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations

from schemas.tariff.values import WORD_VALUES, TariffValues
from transforms.graph.declaration import OPEN_END, OPEN_START, Declaration

_SWITCH = ("0", "1")


def on_days(
    editions: Sequence[Declaration], days: Iterable[date], values: TariffValues
) -> dict[Declaration, list[date]]:
    """Those that hold on any of some days, each with its days."""
    found: dict[Declaration, list[date]] = {}
    for day in days:
        if edition := next((each for each in editions if holds_on(each, day, values)), None):
            found.setdefault(edition, []).append(day)
    return found


def holds_on(edition: Declaration, day: date, values: TariffValues) -> bool:
    is_chosen = not edition.reading or _word(edition.reading[0], day, values) == edition.reading[1]
    return is_chosen and edition.first_day <= str(day) <= edition.last_day


def words_of(value_name: str) -> Sequence[str]:
    """What a tariff value can be, when it chooses an edition."""
    return WORD_VALUES.get(value_name, _SWITCH)


def overlapping(editions: Sequence[Declaration]) -> Declaration | None:
    """The later declared of two that can hold on one day."""
    for one, other in combinations(editions, 2):
        are_rivals = (
            one.reading and other.reading and one.reading[0] == other.reading[0] and one.reading != other.reading
        )
        if not are_rivals and one.first_day <= other.last_day and other.first_day <= one.last_day:
            return other
    return None


def first_gap(editions: Sequence[Declaration], first_day: str = OPEN_START, last_day: str = OPEN_END) -> str | None:
    """The first of some days on which none holds, or not under every word of the value that chooses among them."""
    ends = (_moved(each.last_day, 1) for each in editions if first_day <= each.last_day < last_day)
    for day in sorted({first_day, *ends}):
        readings = [each.reading for each in editions if each.first_day <= day <= each.last_day]
        chooser = next((each[0] for each in readings if each), "")
        if None not in readings and any((chooser, word) not in readings for word in words_of(chooser)):
            return day
    return None


def with_replacements(declarations: Sequence[Declaration]) -> list[Declaration]:
    """The declarations, less the days on which one with `replaces` stands in their place."""
    standing = list(declarations)
    for new in (each for each in declarations if each.replaces):
        standing = [part for old in standing for part in _around(old, new)]
    return standing


def _around(old: Declaration, new: Declaration) -> Iterator[Declaration]:
    if old.name != new.name or old.replaces:
        yield old
        return
    if old.first_day < new.first_day:
        yield replace(old, last_day=min(old.last_day, _moved(new.first_day, -1)))
    if old.last_day > new.last_day:
        yield replace(old, first_day=max(old.first_day, _moved(new.last_day, 1)))


def _moved(day: str, days: int) -> str:
    return str(date.fromisoformat(day) + timedelta(days))


def _word(value_name: str, day: date, values: TariffValues) -> str:
    text = value.value if (value := values.on(value_name, day)) else ""
    return text if value_name in WORD_VALUES else _SWITCH[float(text or 0) > 0]
