"""The zone of each time column: by a layout, its heading, a zone column or a title; the first of these that says."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from readers.checks.problems import Problems
from readers.columns.matching import Match
from readers.meaning import titles
from readers.reading import Problem, Refusal
from readers.sheets.sheet import Sheet
from readers.values.distinct import Distinct
from readers.values.moments import Zones
from schemas.settings.layouts import TIME_ZONE, Layout
from schemas.settings.zones import PACIFIC, Zone, zone_of

_SPAN = ("start", "end", "start_date", "end_date", "trading_day", "hour_ending", "hour_beginning")
_MOST_ZONES = 20
_OFFSETS = {Zone(None, -480): zone_of("PST"), Zone(None, -420): zone_of("PDT")}


@dataclass(frozen=True)
class Zoning:
    zones: Zones = field(default_factory=lambda: [(PACIFIC, None)])
    source: str = ""
    """Who says so, for messages. Empty if nothing in the file does."""

    @property
    def prevailing(self) -> Zones:
        """PST and PDT are read as Pacific time, and then checked against the calendar."""
        plain = {zone.prevailing for zone, _ in self.zones}
        return [(plain.pop(), None)] if len(plain) == 1 else [(zone.prevailing, rows) for zone, rows in self.zones]


def zoning_of(
    names: list[str], cells: Sheet, found: Match, problems: Problems, layout: Layout | None
) -> dict[str, Zoning]:
    """`names` are the columns that hold a time."""
    if layout and layout.zone and (zone := zone_of(layout.zone)):
        if other := next((who for who, said in zones_said(cells, found) if not _agrees(zone, said)), None):
            problems.warnings.append(
                f'{other} names another zone than the layout, and times without an offset are read as "{layout.zone}". '
                "If the file is right, correct zone in the layout."
            )
        return dict.fromkeys(names, Zoning([(zone.fixed, None)]))
    headed = {
        name: Zoning([(zone, None)], f"the heading {cells.labels[name]}")
        for name in found.sources
        if (zone := found.fits[name].zone)
    }
    of_span = next((headed[name] for name in _SPAN if name in headed), None)
    said = {name: headed.get(name) or (of_span if name in _SPAN else None) for name in names}
    otherwise = Zoning() if all(said.values()) else _by_column(cells, problems) or _by_title(cells, problems)
    return {name: zoning or otherwise for name, zoning in said.items()}


def zones_said(cells: Sheet, found: Match) -> Iterator[tuple[str, Zone]]:
    """Each zone that the file names, with who names it. "Local" is the writer's, wherever that is."""
    said = [(f"the heading {cells.labels[name]}", found.fits[name].zone) for name in found.sources]
    if cells.has(TIME_ZONE):
        texts = Distinct(cells.cells[TIME_ZONE]).words[:_MOST_ZONES]
        said += [(f"{text} in column {cells.labels[TIME_ZONE]}", zone_of(text)) for text in texts]
    said += [(f"{each.text} on line {each.line}", each.zone) for each in titles.zones_in(cells) if not each.of_one_time]
    return ((who, zone) for who, zone in said if zone and "local" not in who.lower())


def _agrees(given: Zone, said: Zone) -> bool:
    """People write PST for Pacific time and the reverse, and Pacific time is -08:00 for part of the year."""
    if given.region and said.region and given.daylight is None:  # MST is not Pacific time, though it equals PDT
        return given.offsets == said.prevailing.offsets or given.offsets == said.offsets
    return said.offsets <= given.offsets or given.offsets <= said.offsets


def _by_column(cells: Sheet, problems: Problems) -> Zoning | None:
    if not cells.has(TIME_ZONE):
        return None
    given = Distinct(cells.cells[TIME_ZONE])
    known = {text: zone for text in given.words[:_MOST_ZONES] if (zone := zone_of(text))}
    fix = "this is no time zone. Give one such as Pacific, UTC, -08:00 or America/Denver."
    problems.add(TIME_ZONE, given.where_text(lambda text: text not in known), fix)
    if set(known.values()) == set(_OFFSETS):  # a row that spans the clock change has only its start's offset
        known = {text: _OFFSETS[zone] or zone for text, zone in known.items()}
    if any(zone.prevailing != PACIFIC for zone in known.values()):
        problems.add(TIME_ZONE, given.where_empty(), "it is empty, while other rows name a zone. Fill it in.")
    zones = [(zone, given.where_text(text.__eq__)) for text, zone in known.items()]
    return Zoning(zones, f"column {cells.labels[TIME_ZONE]}") if zones else None


def _by_title(cells: Sheet, problems: Problems) -> Zoning:
    said = list(titles.zones_in(cells))
    stated = [each for each in said if not each.of_one_time]
    if not stated:
        if other := next((each for each in said if each.zone.prevailing != PACIFIC), None):
            problems.warnings.append(
                f"line {other.line}: it has a time in {other.text}, but the rows' times without an offset are read "
                "as Pacific. If that is wrong, give the zone in a layout."
            )
        return Zoning()
    first, zones = stated[0], {each.zone for each in stated}
    if PACIFIC in zones and zones <= {PACIFIC, *_OFFSETS}:  # as in "(UTC-08:00) Pacific Time"
        zones = {PACIFIC}
    elif len({zone.fixed for zone in zones}) == 1 < len(zones):  # as in "Pacific Standard Time (UTC-8)"
        zones = {first.zone.fixed}
    elif len({zone.prevailing for zone in zones}) > 1:
        named = " and ".join(dict.fromkeys(each.text for each in stated))
        raise Refusal([Problem(f"the title names {named}. Give the zone of the times in a layout.", first.line)])
    zone = zones.pop() if len(zones) == 1 else first.zone.prevailing
    if zone.prevailing != PACIFIC:
        problems.warnings.append(f"line {first.line}: times without an offset are read as {first.text}, as it says.")
    return Zoning([(zone, None)], f"line {first.line}")
