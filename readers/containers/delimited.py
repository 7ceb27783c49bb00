"""CSV and its kin. Polars reads a regular file; the csv module takes over where lines and rows do not pair off."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise

import polars as pl

from readers import limits
from readers.checks.split_numbers import THE_REST, THOUSANDS
from readers.columns.header import (
    Cells,
    Wanted,
    header_at,
    header_score,
    refuse_data_above,
    refuse_header_further_down,
    titles_of,
)
from readers.reading import Problem, Refusal
from readers.sheets.sheet import LINE, NO_SHEET, Sheet

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 200_000
_NUMBER = r"^\s*[-+(]?\d[\d.,]*\)?\s*$"
_A_VALUE = re.compile(r"\s*[-+($]*\d[-+\d.,/: TZ)]*")
_GROUPED = re.compile(r"(?<=[ $])\d{1,3}(,\d{3})+\b")  # as a sentence has it
_MOST_LINES = 20  # of a title or a header whose cells have line breaks
_SHIFTED = "a value is beyond the header's last column. Put quotes round a number or text that holds a separator."
_SPLIT = "the row is longer than the header, and this looks like one number. Put quotes round it, or drop its comma."


@dataclass(frozen=True)
class _Header:
    names: list[str]
    separator: str
    line: int
    last_line: int
    """A heading may have a line break."""
    titles: dict[int, tuple[str, ...]] = field(default_factory=dict)


def read_delimited(content: bytes, wanted: Wanted) -> Sheet:
    """`content` is UTF-8 with plain line ends."""
    header = _find_header(content, wanted)
    if header is None:
        return NO_SHEET
    line_count = content.count(b"\n") + (not content.endswith(b"\n"))
    _check_extent(header, line_count)
    if (wanted_cells := (line_count - header.last_line) * len(header.names)) > limits.MISSING_CELLS:
        left_out = wanted_cells - content.count(header.separator.encode()) - line_count
        limits.check_count("cells missing from short or blank rows", left_out, limits.MISSING_CELLS)
    cells, lines = _regular(content, header, line_count) or _irregular(content, header)
    _refuse_shifted(cells, lines, header)
    return Sheet.of(
        header.names, cells, lines, header_line=header.line or None, separator=header.separator, titles=header.titles
    )


def check_extent(start: bytes, line_count: int) -> None:
    """For a file of which only the start is in memory."""
    header = None
    with suppress(Refusal):  # its layout may know better
        header = _find_header(start, Wanted())
    _check_extent(header or _Header([], ",", 0, 0), line_count)


def _check_extent(header: _Header, line_count: int) -> None:
    rows = line_count - header.last_line
    limits.check_count("columns", len(header.names), limits.COLUMNS)
    limits.check_count("rows", rows, limits.ROWS)
    limits.check_count("cells", rows * len(header.names), limits.CELLS)


def _find_header(content: bytes, wanted: Wanted) -> _Header | None:
    last = limits.TITLE_ROWS + 1 if wanted.line is None else max(wanted.line, 1)
    lines = content[: _HEAD_BYTES + 1_000 * last].decode(errors="ignore").split("\n")
    head = lines[: last + 1]
    if wanted == Wanted() and _is_all_known(first := head[0].split(",")):
        return _Header(first, ",", 1, 1)
    best, best_score = None, (0, 0)
    for separator in [each for each in _SEPARATORS if any(each in text for text in head)] or ",":
        rows, ends = _records(head, separator)
        at = header_at(rows[:last], wanted) if wanted.line is None else last - 1
        if at is not None and at < len(rows) and (score := (wanted.score(rows[at]), len(rows[at]))) > best_score:
            best, best_score = (rows, at, ends[at], separator), score
    if wanted.line is None:
        further = (_cells(text, max(_SEPARATORS, key=text.count)) for text in lines[last:])
        refuse_header_further_down(best[0][best[1]] if best else [], enumerate(further, last + 1), wanted)
    if best is None:
        return None
    rows, at, end, separator = best
    if wanted.line == 0:
        return _Header([""] * len(rows[0]), separator, 0, 0)
    above: dict[int, Cells] = dict(enumerate(rows[:at], 1))
    if wanted.line is None:
        refuse_data_above(above, rows[at], next(filter(any, rows[at + 1 :]), []))
    return _Header([name.replace("\n", " ") for name in rows[at]], separator, at + 1, end, titles_of(above))


def _records(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """For each line, the cells of the row that begins there, and that row's last line."""
    rows: list[list[str]] = []
    ends: list[int] = []
    while (at := len(rows)) < len(lines):
        cells, count = _cells(lines[at], separator), 1
        if lines[at].count('"') % 2:
            following = (f"{text}\n" for text in lines[at : at + _MOST_LINES])
            reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
            with suppress(csv.Error):
                if not _holds_rows(whole := next(reader), separator, len(whole)):
                    cells, count = whole, reader.line_num
        rows += [cells, *[[]] * (count - 1)]
        ends += [at + count] * count
    return rows, ends


