"""Which days a change reaches. A day is stale when the fingerprint of what it reads has changed."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import accumulate

import polars as pl

from schemas.hashing import short_hash
from schemas.inputs import INPUT_TABLES
from schemas.names_in_force import names_in_force
from schemas.tables import spans
from schemas.tables.input_table import InputTable
from schemas.tables.rescissions import rescinded_stretches
from schemas.user_rules import RULE_FILE
from store.catalog import Catalog, Day
from store.code_version import code_version
from store.lake.in_place import EPOCH
from store.lake.inputs import InputLake

NEW, CODE, BACKFILL = (
    "not settled yet",
    "the ledgers need more of it than earlier code stored",
    "a backfill was asked for",
)
DAMAGE = "a stored result is damaged"

# Meter data of the look-back days is read together with these.
_READ_WITH_METER = ("resources", "meter_errors", "tariff_values")
# Elsewhere first_day and last_day only say when a row holds, so closing a row does not touch the days before.
_COUNTS_FROM_FIRST_DAY = ("registered_costs",)


@dataclass(frozen=True)
class _DaysAffected:
    """For a table that is loaded whole: the sum of the hashes of the rows that reach a day, and their deliveries."""

    changes_on: list[int]
    """Days since 1970."""
    sums: list[int]
    deliveries: dict[int, tuple[int, int]]

    @classmethod
    def of(cls, table: InputTable, rows: pl.DataFrame) -> "_DaysAffected":
        first, last = table.affects or spans.covered_days(table)
        dates_count = table.by_id or table.name in _COUNTS_FROM_FIRST_DAY
        said = [name for name in table.columns if dates_count or name not in ("first_day", "last_day")]
        reaches = rows.lazy().with_columns(
            first=first.fill_null(date.min).to_physical(),
            last=last.fill_null(date.max).to_physical(),
            hash=pl.struct(said).hash().cast(pl.Int128),
        )
        steps: Counter[int] = Counter()
        spanned: dict[int, tuple[int, int]] = {}
        for number, lo, hi, hashes in (
            reaches.group_by("delivery", "first", "last").agg(pl.sum("hash")).collect().rows()
        ):
            if lo <= hi:
                steps[lo] += hashes
                steps[hi + 1] -= hashes
                earliest, latest = spanned.get(number, (lo, hi))
                spanned[number] = min(lo, earliest), max(hi, latest)
        changes_on = sorted(steps)
        return cls(changes_on, [0, *accumulate(map(steps.__getitem__, changes_on))], spanned)

    def on(self, day: date) -> int:
        return self.sums[bisect_right(self.changes_on, (day - EPOCH).days)]


class Fingerprints:
    def __init__(self, lake: InputLake) -> None:
        self._lake = lake
        read = {name: table for name, table in INPUT_TABLES.items() if not table.compared}
        self._by_day = [name for name, table in read.items() if table.partitioned and lake.days_of(name)]
        self._days_affected = {
            name: _DaysAffected.of(table, _rows_read(lake, name))
            for name, table in read.items()
            if lake.sources(name) and not table.ledger_only
        }

    def of(self, day: date, look_back: Mapping[str, int]) -> dict[str, str]:
        """By table and rule file, a hash of what the day reads. A table of which it reads nothing is left out."""
        read: dict[str, list[object]] = {
            name: [self._parts(name, each) for each in _back(day, look_back.get(name, 0))] for name in self._by_day
        }
        for name, reach in self._days_affected.items():
            read[name] = [reach.on(each) for each in _back(day, look_back.get("meter", 0) * (name in _READ_WITH_METER))]
        read |= {RULE_FILE + name: [each] for name, each in names_in_force().rule_files_on(day).items()}
        return {name: short_hash(each) for name, each in read.items() if any(each)}

    def deliveries(self, day: date, look_back: Mapping[str, int]) -> list[int]:
        at, reaches = (day - EPOCH).days, self._days_affected.values()
        numbers = {n for reach in reaches for n, (first, last) in reach.deliveries.items() if first <= at <= last}
        for name in self._by_day:
            sources = (
                source for each in _back(day, look_back.get(name, 0)) for source in self._lake.sources(name, each)
            )
            numbers.update(source.delivery.number for source in sources)
        return sorted(numbers)

    def _parts(self, name: str, day: date) -> list[object]:
        """With whatever else than their order decides which rows stand."""
        sources = self._lake.sources(name, day)
        parts: list[object] = [(source.part.checksum, [later.number for later in source.later]) for source in sources]
        if len(sources) > 1:
            places = {source.delivery.number: at for at, source in enumerate(sources)}
            parts += [(each.in_force, places.get(each.follows or 0), each.delivery.is_fetched) for each in sources]
            stamps = [each.delivery.stamp.timestamp() for each in sources if each.delivery.stamp]
            parts += stamps if stamps != sorted(stamps) else []
        return parts


def _rows_read(lake: InputLake, name: str) -> pl.DataFrame:
    """An RA contract can rescind a designation on days that it does not cover itself (§43A.3.7)."""
    rows = lake.whole(name)
    return pl.concat([rows, rescinded_stretches(rows, lake.whole("capacity"))]) if name == "cpm_designations" else rows


def fingerprint_maker() -> str:
    return f"{code_version()} with polars {pl.__version__}"


def mark_stale(catalog: Catalog, with_data: Collection[date], fingerprints: Fingerprints) -> None:
    """Record, for each day, what has changed since it was settled."""
    catalog.days.update((day, Day()) for day in with_data if day not in catalog.days)
    damaged = set(catalog.damaged)
    for day, state in list(catalog.days.items()):
        state.stale = _reasons(day, state, day in with_data, fingerprints)
        if damaged and state.work and any(blob.path in damaged for blob in state.work.files.values()):
            state.stale.append(DAMAGE)
        if not state.stale:
            state.failure, state.backfill_asked = None, False
        if not (state.stale or state.work or state.versions):
            del catalog.days[day]


def _reasons(day: date, state: Day, has_data: bool, fingerprints: Fingerprints) -> list[str]:
    work = state.work
    if not has_data:
        return ["it is no longer a day to settle"] if work else []
    if work is None:
        return [NEW]
    now = fingerprints.of(day, work.look_back)
    was = work.fingerprint
    changed = [] if now == was else [name for name in {**INPUT_TABLES, **was, **now} if now.get(name) != was.get(name)]
    return changed + [CODE] * work.outdated + [BACKFILL] * state.backfill_asked


@lru_cache(maxsize=8)
def _back(day: date, days: int) -> tuple[date, ...]:
    return tuple(day - timedelta(days=back) for back in range(days + 1))
