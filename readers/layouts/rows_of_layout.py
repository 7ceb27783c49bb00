"""What a layout does to typed rows: points become segments, signs change, and parts add up."""

import polars as pl

from readers.checks.problems import Problems
from readers.layouts.reshaping import NEGATED, REPEAT, Described
from readers.sheets.sheet import FILE, LESS
from schemas.settings.layouts import Layout
from schemas.tables.input_table import InputTable

_DIGITS = 9  # a difference of decimals is not exact in binary


def netted(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Both columns are still in the file's unit."""
    return rows.with_columns((pl.col(name) - pl.col(LESS + name)).round(_DIGITS) for name in layout.subtract)


def finished(
    table: InputTable, rows: pl.DataFrame, described: Described, problems: Problems, layout: Layout
) -> pl.DataFrame:
    """Row for row, so that a problem is still cited where it is. Rows that are used up are passed over."""
    cells = described.sheet.cells
    if layout.points:
        rows = _segments(table, rows, problems, layout.points)
    if layout.negate:
        rows = _negated(rows, layout.negate, pl.lit(cells[NEGATED]))
    if layout.add_up:
        rows = _added(table, rows, cells[REPEAT], problems)
    return rows


def _segments(table: InputTable, rows: pl.DataFrame, problems: Problems, points: str) -> pl.DataFrame:
    """A price holds from its point up to the next, or with `to_mw` from the point before up to its own."""
    prices = [name for name, each in table.columns.items() if each.dtype.is_float() and not name.endswith("_mw")]
    curve = [name for name in table.columns if name not in ("from_mw", "to_mw", *prices)]
    other, step = ("to_mw", -1) if points == "from_mw" else ("from_mw", 1)
    repeats = rows.select(~pl.struct(FILE, *table.columns).is_first_distinct()).to_series()
    marked = rows.with_columns(curve=pl.struct(FILE, *curve, repeat=repeats).hash())

    def beside(name: str) -> pl.Expr:
        return pl.col(name).shift(step).over("curve", order_by=points)

    def marks(where: pl.Expr) -> pl.Series:
        return marked.select(where).to_series()

    bound = pl.coalesce(beside(points), pl.when(pl.col(other) != pl.col(points)).then(other))
    is_only_an_end = marks(bound.is_null())
    problems.pass_over(repeats)
    problems.add(points, marks(pl.col(points) == beside(points)), "the curve has this point twice. Remove one.")
    alone = marks(pl.len().over("curve") == 1) & is_only_an_end
    problems.add(points, alone, f"a curve needs two points. Add one, or give its other bound as {other} in the layout.")
    for name in prices:
        problems.add(name, ~is_only_an_end & rows[name].is_null(), "it is empty. Fill it in.")
        inner = pl.col(name).shift(-step).over("curve", order_by=points)
        text = (
            f"this point only bounds its curve, so its price is not used. Check points, or give the bound as {other}."
        )
        problems.warn(name, is_only_an_end & ~repeats & marks(pl.col(name) != inner), text)
    problems.pass_over(problems.in_sound_rows(is_only_an_end))
    return marked.with_columns(bound.alias(other)).drop("curve")


def _negated(rows: pl.DataFrame, names: list[str], where: pl.Expr) -> pl.DataFrame:
    """A segment whose MW change sign also changes ends."""
    swapped = {"from_mw": "to_mw", "to_mw": "from_mw"} if {"from_mw", "to_mw"} <= set(names) else {}
    return rows.with_columns(
        pl.when(where).then(0 - pl.col(swapped.get(name, name))).otherwise(name).alias(name) for name in set(names)
    )


def _added(table: InputTable, rows: pl.DataFrame, repeats: pl.Series, problems: Problems) -> pl.DataFrame:
    """The sum stands on the line of its first part. A row that the file repeats exactly is still no further part."""
    same = pl.struct(FILE, *(name for name in table.columns if name not in table.spread), repeat=repeats)
    marked = rows.with_columns(same=same.rank("dense"))
    problems.pass_over(problems.in_sound_rows(repeats | ~marked["same"].is_first_distinct()))
    parts = marked.select(pl.len().over("same")).to_series()
    usual = marked.with_columns(parts=parts).select(pl.col("parts").max().over(FILE, *table.key)).to_series()
    fewer = (parts < usual) & ~repeats
    problems.warn(
        table.spread[0], fewer, "this span has fewer rows to add up than others have, so a part may be missing."
    )
    sums = (pl.when(pl.col(name).is_not_null().any()).then(pl.col(name).sum()).over("same") for name in table.spread)
    return marked.with_columns(sums).drop("same")
