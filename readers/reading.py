"""What reading a file gives: validated rows, or a refusal that says what to mend."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import polars as pl

from schemas.errors import MakewholeError
from schemas.tables.input_table import InputTable
from schemas.tables.spans import stored_form

SHOWN = 10  # problems that a refusal lists
_LONGEST_VALUE = 60

Draft = Callable[[], str]
"""Writes a layout for a refused sheet."""


@dataclass(frozen=True, eq=False)
class Reading:
    """The rows of one table from one file, in standard form: the model's columns, then `member` and `line`."""

    table: InputTable
    rows: pl.DataFrame
    warnings: tuple[str, ...] = ()
    stamp: datetime | None = None
    """When CAISO made the file, if its name says so."""
    ignored: pl.DataFrame | None = None
    """`MEMBER`, `LINE` and the columns that were not read, by their headings. They may tell repeats apart."""
    taken: str | None = None
    """Which table the sheet was taken for, and why."""
    draft: Draft | None = None
    """For the case that `ignored` does tell repeats apart."""
    known_stored: pl.DataFrame | None = None
    """`stored`, if it was worked out for many files at once."""

    @property
    def stored(self) -> pl.DataFrame:
        return stored_form(self.table, self.rows) if self.known_stored is None else self.known_stored


@dataclass(frozen=True)
class Problem:
    """One thing to mend. `fix` says what is wrong and what to do about it."""

    fix: str
    line: int | None = None
    column: str | None = None
    value: str | None = None
    member: str | None = None
    file: str | None = None
    more: int = 0
    """How many other cells have the same problem."""
    taken: str | None = None
    """Which table the sheet was taken for, and why. Its first problem says so."""

    def __str__(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        column = self.column and f"column {self.column}"
        value = None if self.value is None else f"value {quoted(self.value)}"
        place = ", ".join(filter(None, (self.file, self.member, line, column, value)))
        text = f"{self.fix}{more_like_it(self.more)}{f' {self.taken}' if self.taken else ''}"
        return printable(f"{place}: {text}" if place else text)


class Refusal(MakewholeError):
    """A file that cannot be read as it is. `count` includes the problems that were found but not kept."""

    def __init__(self, problems: str | Sequence[Problem], count: int = 0, drafts: Sequence[Draft] = ()) -> None:
        self.drafts = tuple(drafts)
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        self.count = max(count, len(self.problems))
        super().__init__(self.problems, self.count)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:SHOWN]]
        more = self.count - len(lines)
        return "\n".join([*lines, f"... and {more:,} more problems"] if more else lines)

    def within(self, file: str | None = None, member: str | None = None) -> "Refusal":
        """The same refusal, with the file or member named wherever it was not yet."""
        placed = [replace(each, file=each.file or file, member=each.member or member) for each in self.problems]
        return Refusal(placed, self.count, self.drafts)

    def taken_for(self, taken: str) -> "Refusal":
        return Refusal([replace(self.problems[0], taken=taken), *self.problems[1:]], self.count, self.drafts)

    def with_draft(self, draft: Draft) -> "Refusal":
        return Refusal(self.problems, self.count, (*self.drafts, draft))

    @classmethod
    def of_all(cls, refusals: Sequence["Refusal"]) -> "Refusal":
        problems = [problem for each in refusals for problem in each.problems]
        return cls(
            problems, sum(each.count for each in refusals), [draft for each in refusals for draft in each.drafts]
        )


def more_like_it(count: int) -> str:
    return f" ({count:,} more like it)" if count else ""


def quoted(value: str) -> str:
    return f"'{value[:_LONGEST_VALUE]}...'" if len(value) > _LONGEST_VALUE else f"'{value}'"


def printable(text: str) -> str:
    """Text from a file, made safe to show: a terminal would obey its control characters."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
