"""Which rows, of a grain or of an input table, are about one resource's or coordinator's day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

import polars as pl

from schemas import calendar
from transforms.core.fleet import ORIGIN

_DAY = pl.col("trading_day")
_SUBJECTS = ("resource_id", "sc_id")
_PLACES = ("node", "region", "fuel_region")
_MOST_STRETCHES = 4


@dataclass(frozen=True)
class Source:
    table: str
    delivery: int
    file: str
    member: str | None
    lines: str


@dataclass
class Scope:
    column: str
    """resource_id or sc_id."""
    name: str
    day: date
    moment: datetime | None = None
    """The start of one interval, in place of the whole day."""
    files: Mapping[int, str] = field(default_factory=dict)
    """The path of each delivery."""
    plant: Mapping[str, Any] = field(default_factory=dict)
    """A resource's row of the master file."""
    _met: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The events and nodes that its rows have named so far."""
    _codes: set[int] = field(default_factory=set)

    def of_grain(self, rows: pl.DataFrame, whole_month: bool = False) -> pl.DataFrame:
        """Rows that name nobody are the whole market's, and so are kept."""
        own = self._about(rows, ("sc_id", *_PLACES))
        own = rows if own is None else own
        own = own.filter(_DAY.is_between(self.day.replace(day=1) if whole_month else self.day, self.day))
        return own.filter(self._is_now()) if self.moment and "start" in own else own

    def of_lines(self, rows: pl.DataFrame, charge: str) -> pl.DataFrame:
        """Those that a charge bills to it. A coordinator's own lines are those of no resource."""
        if self.column not in rows:
            return rows.clear()
        rows = rows.filter(charge=charge) if "charge" in rows else rows
        is_own = pl.col("resource_id").is_null() if self.column == "sc_id" and "resource_id" in rows else True
        return rows.filter(pl.col(self.column) == self.name, is_own)

    def note(self, rows: pl.DataFrame, key: Sequence[str]) -> None:
        for name in key:
            if name.endswith("_id") and name not in (*_SUBJECTS, "config_id"):
                self._met[name].update(rows[name].drop_nulls().cast(pl.String))
        for name in ("node", "source", "sink") if self.column == "sc_id" else {"node"}.intersection(key):
            self._met["node"].update(rows.get_column(name, default=pl.Series([])).drop_nulls().cast(pl.String))
        if "charge_code" in key:
            self._codes.update(rows["charge_code"])

    def sources(self, tables: Iterable[tuple[str, pl.DataFrame]]) -> list[Source]:
        """The files and lines of some tables' rows."""
        lines: dict[tuple[str, int, str | None], set[int]] = defaultdict(set)
        for table, rows in tables:
            if rows.height and "line" in rows and (own := self._of_table(table, rows)).height:
                for delivery, member, line in (
                    own.filter(self._when(table, own)).select(ORIGIN).drop_nulls("line").rows()
                ):
                    lines[table, delivery, member].add(line)
        return [
            Source(
                table, delivery, self.files.get(delivery, ""), member, stretches(sorted(lines[table, delivery, member]))
            )
            for table, delivery, member in sorted(lines, key=lambda key: (*key[:2], key[2] or ""))
        ]

    def _about(self, rows: pl.DataFrame, others: Sequence[str]) -> pl.DataFrame | None:
        """Those that name it, or else an event of its own, or else its place. None if the rows name no such thing."""
        own = rows.filter(pl.col(self.column) == self.name) if self.column in rows else None
        event = next((name for name in self._met if name in rows and name != "node"), None)
        column = event if own is None or own.is_empty() else None
        column = column or next((name for name in others if name in rows and own is None), None)
        if column is None:
            return own
        known = {*self._met.get(column, ()), self.plant.get("node" if column == "region" else column)}
        if column == "region":
            known.update(map(str.strip, str(self.plant.get("reserve_regions") or "").split("+")))
        return rows.filter(pl.col(column).cast(pl.String).is_in([str(each) for each in known if each]))

    def _of_table(self, table: str, rows: pl.DataFrame) -> pl.DataFrame:
        if table == "tariff_values" or (table.startswith("ghg_") and self.plant.get("ghg_tonnes_per_mmbtu")):
            return rows
        if table == "overrides":  # which name a coordinator as they do a resource
            return rows.filter(resource_id=self.name)
        if table in ("charge_rates", "charge_bases"):
            return rows.filter(pl.col("charge_code").is_in(list(self._codes)))
        own = self._about(rows, _PLACES)
        return rows.clear() if own is None or (table, self.column) == ("resources", "sc_id") else own

    def _when(self, table: str, rows: pl.DataFrame) -> pl.Expr:
        day, eve = self.day, self.day - timedelta(days=1)
        if table in ("gas_prices", "ghg_prices"):  # the latest index holds, and the IFM has the eve's carbon price
            return _DAY.is_between(
                _DAY.filter((eve if table == "ghg_prices" else day) >= _DAY).max().fill_null(day), day
            )
        if table == "tariff_values":
            first_day = pl.col("first_day")
            return first_day == first_day.filter(first_day <= day).max().over("name")
        if "start" in rows and (self.moment or "trading_day" not in rows):
            return self._is_now()
        if "trading_day" in rows:
            return _DAY.eq(day)
        if "published_on" in rows:
            return pl.col("published_on").is_between(eve - timedelta(days=1), eve)
        since = day.replace(day=1) if table.startswith("cpm_") else day  # a month's capacity is booked on its last day
        bounds = {"first_day": pl.col("first_day") <= day, "last_day": pl.col("last_day") >= since}
        return pl.all_horizontal(True, *(bound.fill_null(True) for name, bound in bounds.items() if name in rows))

    def _is_now(self) -> pl.Expr:
        if self.moment:
            return (pl.col("start") <= self.moment) & (pl.col("end") > self.moment).fill_null(True)
        first, end = (calendar.pacific_time(pl.lit(self.day + timedelta(days=n))) for n in (0, 1))
        return (pl.col("start") < end) & (pl.col("end") > first).fill_null(True)


def stretches(lines: list[int]) -> str:
    known = set(lines)
    firsts, lasts = [n for n in lines if n - 1 not in known], [n for n in lines if n + 1 not in known]
    if len(firsts) > _MOST_STRETCHES:
        return f"{len(lines):,} lines from {lines[0]} to {lines[-1]}"
    runs = (str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True))
    return f"line{'s' * (len(lines) > 1)} {', '.join(runs)}"
