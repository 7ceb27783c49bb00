"""The interval grid: one row for each five-minute interval of each resource's day, in order.

Spans are laid on it by row number, which is far cheaper than joining on names and times.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import polars as pl

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import total
from transforms.core.fleet import RESOURCE_DAY

ROW, SLOT, RESOURCE_DAY_NUMBER = pl.col("row"), pl.col("slot"), pl.col("resource_day")
HOUR = (SLOT // calendar.INTERVALS_PER_HOUR).alias("hour")
NODE_DAY = ["trading_day", "node"]
FIRST_OF_DAY = pl.col("interval") == 0
_FIRST_ROW, _END_ROW = (pl.col(each) + pl.col("to_row") for each in ("lo", "hi"))
_ONE_ROW, _ROWS = (
    _FIRST_ROW.cast(pl.UInt32).alias("row"),
    pl.int_ranges(_FIRST_ROW, _END_ROW, dtype=pl.UInt32).alias("row"),
)
_SLOTS = (calendar.slot_of(pl.col("start")).alias("lo"), calendar.slot_of(pl.col("end")).alias("hi"))
_FEW_SPANS = 20_000  # up to here a plain join costs less than finding the runs


def with_slots(spans: pl.DataFrame) -> pl.DataFrame:
    return spans.with_columns(_SLOTS)


@cache
def begins_run_of(*names: str) -> pl.Expr:
    """Whether a row differs from the one before in any of some columns."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in names)


def previous(value: pl.Expr, before_midnight: pl.Expr | None = None) -> pl.Expr:
    """A value in the resource's previous interval."""
    return pl.when(FIRST_OF_DAY).then(before_midnight).otherwise(value.shift())


