"""A table as a file had it: cells under a header, not yet typed."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

LINE = "#line"  # no header can come to this name


def plain_name(text: str) -> str:
    """A header, sheet or file name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).casefold()).strip("_")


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
    """Names that head more than one column."""

    @property
    def names(self) -> list[str]:
        return [name for name in self.cells.columns if name != LINE]

    def has(self, *names: str) -> bool:
        return all(name in self.cells for name in names)

    def mapped(self, **sources: str) -> "Sheet":
        """Just some columns, under new names. Messages keep the file's names."""
        labels = {name: self.labels.get(source, source) for name, source in sources.items()}
        repeated = tuple(name for name, source in sources.items() if source in self.repeated)
        return replace(self, cells=self.cells.select(LINE, **sources), labels=labels, repeated=repeated)

    def with_cells(self, cells: pl.DataFrame) -> "Sheet":
        return replace(self, cells=cells)

    @classmethod
    def of(cls, header: Sequence[str], cells: pl.DataFrame, lines: pl.Series, **known: object) -> "Sheet":
        names = [plain_name(label) for label in header]
        first = {name: at for at, name in reversed(list(enumerate(names))) if name}
        columns = {name: cells.to_series(at) for name, at in sorted(first.items(), key=lambda item: item[1])}
        labels = {name: header[at].strip() for name, at in first.items()}
        repeated = tuple(name for name in first if names.count(name) > 1)
        rows = pl.DataFrame({**columns, LINE: lines.cast(pl.UInt32)})
        return cls(_without_filler(rows, labels), labels, repeated=repeated, **known)  # type: ignore[arg-type]


NO_SHEET = Sheet(pl.DataFrame(), {})


def lines_from(first: int, count: int) -> pl.Series:
    return pl.int_range(first, first + count, dtype=pl.UInt32, eager=True)


def _without_filler(rows: pl.DataFrame, labels: Mapping[str, str]) -> pl.DataFrame:
    """Drop blank rows, and the header where it is repeated because files were joined."""
    texts = [name for name in rows.columns if rows.schema[name] == pl.String]
    if texts:
        first = pl.col(texts[0])
        # Testing one column first keeps a clean file fast. Blanks sort before any printable text.
        if not rows.select((first.is_null() | (first < "!") | first.str.ends_with(labels[texts[0]])).any()).item():
            return rows
    text = {name: pl.col(name).str.strip_chars(" \t\r\x1a\xa0\ufeff").fill_null("") for name in texts}
    blank = pl.all_horizontal(True, *(text[name] == "" if name in text else pl.col(name).is_null() for name in labels))
    is_header = pl.all_horizontal(bool(texts), *(text[name] == labels[name] for name in texts))
    return rows.filter(~blank & ~is_header)