def _holds_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell with line breaks is rows between two stray quotes, such as marks for inches, and no note."""
    for cell in (_GROUPED.sub("0", cell) for cell in row if "\n" in cell):
        pieces = [piece for line in cell.split("\n")[1:] for piece in line.split(separator)]
        count, is_prose = cell.count(separator), cell.count(f"{separator} ") == cell.count(separator)
        if count >= max(width // 2, 2) and any(map(_A_VALUE.fullmatch, pieces)) and not is_prose:
            return True
        if count >= max(width - 1, 1) and (not is_prose or any(map(_A_VALUE.fullmatch, pieces))):
            return True
    return False


def _is_all_known(cells: list[str]) -> bool:
    """The usual first line, which spares weighing a hundred more."""
    return len(cells) > 2 and all(cell.isidentifier() for cell in cells) and header_score(cells) == len(cells)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _regular(content: bytes, header: _Header, line_count: int) -> tuple[pl.DataFrame, pl.Series] | None:
    schema = {str(at): pl.String for at in range(len(header.names))}
    if line_count == header.last_line:
        return None
    quote = '"' if b'"' in content else None  # looking out for none is much faster
    if quote and _has_stray_quotes(content, header.separator):
        return None
    try:
        cells = pl.read_csv(
            content,
            has_header=False,
            skip_lines=header.last_line,
            separator=header.separator,
            quote_char=quote,
            schema=schema,
            row_index_name=LINE,  # if added later, every column would be copied to match its chunks
            row_index_offset=header.last_line + 1,
        )
    except pl.exceptions.PolarsError:
        return None
    lines = cells.drop_in_place(LINE)
    return (cells, lines) if cells.height == line_count - header.last_line else None


def _has_stray_quotes(content: bytes, separator: str) -> bool:
    """A quote that neither opens nor closes a cell, on which CSV readers differ."""
    inside = f"[^\n{re.escape(separator)}]".encode()
    return content.count(b'"') % 2 == 1 or re.search(b'"(?<=' + inside + b'")' + inside, content) is not None


def _irregular(content: bytes, header: _Header) -> tuple[pl.DataFrame, pl.Series]:
    width, rows, lines = len(header.names), [], []
    shifted: list[Problem] = []
    split: list[Problem] = []
    for line, row in _rows(content, header):
        if beyond := next((cell for cell in row[width:] if cell.strip()), None):
            shifted.append(Problem(_SHIFTED, line, value=beyond))
        elif row:
            if len(row) > width and header.separator == "," and (number := _split_number(row)):
                split.append(Problem(_SPLIT, line, value=number))
            rows.append(row[:width] + [""] * (width - len(row)))
            lines.append(line)
    if problems := [replace(each[0], more=len(each) - 1) for each in (shifted, split) if each]:
        raise Refusal(problems)
    cells = pl.DataFrame(rows, {str(at): pl.String for at in range(width)}, orient="row")
    return cells, pl.Series(lines, dtype=pl.UInt32)


def _split_number(row: list[str]) -> str | None:
    pairs = (f"{a},{b}" for a, b in pairwise(row) if re.match(THOUSANDS, a) and re.match(THE_REST, b))
    return next(pairs, None)


def _rows(content: bytes, header: _Header) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n")
    for _ in range(header.last_line):
        lines.readline()
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True, strict=True)
    line = header.last_line + 1
    try:
        for row in reader:
            end = header.last_line + reader.line_num
            if end > line and _holds_rows(row, header.separator, len(header.names)):
                fix = "Close or remove the quote; or if this is one cell, take out its line breaks."
                text = f"a quoted cell opens here and runs to line {end}, so it holds whole rows. {fix}"
                raise Refusal([Problem(text, line)])
            yield line, row
            line = end + 1
    except csv.Error as error:
        fix = f"this is not valid CSV ({error}). Close the quote, and double any quote inside a cell."
        raise Refusal([Problem(fix, line)]) from None


def _refuse_shifted(cells: pl.DataFrame, lines: pl.Series, header: _Header) -> None:
    """A number under the empty name that a trailing separator makes is half of a number such as 1,250."""
    named = max((at + 1 for at, name in enumerate(header.names) if name.strip()), default=cells.width)
    if named < cells.width:
        beyond = cells.to_series(named)
        rows = beyond.str.contains(_NUMBER).arg_true()
        if len(rows):
            raise Refusal([Problem(_SHIFTED, lines[rows[0]], value=beyond[rows[0]], more=len(rows) - 1)])
