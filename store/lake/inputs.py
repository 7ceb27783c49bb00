"""The lake's inputs: writing a delivery's parts, and reading back the rows that stand."""

import copy
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import groupby
from zoneinfo import ZoneInfo

import polars as pl
from msgspec.structs import asdict

from schemas.calendar import PACIFIC
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import InputTable
from schemas.tables.precedence import latest
from schemas.tables.repeats import as_first_said
from schemas.tariff.values import TariffValues
from store.catalog import Catalog, Part
from store.home import Home
from store.lake import blobs, cache, in_place
from store.lake.sources import Source, same_place, sources_of, withdrawn_days

_MOST_CHUNKS = 8  # beyond that, copying them into one costs less than working on each
_MANY_ROWS = 100_000
_SMALL_PARTS_AT_ONCE = 200


def write_parts(home: Home, stem: str, stored: Mapping[str, pl.DataFrame]) -> list[Part]:
    """Write a file's tables, in stored form. They are no part of the lake until a delivery that names them commits."""
    parts = []
    for name, rows in stored.items():
        for day, piece in by_day(rows).items() if INPUT_TABLES[name].partitioned else [(None, rows)]:
            folder = f"inputs/{name}/trading_day={day}" if day else f"inputs/{name}"
            blob = blobs.write(home, f"{folder}/{stem}.parquet", piece.drop("delivery"))
            parts.append(Part(table=name, day=day, **asdict(blob)))
    return parts


def read_part(home: Home, part: Part, delivery: int = 0) -> pl.DataFrame:
    return read_parts(home, [part], [delivery])


def read_parts(
    home: Home, parts: Sequence[Part], deliveries: Sequence[int], *, where: pl.Expr | None = None
) -> pl.DataFrame:
    """Of one table, in order. A column that was added to the table after a part was written gets its default."""
    table = INPUT_TABLES[parts[0].table]

    def completed(rows: pl.DataFrame) -> pl.DataFrame:
        has = set(rows.columns)
        added = {name: pl.lit(each.default, each.dtype) for name, each in table.columns.items() if name not in has}
        return (rows.with_columns(**added) if added else rows)[[n for n in table.stored_dtypes if n != "delivery"]]

    if where is not None and len(parts) == 1:
        rows, where = completed(blobs.scan(home, parts[0]).filter(where).collect(engine="streaming")), None
    else:
        rows = pl.concat(map(completed, blobs.read_many(home, parts)), rechunk=len(parts) > _MOST_CHUNKS)
    numbers = pl.Series("delivery", deliveries, pl.UInt32)
    if len(parts) == 1:
        numbers = numbers.new_from_index(0, rows.height)
    else:
        numbers = numbers.repeat_by(pl.Series([each.rows for each in parts])).explode().drop_nulls()
    rows = rows.hstack([numbers])[table.stored_dtypes.names()]
    return rows if where is None else rows.filter(where)


def by_day(rows: pl.DataFrame) -> dict[date | None, pl.DataFrame]:
    days = rows["trading_day"].cast(pl.Int32)
    if rows.height and not days.has_nulls() and days.min() == days.max():
        return {rows["trading_day"][0]: rows}
    return {day: piece for (day,), piece in rows.partition_by("trading_day", as_dict=True).items()}


