"""A file's warnings are kept with it. Whether each is shown depends on the other files."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import polars as pl

from schemas.words import how_many

ONLY_LOAD = "only LOAD rows, so it is taken to generate nothing. If it has GEN rows, put them in this file"
SO_TOO = r" So too in [\d,]+ more files?\.$"
"""Ends a warning that stands for those of other files."""
_OTHERS = " The same holds for "
_OF_LOADS = re.compile(rf" Pacific, (.+) has {re.escape(ONLY_LOAD)}\.(?:{_OTHERS}(.+)\.)?$")
_OF_A_HEADER = re.compile(r"(?:(?!, line \d).)*?, (columns? .*)")


def others_text(resource_ids: Sequence[str]) -> str:
    return f"{_OTHERS}{', '.join(resource_ids)}." if resource_ids else ""


def without_those_of_loads(warnings: Iterable[str], resources: Callable[[], pl.DataFrame]) -> list[str]:
    """Only a LOAD channel is a fault in a generator's meter and right in a load's. The reader cannot tell which."""
    found = [(text, _OF_LOADS.search(text)) for text in warnings]
    loads = set(resources().filter(technology="load")["resource_id"]) if any(match for _, match in found) else set()
    return [text for text, match in found if not (match and {match[1], *(match[2] or match[1]).split(", ")} <= loads)]


def each_once(warnings: Iterable[str]) -> list[str]:
    """What is said of a whole column holds for each daily export alike, and is said of the last only."""
    alike: dict[object, list[str]] = defaultdict(list)
    for at, text in enumerate(warnings):
        alike[found[1] if (found := _OF_A_HEADER.fullmatch(text)) else at].append(text)
    return [last + f" So too in {how_many(len(more), 'more file')}." * bool(more) for *more, last in alike.values()]
