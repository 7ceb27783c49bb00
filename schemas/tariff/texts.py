"""The editions of the tariff's text that the rules were built from. A rule that came later has dates of its own."""

import re
from collections.abc import Iterable

EDITION = "2016"
# The first section that a citation begins with decides.
_EDITIONS = {
    "the 2016 minimum load re-rate filing": ("§9.3.3", "§11.5.5", "§11.8", "§30.4", "§30.7.10"),
    "the 2014 text": ("§30",),
    "the 2008 text": ("§37",),
    "the 2016 text": ("§39",),
    "the 2015 capacity procurement filing": ("§43A",),
}


def editions_of(citations: Iterable[str]) -> dict[str, list[str]]:
    """Each edition behind some citations, with the sections of it that they draw on."""
    found: dict[str, set[str]] = {}
    known = [(edition, section) for edition, sections in _EDITIONS.items() for section in sections]
    for citation in citations:
        fitting = (each for each in known if re.match(rf"{re.escape(each[1])}(?!\w)", citation))
        if first := next(fitting, None):
            found.setdefault(first[0], set()).add(first[1])
    return {name: [each for each in _EDITIONS[name] if each in found[name]] for name in _EDITIONS if name in found}
