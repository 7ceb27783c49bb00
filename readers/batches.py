"""A large CSV file under our own headings, read a batch of lines at a time. Text takes several times its rows' memory.

Each batch is read as one sheet with the file's first lines, as small files are, so what holds for a whole file is the
same in all. If it is not, or there is anything to say, the file is read whole, which gives the message.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

import polars as pl

from readers import limits, tables
from readers.columns.header import Wanted
from readers.containers.delimited import read_delimited
from readers.layouts import choosing
from readers.reading import Reading, Refusal
from readers.sheets.joined import LINES_PER_FILE, Joined, UnlikeError
from readers.sheets.place import Place
from readers.sheets.sheet import LINE
from readers.together import PRINTABLE
from schemas.settings.model import ReadingSettings

LARGE_BYTES = 64 * limits.MIB
BATCH_BYTES = 16 * limits.MIB
_FIRST_LINES = 1_000
_AT_ONCE = 2


def read_in_batches(path: Path, settings: ReadingSettings) -> Reading | None:
    """What reading it whole would give; or None, if it has to be."""
    place = Place.of(path)
    if path.stat().st_size < LARGE_BYTES or choosing.for_file(settings.layouts, place):
        return None
    with path.open("rb") as file, suppress(Refusal, UnlikeError), ThreadPoolExecutor(_AT_ONCE) as pool:
        header = _plain(file.readline(limits.MIB).removeprefix(b"\xef\xbb\xbf"))
        begun, first, lines_before = [], b"", 1
        for batch in _batches(file):
            first = first or b"\n".join(batch.split(b"\n", _FIRST_LINES)[:-1]) + b"\n"
            begun.append(pool.submit(_read, header, first, batch, lines_before, place, settings))
            lines_before += batch.count(b"\n")
            if len(begun) > _AT_ONCE:  # or the whole file would wait in memory
                begun[-1 - _AT_ONCE].result()
        readings = [each.result() for each in begun]
        if len({each.table for each in readings}) == 1:
            rows, stored = pl.concat(each.rows for each in readings), pl.concat(each.stored for each in readings)
            return replace(readings[0], rows=rows, known_stored=stored)
    return None


def _batches(file: IO[bytes]) -> Iterator[bytes]:
    while batch := file.read(BATCH_BYTES):
        yield _plain(batch + file.readline())


def _plain(lines: bytes) -> bytes:
    """ASCII with no quotes, in which a line is a row."""
    lines = lines.replace(b"\r\n", b"\n") if b"\r" in lines else lines
    if b'"' in lines or lines.translate(None, PRINTABLE):
        raise UnlikeError([])
    return lines if lines.endswith(b"\n") else lines + b"\n"


def _read(
    header: bytes, first: bytes, batch: bytes, lines_before: int, place: Place, settings: ReadingSettings
) -> Reading:
    if batch.count(b",") != header.count(b",") * batch.count(b"\n"):
        raise UnlikeError([])
    sheet, count = read_delimited(b"".join([header, first, batch]), Wanted()), first.count(b"\n")
    if (sheet.header_line, sheet.separator) != (1, ",") or not sheet.has("start", "end"):
        raise UnlikeError([])
    line, joined = pl.col(LINE), Joined({0: place, 1: place})
    numbered = pl.when(line > count + 1).then(line - count + LINES_PER_FILE).otherwise(line)
    sheet = replace(sheet, cells=sheet.cells.with_columns(numbered.alias(LINE)), joined=joined)
    reading = tables.read_sheet(sheet, place, settings, None)
    is_own = reading.taken and reading.table.partitioned and set(sheet.names) <= set(reading.table.columns)
    if not is_own or reading.ignored is not None or reading.warnings or any(joined.warnings.values()):
        raise UnlikeError([])
    own = reading.rows.slice(reading.rows.select((pl.col("line") < LINES_PER_FILE).sum()).item())
    reading = replace(reading, rows=own.with_columns(line=pl.col("line") - LINES_PER_FILE + (lines_before - 1)))
    return replace(reading, known_stored=reading.stored)
