"""The lake's inputs: writing a delivery's parts, and reading back the rows that stand."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from zoneinfo import ZoneInfo

import polars as pl

from schemas.calendar import PACIFIC
from schemas.input_table import InputTable
from schemas.inputs import INPUT_TABLES
from schemas.precedence import latest
from schemas.tariff import TariffValues
from store import blobs, in_place
from store.catalog import Catalog, Delivery, Part
from store.home import Home

_MOST_CHUNKS = 8  # beyond that, copying them into one costs less than working on each


def write_parts(home: Home, stem: str, stored: Mapping[str, pl.DataFrame]) -> list[Part]:
    """Write a file's tables, in stored form. They are no part of the lake until a delivery that names them commits."""
    parts = []
    for name, rows in stored.items():
        for day, piece in by_day(rows).items() if INPUT_TABLES[name].partitioned else [(None, rows)]:
            folder = f"inputs/{name}/trading_day={day}" if day else f"inputs/{name}"
            blob = blobs.write(home, f"{folder}/{stem}.parquet", piece.drop("delivery"))
            parts.append(Part(table=name, day=day, **blob.model_dump()))
    return parts


def read_part(home: Home, part: Part, delivery: int = 0) -> pl.DataFrame:
    return read_parts(home, [part], [delivery])


def read_parts(home: Home, parts: Sequence[Part], deliveries: Sequence[int]) -> pl.DataFrame:
    """Of one table, in order. A column that was added to the table after a part was written gets its default."""
    table = INPUT_TABLES[parts[0].table]
    numbers = pl.lit(deliveries[0], pl.UInt32)
    if len(parts) > 1:
        counts = pl.Series([each.rows for each in parts])
        numbers = pl.lit(pl.Series(deliveries, dtype=pl.UInt32)).repeat_by(counts).explode().drop_nulls()

    def completed(rows: pl.DataFrame) -> pl.DataFrame:
        added = {name: pl.lit(each.default, each.dtype) for name, each in table.columns.items() if name not in rows}
        return rows.with_columns(**added)[[name for name in table.stored_dtypes if name != "delivery"]]

    rows = pl.concat(map(completed, blobs.read_many(home, parts)), rechunk=len(parts) > _MOST_CHUNKS)
    return rows.with_columns(delivery=numbers)[table.stored_dtypes.names()]


def by_day(rows: pl.DataFrame) -> dict[date | None, pl.DataFrame]:
    days = rows["trading_day"].to_physical()
    if rows.height and not days.has_nulls() and days.min() == days.max():
        return {rows["trading_day"][0]: rows}
    return {day: piece for (day,), piece in rows.partition_by("trading_day", as_dict=True).items()}


@dataclass(frozen=True)
class Source:
    """A part in force, with the later contents of the same file, which may withdraw some of it."""

    delivery: Delivery
    part: Part
    later: tuple[Delivery, ...]


