"""Which stored parts speak of each table and day, from the catalog alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import InputTable
from store.catalog import Delivery, Part
from store.lake import in_place

Place = tuple[str, date | None]
"""A table and, if it is stored by day, a day."""


class Source(Struct, frozen=True, gc=False):
    """A part that is read, with the later contents of the same file, which may withdraw some of it."""

    delivery: Delivery
    part: Part
    later: tuple[Delivery, ...] = ()
    in_force: bool = True
    """If not, it is read only to tell since when a later content has said what it says."""
    follows: int | None = None
    """The source that it may repeat, by its delivery. It is set only where another file may have come between."""


def sources_of(deliveries: Sequence[Delivery]) -> dict[Place, list[Source]]:
    """Oldest first."""
    found: dict[Place, list[Source]] = defaultdict(list)
    later_of: dict[str, tuple[Delivery, ...]] = defaultdict(tuple)
    for delivery in reversed([each for each in deliveries if not each.withdrawn]):
        later = later_of[delivery.path]
        later_of[delivery.path] = (delivery, *later)
        if stamp := delivery.stamp:
            later = tuple(each for each in later if (each.stamp or stamp) >= stamp)
        for part in delivery.parts:
            if part.table in INPUT_TABLES:  # a user's may not be in force
                found[part.table, part.day].append(_source(delivery, part, later))
    before = _predecessors(deliveries)
    return {place: read for place, sources in found.items() if (read := _to_read(sources[::-1], before))}


def same_place(delivery: Delivery, part: Part) -> list[Part]:
    return [each for each in delivery.parts if (each.table, each.day) == (part.table, part.day)]


def withdrawn_days(table: InputTable, later: Sequence[Delivery]) -> in_place.Ranges:
    return in_place.union([in_place.withdrawn_days(table, each.covers) for each in later])


def _source(delivery: Delivery, part: Part, later: tuple[Delivery, ...]) -> Source:
    table = INPUT_TABLES[part.table]
    if not later or (table.compared and part.day):  # a later content may be another statement of the same day
        return Source(delivery, part)
    if part.day is None:
        withdrawn = withdrawn_days(table, later)
        is_gone = all(any(a <= lo and hi <= b for a, b in withdrawn) for lo, hi in delivery.covers.get(table.name, ()))
    else:
        later = tuple(e for e in later if in_place.includes(in_place.withdrawn_days(table, e.covers), part.day))
        has_versions = table.name == "meter" and all(same_place(each, part) for each in later)
        is_gone = bool(later) and not has_versions
    return Source(delivery, part, in_force=False) if is_gone else Source(delivery, part, later)


def _predecessors(deliveries: Sequence[Delivery]) -> dict[int, int]:
    """A file with a new stamp of CAISO's has none: it says everything afresh."""
    numbered = {each.number: each for each in deliveries}
    newest: dict[str, Delivery] = {}
    before = {}
    for each in deliveries:
        if (earlier := numbered.get(each.copy_of or 0) or newest.get(each.path)) and earlier.stamp == each.stamp:
            before[each.number] = earlier.number
        newest[each.path] = each
    return before


def _to_read(sources: Sequence[Source], before: Mapping[int, int]) -> list[Source]:
    """Those in force, and where files compete also the earlier contents that those may repeat."""
    in_force = [each for each in sources if each.in_force]
    if len({each.delivery.path for each in in_force}) < 2 or not any(e.delivery.number in before for e in sources):
        return in_force
    table, oldest = INPUT_TABLES[sources[0].part.table], sources[0].delivery.number
    linked: dict[int, Source] = {}
    for source in sources:
        number = before.get(source.delivery.number, 0)
        while number > oldest and number not in linked:
            number = before.get(number, 0)
        earlier = linked.get(number)
        is_same = earlier is not None and earlier.part.checksum == source.part.checksum
        is_copied_statement = table.compared and table.partitioned and source.delivery.copy_of
        if earlier and is_same and (not source.in_force or is_copied_statement):
            linked[source.delivery.number] = earlier  # it adds nothing
        else:
            linked[source.delivery.number] = replace(source, follows=earlier.delivery.number) if earlier else source
    needed = {each.delivery.number for each in in_force}
    for number, source in reversed(linked.items()):
        if number in needed:
            needed.update((source.delivery.number, source.follows or 0))
    return [source for number, source in linked.items() if number in needed and source.delivery.number == number]
