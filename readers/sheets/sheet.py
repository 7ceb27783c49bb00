"""A table as a file had it: cells under a header, not yet typed."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import polars as pl

from readers.reading import Problem, Refusal
from readers.sheets.joined import LINES_PER_FILE, Joined, file_of

LINE = "#line"  # no header can come to this name
FILE = file_of(LINE)
MEMBER = "#member"
PARENT = "#parent"  # of XML: which record holds which
HEADING = "#heading "  # before a column's name: the heading that each of its cells stood under
LESS = "#less "  # before a column's name: what a layout takes off it
_BLANKS = " \t\r\x1a\xa0\ufeff"


@lru_cache(maxsize=4096)
def plain_name(text: str) -> str:
    """A header, sheet or file name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).casefold()).strip("_")


def squeezed(name: str) -> str:
    return name.replace("_", "")


@dataclass(frozen=True, eq=False)
class Sheet:
    cells: pl.DataFrame
    """Columns by plain name, and each row's `LINE`. Empty if no header was found."""
    labels: Mapping[str, str]
    """The header's own words, for messages."""
    header_line: int | None = None
    separator: str | None = None
    """None where the file has typed numbers."""
    encoding_assumed: bool = False
    repeated: tuple[str, ...] = ()
    """Names that head more than one column. The second such column is `name_2`."""
    titles: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """The cells above the header, by line."""
    merged: Mapping[str, str] = field(default_factory=dict)
    """For a column in which one merged cell fills several rows, the first such range."""
    days_from_1904: bool = False
    """The workbook counts its serial numbers so, as Excel for the Mac once did."""
    uncalculated: tuple[Problem, ...] = ()
    """For each column that has any, the first formula without a value."""
    warnings: tuple[str, ...] = ()
    has_paths: bool = False
    """It is XML that a layout describes. Its labels are paths, and it has no column that nobody asked for."""
    joined: Joined | None = None
    """The files that the rows are of, if several are read as one."""
    in_memory: bool = False
    """It is a frame that a program gave, and no file."""

    @property
    def names(self) -> list[str]:
        return [name for name in self.cells.columns if not name.startswith("#")]

    def has(self, *names: str) -> bool:
        return all(name in self.cells for name in names)

    def label_at(self, name: str, row: int) -> str:
        return str(self.cells[HEADING + name][row]) if self.has(HEADING + name) else self.labels.get(name, name)

    def mapped(self, **sources: str) -> "Sheet":
        """Just some columns, under new names. Messages keep the file's names."""
        labels = {name: self.labels.get(source, source) for name, source in sources.items()}
        repeated = tuple(name for name, source in sources.items() if source in self.repeated)
        merged = {name: self.merged[source] for name, source in sources.items() if source in self.merged}
        spread = {HEADING + name: HEADING + source for name, source in sources.items() if self.has(HEADING + source)}
        cells = self.cells.select(LINE, **sources, **spread)
        return replace(self, cells=cells, labels=labels, repeated=repeated, merged=merged)

    def refuse_uncalculated(self, but: Collection[str] = ()) -> None:
        """`but` are the labels of columns that are not read."""
        if problems := [each for each in self.uncalculated if each.column not in but]:
            raise Refusal(problems)

    def with_cells(self, cells: pl.DataFrame) -> "Sheet":
        return replace(self, cells=cells)

    def with_columns(self, *columns: Any, **named: Any) -> "Sheet":
        return self.with_cells(self.cells.with_columns(*columns, **named))

    def filter(self, *where: pl.Expr | pl.Series) -> "Sheet":
        return self.with_cells(self.cells.filter(*where))

    def set_aside(self, names: Collection[str]) -> pl.DataFrame | None:
        """Columns that are not read, as `Reading.ignored` has them. The row numbers of pandas and R tell nothing."""
        columns = {self.labels[name]: name for name in names if name not in ("no_1", "unnamed_0")}
        return self.cells.select(pl.lit(None, pl.String).alias(MEMBER), LINE, **columns) if columns else None

    def require_alike(self, said: pl.Expr | pl.Series, rows: pl.DataFrame | None = None) -> None:
        """Files are read as one only if `said`, of their cells or `rows`, has the same values in each."""
        if self.joined:
            found = (self.cells if rows is None else rows).select(FILE, said=said).drop_nulls().unique()
            values = found.rows_by_key("#file")
            self.joined.require_same(lambda file: frozenset(values.get(file, ())))

    def keep_apart(self, where: pl.Expr | pl.Series | bool = True, rows: pl.DataFrame | None = None) -> None:
        """A file that has such a row is read alone."""
        if self.joined:
            self.require_alike(pl.when(where).then(FILE), rows)

    def keep_overlaps_apart(self, key: list[str], first: pl.Expr, last: pl.Expr) -> None:
        """Before rows are paired, so that a row is never paired with one of another file."""
        if self.joined:
            ranges = self.cells.group_by(FILE, *key).agg(pl.col(LINE).first(), first=first.min(), last=last.max())
            self.keep_apart((pl.col("first") <= pl.col("last").shift()).over(key), ranges.sort("first", LINE))

    def of_each_file(self) -> dict[int, "Sheet"]:
        pieces = self.cells.with_columns(FILE).partition_by("#file", as_dict=True, include_key=False)
        files = self.joined.places if self.joined else (0,)
        return {at: replace(self, cells=pieces.get((at,), self.cells.clear()), joined=None) for at in files}

    def warn_each_file(self, rows: pl.DataFrame, say: Callable[[pl.DataFrame], str], line: str = LINE) -> list[str]:
        """A warning about some rows, if there are any. Joined files each get their own, and none is returned."""
        if not self.joined:
            return [say(rows)] if rows.height else []
        own = rows.with_columns(file_of(line), pl.col(line) % LINES_PER_FILE)
        for (file,), piece in own.partition_by("#file", as_dict=True).items():
            self.joined.warnings[file].append(say(piece))
        return []

    @classmethod
    def of(cls, header: Sequence[str], cells: pl.DataFrame, lines: pl.Series, **known: Any) -> "Sheet":
        names, given = [plain_name(label) for label in header], names_of(header)
        labels = dict(given)
        rows = pl.DataFrame(
            {**{name: cells.to_series(at) for at, (name, _) in enumerate(given)}, LINE: lines.cast(pl.UInt32)}
        )
        own = {name: header[at].strip() for at, (name, _) in enumerate(given) if name == names[at]}
        rows = _without_filler(rows, own or labels)
        empty = [name for name in labels if name not in own and is_blank(rows[name])]
        labels = {name: label for name, label in labels.items() if name not in empty}
        repeated = tuple(name for name in own if names.count(name) > 1)
        return cls(rows.drop(empty), labels, repeated=repeated, **known)


