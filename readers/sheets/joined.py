"""A sheet may hold the rows of many files. Code that decides something for a whole file says so here first."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field

import polars as pl

from readers.sheets.place import Place

LINES_PER_FILE = 2**26  # more than the limit on rows, so a file that is read alone is all file 0
MOST_FILES = 2**32 // LINES_PER_FILE


def file_of(line: str) -> pl.Expr:
    """A joined sheet numbers the lines of each file from a multiple of `LINES_PER_FILE`."""
    return (pl.col(line) // LINES_PER_FILE).alias("#file")


class UnlikeError(Exception):
    """The files cannot all be read as one. Those of each group may be."""

    def __init__(self, groups: list[list[int]]) -> None:
        self.groups = groups


@dataclass(frozen=True)
class Joined:
    places: Mapping[int, Place]
    warnings: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Those that are known to be of one file. Any other warning has each file read alone."""

    def require_same(self, said: Callable[[int], Hashable]) -> None:
        groups = defaultdict(list)
        for file in self.places:
            groups[said(file)].append(file)
        if len(groups) > 1:
            raise UnlikeError(list(groups.values()))