class InputLake:
    """The inputs as a catalog has them. Make a new one after the deliveries change."""

    def __init__(self, home: Home, catalog: Catalog, with_lines: bool = False) -> None:
        self.home, self._unread = home, () if with_lines else ("member", "line")
        self._sources: dict[tuple[str, date | None], list[Source]] = defaultdict(list)
        self._whole: dict[str, pl.DataFrame] = {}
        later_of: dict[str, tuple[Delivery, ...]] = defaultdict(tuple)
        for delivery in reversed([each for each in catalog.deliveries if not each.withdrawn]):
            for part in delivery.parts:
                if source := _source(delivery, part, later_of[delivery.path]):
                    self._sources[part.table, part.day].insert(0, source)
            later_of[delivery.path] = (delivery, *later_of[delivery.path])

    @cached_property
    def _days(self) -> dict[str, list[date]]:
        days = defaultdict(list)
        for name, day in self._sources:
            if day:
                days[name].append(day)
        return {name: sorted(each) for name, each in days.items()}

    @cached_property
    def values(self) -> TariffValues:
        """The built-in tariff values, with the user's."""
        return TariffValues(self.whole("tariff_values"))

    def sources(self, name: str, day: date | None = None) -> list[Source]:
        return self._sources.get((name, day), [])

    def all_sources(self) -> list[Source]:
        return [source for sources in self._sources.values() for source in sources]

    def days_of(self, name: str) -> list[date]:
        return list(self._days.get(name, ()))

    def rows_on(self, day: date) -> int:
        return sum(source.part.rows for name in INPUT_TABLES for source in self.sources(name, day))

    def whole(self, name: str) -> pl.DataFrame:
        """A table that is not stored by day."""
        if name not in self._whole:
            table = INPUT_TABLES[name]
            pieces = []
            for is_replaced, sources in groupby(self.sources(name), lambda source: bool(source.later)):
                if is_replaced:
                    pieces += [self._less_withdrawn_days(table, source) for source in sources]
                else:  # years of daily files, in one call
                    pieces.append(read_sources(self.home, list(sources)))
            self._whole[name] = latest(table, pl.concat([table.empty(), *pieces], rechunk=True))
        return self._whole[name]

    def on_days(self, name: str, days: Iterable[date]) -> pl.DataFrame:
        """A table that is stored by day."""
        table = INPUT_TABLES[name]
        settled = [latest(table, self._of_day(sources)) for day in sorted(days) if (sources := self.sources(name, day))]
        return pl.concat(settled) if settled else table.empty()

    def tables(self, days: Iterable[date]) -> dict[str, pl.DataFrame]:
        """Those that are only compared with our results are empty."""
        days = list(days)
        unread = {name: table.empty() for name, table in INPUT_TABLES.items() if table.compared}
        read = ((name, table) for name, table in INPUT_TABLES.items() if name not in unread)
        return {n: self.on_days(n, days) if table.partitioned else self.whole(n) for n, table in read} | unread

    def redelivered_meter(self, days: Iterable[date]) -> pl.DataFrame:
        """Every row that came, replaced or not, of the resource-days on which deliveries differ, with `arrived_on`."""
        found = [INPUT_TABLES["meter"].empty().with_columns(arrived_on=pl.lit(None, pl.Date))]
        for sources in (self.sources("meter", day) for day in days):
            if len({source.part.checksum for source in sources}) > 1:
                rows = self._as_delivered(sources)
                said = pl.struct("start", "end", "mwh", "submitted_on").hash().cast(pl.Int128).sum()
                contents = rows.group_by("resource_id", "delivery").agg(said=said)
                differing = contents.filter(pl.col("said").n_unique().over("resource_id") > 1)
                found.append(rows.join(differing, on="resource_id", how="semi"))
        return pl.concat(found)

    def _as_delivered(self, sources: Sequence[Source]) -> pl.DataFrame:
        arrivals = {each.delivery.number: each.delivery.arrived_at.astimezone(ZoneInfo(PACIFIC)) for each in sources}
        arrived_on = pl.col("delivery").replace_strict({number: at.date() for number, at in arrivals.items()})
        return read_sources(self.home, sources).with_columns(arrived_on=arrived_on)

    def _less_withdrawn_days(self, table: InputTable, source: Source) -> pl.DataFrame:
        rows = read_part(self.home, source.part, source.delivery.number)
        return in_place.without_days(table, rows, _withdrawn(table, source.later))

    def _of_day(self, sources: Sequence[Source]) -> pl.DataFrame:
        rows = not_withdrawn(self.home, sources, read_sources(self.home, sources))
        # No rule reads a row's origin, and a column of one value takes no memory.
        unused = [name for name in rows.columns if name in self._unread or rows[name].null_count() == rows.height]
        return rows.with_columns(pl.lit(None, rows.schema[name]).alias(name) for name in unused)


def read_sources(home: Home, sources: Sequence[Source]) -> pl.DataFrame:
    return read_parts(home, [each.part for each in sources], [each.delivery.number for each in sources])


def not_withdrawn(home: Home, sources: Sequence[Source], rows: pl.DataFrame) -> pl.DataFrame:
    """Of one day's rows. Only meter data outlives a later content of its file."""
    if not any(source.later for source in sources):
        return rows
    pieces = rows.partition_by("delivery", as_dict=True)
    for source in sources:
        number = (source.delivery.number,)
        for part in (part for later in source.later for part in _same_place(later, source.part)):
            pieces[number] = in_place.earlier_versions(pieces[number], read_part(home, part))
    return pl.concat(pieces.values())


def _source(delivery: Delivery, part: Part, later: tuple[Delivery, ...]) -> Source | None:
    """None if later contents of the file have withdrawn all of the part."""
    table = INPUT_TABLES[part.table]
    if not later or (table.compared and part.day):  # a later content may be another statement of the same day
        return Source(delivery, part, ())
    if part.day is None:
        withdrawn = _withdrawn(table, later)
        is_gone = all(any(a <= lo and hi <= b for a, b in withdrawn) for lo, hi in delivery.covers.get(table.name, ()))
        return None if is_gone else Source(delivery, part, later)
    later = tuple(each for each in later if in_place.includes(in_place.withdrawn_days(table, each.covers), part.day))
    has_versions = table.name == "meter" and all(_same_place(each, part) for each in later)
    return Source(delivery, part, later) if has_versions or not later else None


def _withdrawn(table: InputTable, later: tuple[Delivery, ...]) -> in_place.Ranges:
    return in_place.union([in_place.withdrawn_days(table, each.covers) for each in later])


def _same_place(delivery: Delivery, part: Part) -> list[Part]:
    return [each for each in delivery.parts if (each.table, each.day) == (part.table, part.day)]
