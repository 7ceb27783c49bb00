"""Many small CSV files of one header, read as one sheet. Reading costs far more for each file than for each row.

Some things hold for a whole file: its decimal mark, its order of dates, how it counts hours and intervals. So a file is
read with others only if none of that is in question, and if nothing is to be said of it. The rest are read alone.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from readers import caiso, tables
from readers.checks.conflicts import spoken_of_twice
from readers.columns.header import Wanted
from readers.columns.headings import HOURLY
from readers.columns.identify import identify, table_named
from readers.containers.delimited import read_delimited
from readers.layouts import choosing
from readers.reading import Refusal
from readers.sheets.place import Place
from readers.sheets.sheet import LINE, MEMBER, Sheet, plain_name
from readers.values import hours
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import TIME, Column, plain_column
from schemas.tables.input_table import InputTable, Timing

SMALL_BYTES = 1_000_000
_MOST_FILES, _MOST_BYTES = 500, 30_000_000
_HEADER = re.compile(rb"[a-z_]+(,[a-z_]+)+")
_PRINTABLE = bytes(each for each in range(32, 127) if each != ord('"')) + b"\n"
_DAY = r"\d{4}-\d\d-\d\d"
_HOURLY = {name: plain_column(name, pl.Date() if name == "trading_day" else pl.Int64()) for name in HOURLY}

_Kind = tuple[bytes, InputTable | None, tuple[str, ...]]
"""All that says which table a file is: its header, its name and its folders'."""


@dataclass(frozen=True)
class Together:
    table: InputTable
    rows: pl.DataFrame
    """In standard form, except that `member` is the path of the row's file."""


def read_together(paths: Sequence[Path], settings: ReadingSettings) -> Iterator[Together]:
    """What `read_file` would give, with no warning, for those of the files that can be read with others."""
    if settings.encoding or settings.decimal_mark == "comma":
        return
    alike: dict[_Kind, dict[Path, bytes]] = defaultdict(dict)
    sizes: Counter[_Kind] = Counter()
    for path in paths:
        place = Place.of(path)
        header, body = _header_and_body(path)
        if body and not choosing.for_file(settings.layouts, place) and not caiso.stamp_of(place.names):
            folders = tuple(name for name in map(plain_name, place.folders) if name in INPUT_TABLES)
            kind = (header, table_named(path.stem), folders)
            alike[kind][path] = body
            sizes[kind] += len(body)
            if len(alike[kind]) >= _MOST_FILES or sizes[kind] >= _MOST_BYTES:
                del sizes[kind]
                yield from _read(header, alike.pop(kind), settings)
    for (header, _, _), bodies in alike.items():
        yield from _read(header, bodies, settings)


def _header_and_body(path: Path) -> tuple[bytes, bytes]:
    """No body, unless it is unquoted ASCII with as many cells as its lines should have."""
    with suppress(OSError):
        content = path.read_bytes().removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").rstrip(b"\n") + b"\n"
        header, _, body = content.partition(b"\n")
        is_regular = body.count(b",") == body.count(b"\n") * header.count(b",")
        if _HEADER.fullmatch(header) and is_regular and not body.translate(None, _PRINTABLE):
            return header, body
    return b"", b""


def _read(header: bytes, bodies: dict[Path, bytes], settings: ReadingSettings) -> Iterator[Together]:
    if len(bodies) < 2:
        return
    place = Place.of(next(iter(bodies)))
    counts = pl.DataFrame({"member": list(map(str, bodies)), "count": [body.count(b"\n") for body in bodies.values()]})
    origins = counts.select("member", line=pl.int_ranges(2, pl.col("count") + 2, dtype=pl.UInt32)).explode("line")
    with suppress(Refusal):
        sheet = read_delimited(b"".join([header, b"\n", *bodies.values()]), False, Wanted(1))
        table = identify(sheet, place.names, place.folders).table
        if sheet.cells.height != origins.height or not _is_plain_table(table, sheet):
            return
        cells = sheet.cells.with_columns(origins["member"].alias(MEMBER))
        cells = _of_files_where_always(cells, _is_plain_row(table, cells))
        if "interval" in cells:
            cells = _of_files_where_always(cells, _counts_intervals_as_the_rest(cells))
        if cells.is_empty():
            return
        reading = tables.read_sheet(sheet.with_cells(cells.drop(MEMBER)), place, settings, None)
        if reading.table is table and not reading.warnings and reading.rows.height == cells.height:
            rows = reading.rows.with_columns(origins[reading.rows["line"] - 2])
            alone = rows.filter(_needs_more_work(table, rows))["member"]
            yield Together(table, rows.filter(~pl.col("member").is_in(alone.implode())))


def _of_files_where_always(cells: pl.DataFrame, holds: pl.Expr) -> pl.DataFrame:
    return cells.filter(~pl.col(MEMBER).is_in(cells.filter(~holds)[MEMBER].implode()))


def _is_plain_table(table: InputTable, sheet: Sheet) -> bool:
    """One that comes day by day, under our own names. The sums of CAISO's outage report are a file's own."""
    is_daily = table.partitioned or table.timing in (Timing.DAY, Timing.MINUTES)
    known = {*table.columns, *(HOURLY if table.has_span else ())} - {"segment", "curtailed_mw"}
    return is_daily and not table.mixes_numbers_and_words and not table.rows_add_up and known.issuperset(sheet.names)


def _is_plain_row(table: InputTable, cells: pl.DataFrame) -> pl.Expr:
    columns = [table.columns.get(name) or _HOURLY[name] for name in cells.columns if name not in (LINE, MEMBER)]
    plain = [pl.col(each.name).str.contains(f"^(?:{_plain_form(each)})$") for each in columns]
    days = [pl.col(each.name).str.head(10) for each in columns if each.dtype.is_temporal()]
    if days and table.has_span:
        named = cells.select(trading_day=pl.concat([day.unique() for day in days]))
        named = hours.with_days(named.select(pl.all().str.to_date("%F", strict=False)))
        clock_changes = named.filter(pl.col("hours") != 24)["trading_day"].cast(pl.String).implode()
        plain += [~day.is_in(clock_changes) for day in days]
    return pl.all_horizontal(each.fill_null(True) for each in plain)


def _plain_form(column: Column) -> str:
    if column.dtype == TIME:
        return rf"{_DAY}[T ]\d\d:\d\d(:\d\d)?(Z|[-+]\d\d:\d\d)?"
    if column.dtype == pl.Date:
        return _DAY
    if column.dtype.is_numeric():
        return r"-?\d+(\.\d+)?([eE][-+]?\d+)?"
    return ".*" if column.required else r"\D.*"  # digits in a spare column may be the rest of a split number


def _counts_intervals_as_the_rest(cells: pl.DataFrame) -> pl.Expr:
    """The highest interval of a file's market says how long they are."""
    interval = pl.col("interval").cast(pl.Int64, strict=False).fill_null(0)
    market = pl.col("market") if "market" in cells else pl.repeat("", pl.len())
    is_own_word = market.is_in(["", "IFM", "FMM", "RTD", "RTM"]).fill_null(False)
    return is_own_word & (interval.max().over(MEMBER, market) == interval.max().over(market))


def _needs_more_work(table: InputTable, rows: pl.DataFrame) -> pl.Expr:
    twice = pl.lit(spoken_of_twice(replace(table, key=(*table.key, "member")), rows))
    return twice | (pl.col("start").eq_missing(pl.col("end")) if table.has_span else False)
