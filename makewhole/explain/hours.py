"""The hours and times that a user asks for, and those that a step names."""

import re
from collections.abc import Collection, Sequence
from datetime import date, datetime, time

from makewhole.explain.steps import Step
from makewhole.show.clock import clock, hour_ending, interval_name, interval_starts
from schemas.errors import UsageError

_CLOCK = r"\d\d:\d\d(?: P[SD]T)?"
SPAN = re.compile(rf"({_CLOCK})-({_CLOCK})")
_MOMENT = re.compile(rf"(?<=transition at ){_CLOCK}")


class Hours:
    """The intervals of one day."""

    def __init__(self, day: date) -> None:
        self._day, self._starts = day, interval_starts(day)
        self._places = {clock(start): at for at, start in enumerate(self._starts)} | {"24:00": len(self._starts)}

    def parse(self, texts: Sequence[str]) -> frozenset[int]:
        """Each is an hour ending or a range of them."""
        hours, known = set[int](), set(map(hour_ending, self._starts))
        for text in texts:
            found = re.fullmatch(r"(?:HE ?)?(\d\d?)(?:-(?:HE ?)?(\d\d?))?", text.strip(), re.IGNORECASE)
            first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
            if not ({first, last} <= known and first <= last):
                skipped = ", which has no hour 3" * (3 not in known)
                raise UsageError(
                    f"--hour {text}: give an hour ending from 1 to {max(known)} of {self._day}{skipped}, "
                    "or a range such as 17-19."
                )
            hours.update(range(first, last + 1))
        return frozenset(hours & known)

    def moment(self, at: str) -> datetime:
        """The start of the interval that holds a clock time, which may name its zone."""
        found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d) ?(P[SD]T)?", at.strip().upper())
        if not found:
            raise UsageError(f"--at {at}: give a Pacific time from 00:00 to 23:59, such as 14:05.")
        day, wanted = self._day, time(int(found[1]), int(found[2]) // 5 * 5)
        fitting = [each for each in self._starts if each.time() == wanted and found[3] in (None, each.tzname())]
        if len(fitting) > 1:
            raise UsageError(f"--at {at}: {day} has that time twice. Write '{at} PDT' for the first, or '{at} PST'.")
        if not fitting:
            raise UsageError(f"--at {at}: {day} has no such time. Give one that the Pacific clock showed on that day.")
        return fitting[0]

    def labelled(self, steps: Sequence[Step], wanted: Collection[int] = ()) -> list[Step]:
        """Give each step that names a time its hours ending. With `wanted`, leave out those of other hours."""
        kept = []
        for step in steps:
            starts = self._named_in(step.text)
            if wanted and starts and not any(hour_ending(start) in wanted for start in starts):
                continue
            step.hours = _label(starts) if starts else None
            step.steps = self.labelled(step.steps, wanted)
            kept.append(step)
        return kept

    def _named_in(self, text: str) -> Sequence[datetime]:
        if (span := SPAN.search(text)) and span[1] in self._places and span[2] in self._places:
            return self._starts[self._places[span[1]] : self._places[span[2]]]
        if (moment := _MOMENT.search(text)) and moment[0] in self._places:
            return self._starts[self._places[moment[0]] :][:1]
        return []


def _label(starts: Sequence[datetime]) -> str:
    """HE17-19 for whole hours; else HE17.7-18.3, from the seventh interval of one to the third of the other."""
    ends = (starts[0], starts[-1])
    is_whole = [start.minute for start in ends] == [0, 55]
    named = (str(hour_ending(start)) if is_whole else interval_name(start) for start in ends)
    return "HE" + "-".join(dict.fromkeys(named))
