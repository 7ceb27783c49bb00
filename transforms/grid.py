"""The interval grid: one row for each five-minute interval of each resource's day, in order.

Spans are laid on it by row number, which is far cheaper than joining on names and times.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from schemas import calendar
from schemas.result_table import Results
from transforms import outputs
from transforms.fleet import RESOURCE_DAY

ROW, SLOT = pl.col("row"), pl.col("slot")
FIRST_OF_DAY = pl.col("interval") == 0


def with_slots(spans: pl.DataFrame) -> pl.DataFrame:
    return spans.with_columns(lo=calendar.slot_of(pl.col("start")), hi=calendar.slot_of(pl.col("end")))


def begins_run_of(*names: str) -> pl.Expr:
    """Whether a row differs from the one before in any of some columns."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in names)


def previous(value: pl.Expr, before_midnight: pl.Expr | None = None) -> pl.Expr:
    """A value in the resource's previous interval."""
    return pl.when(FIRST_OF_DAY).then(before_midnight).otherwise(value.shift())


def run_of(value: pl.Expr) -> pl.Expr:
    """Numbers the unbroken runs of a value within each resource's day."""
    return (FIRST_OF_DAY | value.ne_missing(value.shift())).cum_sum()


@dataclass(frozen=True)
class Grid:
    units: pl.DataFrame
    resource_days: pl.DataFrame
    """The plants that are settled, numbered by `resource_day`, with their first_row, first_slot and end_slot."""
    height: int

    @classmethod
    def of(cls, units: pl.DataFrame, active: pl.DataFrame) -> "Grid":
        day, intervals = pl.col("trading_day"), pl.col("end_slot") - pl.col("first_slot")
        resource_days = (
            units.filter(pl.col("config_id").is_null())
            .join(active, on=RESOURCE_DAY, how="semi", maintain_order="left")
            .with_columns(
                first_slot=calendar.slot_of(calendar.pacific_time(day)),
                end_slot=calendar.slot_of(calendar.pacific_time(calendar.days_after(day, 1))),
            )
            .with_columns(first_row=intervals.cum_sum() - intervals)
            .with_row_index("resource_day")
        )
        return cls(units, resource_days, resource_days.select(intervals.sum()).item())

    def intervals(self) -> pl.DataFrame:
        slots = pl.int_ranges("first_slot", "end_slot", dtype=pl.Int32)
        rows = self.resource_days.select("resource_day", "first_slot", plant="unit", slot=slots).explode("slot")
        return rows.with_columns(interval=SLOT - pl.col("first_slot")).drop("first_slot").with_row_index("row")

    def of_unit(self, name: str, unit: str = "plant") -> pl.Expr:
        """A column of `units`, for each interval."""
        values = self.units[name]
        if unit == "plant" and values.n_unique() == 1:
            return pl.lit(values[0], values.dtype).alias(name)
        return pl.lit(values).gather(pl.col(unit)).alias(name)

    def place(self, spans: pl.DataFrame, on: Sequence[str] = RESOURCE_DAY) -> pl.DataFrame:
        """Each span (lo to hi, within its trading_day), once for each grid `row` that it covers."""
        located = self._located(spans, on)
        first, end = pl.col("lo") + pl.col("to_row"), pl.col("hi") + pl.col("to_row")
        if located.select((pl.col("hi") - pl.col("lo") == 1).all()).item():
            return located.with_columns(row=first.cast(pl.UInt32)).drop("lo", "hi", "to_row")
        rows = pl.int_ranges(first, end, dtype=pl.UInt32)
        return located.with_columns(row=rows).drop("lo", "hi", "to_row").explode("row")

    def _located(self, spans: pl.DataFrame, on: Sequence[str]) -> pl.DataFrame:
        """Add `to_row`, from a slot to its row. Files list a resource's spans together, so only one a run is joined."""
        offsets = self.resource_days.select(*on, to_row=pl.col("first_row") - pl.col("first_slot"))
        begins_run = spans.select(begins_run_of(*on)).to_series()
        runs = spans.select(on).filter(begins_run).join(offsets, on=on, how="left", maintain_order="left")
        if runs.height != begins_run.sum():  # several resources at one node
            return spans.join(offsets, on=on).drop(on)
        located = spans.drop(on).with_columns(runs["to_row"].gather(begins_run.cum_sum() - 1))
        return located.drop_nulls("to_row") if runs["to_row"].has_nulls() else located

    def align(self, placed: pl.DataFrame) -> list[pl.Expr]:
        """The columns of rows that each have a distinct `row`, as grid columns: null in the other rows."""
        values = placed.drop("row")
        if placed.is_empty():
            return [pl.lit(None, dtype).alias(name) for name, dtype in values.schema.items()]
        source = pl.repeat(None, self.height, dtype=pl.UInt32, eager=True)
        source = source.scatter(placed["row"], pl.int_range(placed.height, dtype=pl.UInt32, eager=True))
        return [pl.lit(column.gather(source)) for column in values]

    def lay(self, spans: pl.DataFrame, on: Sequence[str] = RESOURCE_DAY, **values: pl.Expr | str) -> list[pl.Expr]:
        """Values of spans that do not overlap, as grid columns."""
        return self.align(self.place(spans.select(*on, "lo", "hi", **values), on))

    def named(self, rows: pl.DataFrame, *more: str) -> pl.DataFrame:
        """Add trading_day, resource_id and other columns of the plant to rows that have a `resource_day`."""
        plants = self.resource_days.select(*RESOURCE_DAY, *more)
        return rows.with_columns(pl.lit(column).gather(pl.col("resource_day")) for column in plants)

    def identified(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add trading_day, resource_id and interval_start to many grid rows; an Enum is cheap to repeat."""
        names = self.resource_days["resource_id"]
        plants = self.resource_days.select("trading_day", names.cast(pl.Enum(names.unique().sort())))
        return rows.with_columns(
            *(pl.lit(column).gather(pl.col("resource_day")) for column in plants),
            interval_start=calendar.start_of(SLOT),
        )

    def hold(self, rows: pl.DataFrame, where: pl.Expr, code: str, message: str) -> Results:
        """An error for each resource's day that has such intervals. `{when}`, `{node}` and `{COLUMN}` are filled."""
        return outputs.error(self._affected(rows, where, message), code, _filled(message))

    def warn(self, rows: pl.DataFrame, where: pl.Expr, code: str, message: str) -> Results:
        return outputs.warning(self._affected(rows, where, message), code, _filled(message))

    def _affected(self, rows: pl.DataFrame, where: pl.Expr, message: str) -> pl.DataFrame:
        shown = set(re.findall(r"\{(\w+)\}", message)) - {"when", "node"}
        found = rows.select("resource_day", "slot", *shown, found=where).filter("found")
        if found.is_empty():
            return found
        spans = found.group_by("resource_day").agg(
            *(pl.col(name).min() for name in shown), count=SLOT.n_unique(), first=SLOT.min(), last=SLOT.max()
        )
        first, end = (calendar.clock(calendar.start_of(slot)) for slot in (pl.col("first"), pl.col("last") + 1))
        end = end.replace("00:00", "24:00")
        unbroken = pl.col("last") - pl.col("first") + 1 == pl.col("count")
        when = (
            pl.when(unbroken)
            .then(pl.format("from {} to {}", first, end))
            .otherwise(pl.format("in {} intervals between {} and {}", "count", first, end))
        )
        return self.named(spans, "node").with_columns(when=when)


def _filled(message: str) -> pl.Expr:
    parts = re.split(r"\{(\w+)\}", message)
    return pl.concat_str(pl.col(part) if is_column % 2 else pl.lit(part) for is_column, part in enumerate(parts))