def ever(condition: pl.Expr) -> pl.Expr:
    """Whether a condition holds in any interval of the resource's day."""
    return RESOURCE_DAY_NUMBER.is_in(RESOURCE_DAY_NUMBER.filter(condition).unique().implode())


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

    def day_before(self, where: pl.Expr) -> "Grid":
        """The grid of the day before some resources' days, each of which it knows as `today`."""
        plants = self.resource_days.filter(where).rename({"resource_day": "today"})
        plants = plants.with_columns(calendar.days_after(pl.col("trading_day"), -1))
        return Grid.of(plants, plants)

    def intervals(self) -> pl.DataFrame:
        slots = pl.int_ranges("first_slot", "end_slot", dtype=pl.Int32)
        rows = self.resource_days.select("resource_day", "first_slot", slot=slots).explode("slot")
        numbered = rows.select(RESOURCE_DAY_NUMBER.set_sorted(), SLOT, interval=SLOT - pl.col("first_slot"))
        return numbered.with_row_index("row")

    def each_interval(self, by_day: pl.Series) -> pl.Expr:
        """A value of each resource's day, for rows that have a `resource_day`."""
        is_constant = len(by_day) == 1 or by_day.n_unique() == 1
        return pl.lit(by_day[0], by_day.dtype) if is_constant else pl.lit(by_day).gather(RESOURCE_DAY_NUMBER)

    def of_plant(self, name: str) -> pl.Expr:
        return self.each_interval(self.resource_days[name])

    def of_day(self, rows: pl.DataFrame, column: str, **where: object) -> pl.Expr:
        """A column of rows of which a resource's day has at most one."""
        chosen = rows.filter(**where).select(*RESOURCE_DAY, value=column)
        return self.each_interval(self.resource_days.join(chosen, RESOURCE_DAY, "left", maintain_order="left")["value"])

    def of_unit(self, name: str, unit: pl.Expr | str) -> pl.Expr:
        return pl.lit(self.units[name]).gather(pl.col(unit) if isinstance(unit, str) else unit).alias(name)

    def rank(self, unit: pl.Expr | str) -> pl.Expr:
        """Higher for a higher configuration."""
        return self.of_unit("rank", unit)

    def config_id(self, unit: pl.Expr) -> pl.Expr:
        names = self.units["config_id"]
        return pl.lit(names.cast(pl.Enum(names.drop_nulls().unique().sort()))).gather(unit)

    def has(self, rows: pl.DataFrame, key: Sequence[str] = RESOURCE_DAY) -> pl.Expr:
        """Whether a resource's day has any of the rows."""
        if rows.is_empty():
            return pl.lit(False)
        found = pl.struct(key).is_in(rows.select(key).filter(begins_run_of(*key)).to_struct().implode())
        return self.each_interval(self.resource_days.select(found).to_series())

    def place(self, spans: pl.DataFrame, on: Sequence[str] = RESOURCE_DAY) -> pl.DataFrame:
        """Each span (lo to hi, within its trading_day), once for each grid `row` that it covers."""
        kept = [name for name in spans.columns if name not in (*on, "lo", "hi", "row")]
        if spans.is_empty():
            return spans[:, kept].with_row_index("row")[:, [*kept, "row"]]
        located, lengths = self._located(spans, on), spans["hi"] - spans["lo"]
        if lengths.min() == lengths.max() == 1:
            return located.with_columns(_ONE_ROW)[:, [*kept, "row"]]
        return located.with_columns(_ROWS)[:, [*kept, "row"]].explode("row")

    def _located(self, spans: pl.DataFrame, on: Sequence[str]) -> pl.DataFrame:
        """Add `to_row`, from a slot to its row. Files list a resource's spans together, so only one a run is joined."""
        offsets = self._offsets[:, [*on, "to_row"]]
        if spans.height <= _FEW_SPANS:
            return spans.join(offsets, on=on, maintain_order="left")
        begins_run = spans.select(begins_run_of(*on)).to_series()
        runs = spans[:, on].filter(begins_run).join(offsets, on=on, how="left", maintain_order="left")
        if runs.height != begins_run.sum():  # several resources at one node
            return spans.join(offsets, on=on)
        located = spans.with_columns(runs["to_row"].gather(begins_run.cum_sum() - 1))
        return located.drop_nulls("to_row") if runs["to_row"].has_nulls() else located

    @cached_property
    def _offsets(self) -> pl.DataFrame:
        return self.resource_days.with_columns(to_row=pl.col("first_row") - pl.col("first_slot"))

    def align(self, placed: pl.DataFrame, column: str) -> pl.Expr:
        """A column of rows that each have a distinct `row`, as a grid column: null in the other rows."""
        values = placed[column]
        if values.is_empty():
            return pl.lit(None, values.dtype)
        return pl.lit(
            pl.Series(column, [None], values.dtype).new_from_index(0, self.height).scatter(placed["row"], values)
        )

    def among(self, placed: pl.DataFrame) -> pl.Expr:
        """Whether an interval is the `row` of any of some rows."""
        return self.align(placed, "row").is_not_null()

    def summed(self, placed: pl.DataFrame, amount: pl.Expr) -> pl.Expr:
        """An amount's total over the rows that have an interval's `row`."""
        if placed.is_empty():
            return pl.lit(0.0)
        return self.align(placed.group_by("row").agg(sum=total(amount)), "sum").fill_null(0.0)

    def lay(self, spans: pl.DataFrame, column: str, on: Sequence[str] = RESOURCE_DAY, **where: object) -> pl.Expr:
        """A column of spans that do not overlap, as a grid column."""
        if spans[column].null_count() == spans.height:
            return pl.lit(None, spans.schema[column])
        is_chosen = pl.all_horizontal(pl.col(column).is_not_null(), *(pl.col(name) == where[name] for name in where))
        return self.align(self.place(_chosen(spans, is_chosen, *on, column), on), column)

    def covered_by(self, spans: pl.DataFrame, *where: pl.Expr) -> pl.Expr:
        """Whether any of some spans covers an interval."""
        if spans.is_empty() or (chosen := _chosen(spans, pl.all_horizontal(where), *RESOURCE_DAY)).is_empty():
            return pl.lit(False)
        return self.among(self.place(chosen))

    @staticmethod
    def at(placed: pl.DataFrame, intervals: pl.DataFrame) -> pl.DataFrame:
        """Rows that have a `row`, with that interval's columns."""
        return placed.hstack(intervals[placed["row"], [name for name in intervals.columns if name != "row"]])

    def named(self, rows: pl.DataFrame, *more: str) -> pl.DataFrame:
        """Add trading_day, resource_id and other columns of the plant to rows that have a `resource_day`."""
        plants = self.resource_days[:, [*RESOURCE_DAY, *more]]
        return rows.with_columns(pl.lit(column).gather(RESOURCE_DAY_NUMBER) for column in plants)

    def identified(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add trading_day, resource_id and interval_start to many grid rows; an Enum is cheap to repeat."""
        return rows.with_columns(self._identity)

    @cached_property
    def _identity(self) -> list[pl.Expr]:
        names = self.resource_days["resource_id"]
        plants = (self.resource_days["trading_day"], names.cast(pl.Enum(names.unique().sort())))
        start = calendar.start_of(SLOT).alias("interval_start")
        return [*(pl.lit(column).gather(RESOURCE_DAY_NUMBER) for column in plants), start]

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
        return self.named(spans, "node").with_columns(when=outputs.when(*map(pl.col, ("first", "last", "count"))))


def _chosen(spans: pl.DataFrame, where: pl.Expr, *kept: str) -> pl.DataFrame:
    """Only the columns that are wanted are filtered."""
    has_slots = "lo" in spans
    chosen = spans[:, [*kept, *(("lo", "hi") if has_slots else ("start", "end"))]]
    chosen = chosen.filter(spans.with_columns(chosen=where)["chosen"])
    return chosen if has_slots else with_slots(chosen)[:, [*kept, "lo", "hi"]]


def _filled(message: str) -> pl.Expr:
    parts = re.split(r"\{(\w+)\}", message)
    return pl.concat_str(pl.col(part) if is_column % 2 else pl.lit(part) for is_column, part in enumerate(parts))