def names_of(header: Sequence[str]) -> list[tuple[str, str]]:
    """A name and a label for each column. One without a heading goes by its number."""
    taken, found = {plain_name(label) for label in header}, dict[str, str]()
    for at, cell in enumerate(map(str.strip, header), 1):
        stem = cell if plain_name(cell) else "usd" if cell == "$" else f"no. {at}"
        numbered, count = stem, 1
        while plain_name(numbered) in found or (numbered != cell and plain_name(numbered) in taken):
            count += 1
            numbered = f"{stem} ({count})"
        # HE2 and HE2* have one plain name, but need no number to be told apart.
        is_new = stem == cell and cell.casefold() not in map(str.casefold, found.values())
        found[plain_name(numbered)] = cell if is_new else numbered
    return list(found.items())


def is_blank(cells: pl.Series) -> bool:
    if cells.dtype != pl.String:
        return cells.null_count() == len(cells)
    return not any((part.str.strip_chars(_BLANKS) != "").any() for part in (cells.head(10), cells))


NO_SHEET = Sheet(pl.DataFrame(), {})


def lines_from(first: int, count: int) -> pl.Series:
    return pl.int_range(first, first + count, dtype=pl.UInt32, eager=True)


def _without_filler(rows: pl.DataFrame, labels: Mapping[str, str]) -> pl.DataFrame:
    """Drop blank rows, and the header where it is repeated because files were joined."""
    texts = [name for name in labels if rows.schema[name] == pl.String]
    if texts:
        first = rows[texts[0]]
        # Testing one column first keeps a clean file fast. Blanks sort before any printable text.
        if not (first.has_nulls() or (first < "!").any() or first.str.ends_with(labels[texts[0]]).any()):
            return rows
    text = {name: pl.col(name).str.strip_chars(_BLANKS).fill_null("") for name in texts}
    blank = pl.all_horizontal(True, *(text[name] == "" if name in text else pl.col(name).is_null() for name in labels))
    is_header = pl.all_horizontal(bool(texts), *(text[name] == labels[name] for name in texts))
    return rows.filter(~blank & ~is_header)