class InputLake:
    """The inputs as a catalog has them. Make a new one after the deliveries change."""

    def __init__(self, home: Home, catalog: Catalog, with_lines: bool = False, *, has_lock: bool = False) -> None:
        self._catalog, self._has_lock = catalog, has_lock
        self.home, self._unread = home, () if with_lines else ("member", "line")
        self._sources = sources_of(catalog.deliveries)
        self._whole: dict[str, pl.DataFrame] = {}
        self._rows_of: Callable[[str], pl.Expr | None] = lambda _: None

    def narrowed(self, rows_of: Callable[[str], pl.Expr | None]) -> "InputLake":
        """With only some rows of the tables that are stored by day. They must be picked by a column of the key."""
        lake = copy.copy(self)
        lake._rows_of = rows_of
        return lake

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

    def distinct(self, name: str, column: str, day: date | None = None) -> set[str]:
        """The words in a column of a table that is stored by day, on one day or on all. Only that column is read."""
        sources = (each for one in ([day] if day else self.days_of(name)) for each in self.sources(name, one))
        parts, damaged = [each.part for each in sources if each.in_force], set(self._catalog.damaged)

        def words(some: Sequence[Part]) -> set[str]:
            found: set[str] = set()
            for part in some:
                # The column may be newer than the file, and a damaged file is reported by what needs it whole.
                with suppress(OSError, pl.exceptions.PolarsError), (self.home.lake / part.path).open("rb") as file:
                    found.update(pl.read_parquet(file, columns=[column])[column].unique().drop_nulls())
            return found

        def read_from(at: int) -> pl.DataFrame:
            return pl.Series(column, list(words(parts[at:])), INPUT_TABLES[name].columns[column].dtype).to_frame()

        if day:
            return words(parts)
        marks = [(part.checksum, part.path in damaged) for part in parts]
        return set(cache.combined(self.home, f"{name} {column}", marks, read_from, renew=self._has_lock)[column])

    def whole(self, name: str) -> pl.DataFrame:
        """A table that is not stored by day."""
        if name not in self._whole:
            table, sources = INPUT_TABLES[name], self.sources(name)
            rows = standing(self.home, table, sources, self._combined(table, sources)) if sources else table.empty()
            self._whole[name] = rows.rechunk()
        return self._whole[name]

    def _combined(self, table: InputTable, sources: Sequence[Source]) -> pl.DataFrame:
        """Gas prices, say, come in a file each day."""
        if table.is_users:  # its columns follow from a rule file, which the marks do not tell of
            return read_sources(self.home, sources)
        damaged = set(self._catalog.damaged)
        marks = [(each.delivery.number, each.part.checksum, each.part.path in damaged) for each in sources]
        return cache.combined(
            self.home, table.name, marks, lambda at: read_sources(self.home, sources[at:]), renew=self._has_lock
        )

    def on_days(self, name: str, days: Iterable[date]) -> pl.DataFrame:
        """A table that is stored by day."""
        table, of_day = INPUT_TABLES[name], {day: own for day in sorted(days) if (own := self.sources(name, day))}
        if not of_day:
            return table.empty()
        rows = read_sources(self.home, [each for own in of_day.values() for each in own], self._rows_of(name))
        # No rule reads a row's origin, and a column of one value takes no memory.
        unused = (each for each in rows if each.name in self._unread or each.null_count() == rows.height)
        rows = rows.with_columns(pl.lit(None, each.dtype).alias(each.name) for each in unused)
        pieces = by_day(rows)
        return pl.concat(standing(self.home, table, own, pieces.get(day, rows.clear())) for day, own in of_day.items())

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
        return read_sources(self.home, sources, self._rows_of("meter")).with_columns(arrived_on=arrived_on)


def read_sources(home: Home, sources: Sequence[Source], where: pl.Expr | None = None) -> pl.DataFrame:
    def read(some: Sequence[Source]) -> pl.DataFrame:
        return read_parts(home, [each.part for each in some], [each.delivery.number for each in some], where=where)

    def group(at: int) -> int:
        return -1 - at if sources[at].part.rows > _MANY_ROWS else at // _SMALL_PARTS_AT_ONCE

    if where is None:
        return read(sources)
    return pl.concat(
        (read([sources[at] for at in own]) for _, own in groupby(range(len(sources)), group)), rechunk=True
    )


def standing(home: Home, table: InputTable, sources: Sequence[Source], delivered: pl.DataFrame) -> pl.DataFrame:
    """What stands of the rows that the sources of one table and day have `delivered`."""
    stamps = {each.delivery.number: each.delivery.stamp for each in sources if each.delivery.stamp}
    fetched = [each.delivery.number for each in sources if each.delivery.is_fetched]
    return latest(table, contenders(home, table, sources, delivered), stamps, fetched)


def contenders(home: Home, table: InputTable, sources: Sequence[Source], delivered: pl.DataFrame) -> pl.DataFrame:
    """The rows that their own file has not withdrawn, each as of the delivery that first said it."""
    rows = delivered
    if any(source.later or not source.in_force for source in sources):
        pieces = delivered.partition_by("delivery", as_dict=True)
        own = ((each, pieces.get((each.delivery.number,), delivered.clear())) for each in sources if each.in_force)
        kept = (_not_withdrawn(home, table, *each) for each in own)
        rows = pl.concat(kept, rechunk=len(sources) > _MOST_CHUNKS)
    follows = {each.delivery.number: each.follows for each in sources if each.follows}
    return as_first_said(table, rows, delivered, follows) if follows else rows


def _not_withdrawn(home: Home, table: InputTable, source: Source, rows: pl.DataFrame) -> pl.DataFrame:
    """Of the tables that are stored by day, only meter data outlives a later content of its file."""
    if not table.partitioned:
        return in_place.without_days(table, rows, withdrawn_days(table, source.later))
    for part in (part for later in source.later for part in same_place(later, source.part)):
        rows = in_place.earlier_versions(rows, read_part(home, part))
    return rows
