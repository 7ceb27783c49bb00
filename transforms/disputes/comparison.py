"""A day's statements, line by line, beside ours."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache

import polars as pl

from schemas.results.disputes import ComparedLines
from schemas.tables.columns import dtypes_of
from schemas.tariff.statements import CHANGES_ONLY, Deadlines
from schemas.tariff.values import TariffValues
from transforms.core.exact import cents_of, money, to_cents, total
from transforms.disputes.statements import LINE
from transforms.graph.nodes import is_table
from transforms.settling.tariff import charge_codes, charges

NOT_SETTLED, NO_DAY = "this charge is not settled here", "the day is not settled here"
UNKNOWN_RESOURCE = "the resource is not in resources"
REPEATED = "rows that repeat were added up"
NOBODY = "it names no resource and no coordinator"
DEFAULT_TOLERANCE_USD = 0.01
_BUSINESS_DAYS = {"B": 1, "M": 21}
_OURS, _ISO, _RESOURCE = pl.col("our_cents"), pl.col("iso_cents"), pl.col("resource_id")


@dataclass(frozen=True)
class OurDay:
    day: date
    is_settled: bool
    lines: pl.DataFrame
    held: pl.Series
    registered: pl.Series
    lacking: Mapping[int, str]
    """By charge code, the input without which it is not settled."""


def lacking_inputs(day: date, has_rows: Callable[[str], bool], values: TariffValues) -> dict[int, str]:
    @cache
    def advice(need: str) -> str | None:
        if is_table(need):
            whose = " of the whole market" * (need == "demand")
            return None if has_rows(need) else f"give the day's {need}{whose} to settle it"
        rate = values.on(need, day)
        return None if rate and float(rate.value or 0) else f"give {need} in tariff_values to settle it"

    return {each.code: text for each in charges().values() for need in each.needs if (text := advice(need))}


def by_code(statement_lines: pl.DataFrame) -> pl.DataFrame:
    return statement_lines.group_by(LINE).agg(
        charge=pl.col("charge").unique().sort().str.join(" + "), our_cents=cents_of(pl.col("amount_usd")).sum()
    )


def compare(rows: pl.DataFrame, ours: OurDay, deadlines: Deadlines) -> pl.DataFrame:
    """Each statement gets a row for every line that it, the statement before it or we have."""
    own, theirs = by_code(ours.lines.cast({"charge_code": pl.Int64})), _amounts(rows)
    every_line = pl.concat([own.select(LINE), theirs.select(LINE)]).unique()
    before = _ISO.shift().over(LINE, order_by="sequence")
    paired = (
        _statements(rows, every_line["sc_id"].unique(), deadlines)
        .join(every_line, on="sc_id", nulls_equal=True)
        .filter(_RESOURCE.is_not_null() | pl.col("has_rows"))
        .join(theirs, on=["issue", *LINE], how="left", nulls_equal=True)
        .join(own, on=LINE, how="left", nulls_equal=True)
        .with_columns(change=_ISO.fill_null(0) - before.fill_null(0), difference=_ISO.fill_null(0) - _OURS.fill_null(0))
        .with_columns(dispute_by=_last_chance())
        .filter(_ISO.is_not_null() | _OURS.is_not_null() | (pl.col("change") != 0))
    )
    unchecked = _why_not_checked(ours)
    is_unknown = _OURS.is_null() & ~_RESOURCE.is_in(ours.registered.implode())
    remark = pl.when(is_unknown).then(pl.lit(UNKNOWN_RESOURCE)).when("repeats").then(pl.lit(REPEATED))
    return paired.with_columns(
        trading_day=pl.lit(ours.day),
        kind=_kind(),
        checked=unchecked.is_null(),
        note=pl.coalesce(unchecked, remark),
        has_code=_ISO.count().over("issue", "charge_code") > 0,
        file=pl.coalesce("file", "any_file"),
        tolerance_usd=money(_allowed_cents()),
        our_usd=money(_OURS),
        iso_usd=money(_ISO),
        difference_usd=money(pl.col("difference")),
        change_usd=money(pl.col("change")),
    ).select(pl.col(name).cast(dtype) for name, dtype in dtypes_of(ComparedLines).items())


def _amounts(rows: pl.DataFrame) -> pl.DataFrame:
    quantity, price = pl.col("quantity"), pl.col("price")
    weighted = (quantity * price).sum() / quantity.filter(price.is_not_null()).sum()
    return rows.group_by("issue", *LINE).agg(
        pl.col("file").first(),
        pl.col("repeats").any(),
        pl.col("line", "tolerance_usd", "tolerance_percent").min(),
        iso_cents=to_cents(total(pl.col("amount_usd"))),
        iso_quantity=pl.when(quantity.count() > 0).then(quantity.sum()),
        iso_price=pl.when(price.drop_nulls().n_unique() == 1)
        .then(price.max())
        .when(weighted.is_finite())
        .then(weighted),
    )


def _statements(rows: pl.DataFrame, coordinators: pl.Series, deadlines: Deadlines) -> pl.DataFrame:
    """Each coordinator's statements, in sequence. A file that names no coordinators speaks of the resources of all."""
    about = rows.select(
        "trading_day", "issue", "sc_id", "statement", "published_on", "order", "names_coordinators", "file"
    ).unique()
    of_all = about.filter(~pl.col("names_coordinators")).drop("sc_id").join(coordinators.to_frame(), how="cross")
    statements = (
        pl.concat([about.with_columns(has_rows=True), of_all.with_columns(has_rows=False)], how="diagonal")
        .group_by("trading_day", "issue", "sc_id")
        .agg(
            pl.col("statement", "published_on").min(), pl.col("order", "has_rows").max(), any_file=pl.col("file").max()
        )
        .with_columns(deadlines.dispute_by())
    )
    # A statement that says neither which it is nor when it came out follows all that were delivered before it.
    name = pl.col("statement").str.extract_groups(r"^T\+(?<count>\d{1,4})(?<unit>[BM])$").struct
    nominal = name["count"].cast(pl.Int32) * name["unit"].replace_strict(_BUSINESS_DAYS, default=None)
    by_date = pl.business_day_count("trading_day", "published_on")
    age = pl.coalesce(nominal, by_date)
    so_far = age.fill_null(0).cum_max().over("sc_id", order_by="order")
    return (
        statements.with_columns(age=pl.coalesce(age, so_far))
        .sort("age", "order", "issue")
        .with_columns(sequence=pl.int_range(1, pl.len() + 1).over("sc_id"))
        .with_columns(is_latest=pl.col("sequence") == pl.len().over("sc_id"))
    )


def _last_chance() -> pl.Expr:
    """A late statement can be disputed only for what it changes. Other lines keep the deadline that they had."""
    is_new = ~pl.col("statement").is_in(CHANGES_ONLY).fill_null(False) | (pl.col("change") != 0)
    opened_at = pl.when(is_new | (pl.int_range(pl.len()) == 0)).then(pl.int_range(pl.len())).forward_fill()
    return pl.col("dispute_by").gather(opened_at).over(LINE, order_by="sequence")


def _allowed_cents() -> pl.Expr:
    in_cents = pl.col("tolerance_usd").fill_null(DEFAULT_TOLERANCE_USD) * 100
    return (pl.max_horizontal(in_cents, _ISO.abs() * pl.col("tolerance_percent") / 100) + 1e-6).floor().cast(pl.Int64)


def _kind() -> pl.Expr:
    """A line that only one side has is listed, however small."""
    return (
        pl.when(pl.col("difference") == 0)
        .then(pl.lit("matches"))
        .when(_OURS.is_null())
        .then(pl.lit("only_iso"))
        .when(_ISO.is_null())
        .then(pl.lit("only_ours"))
        .when(pl.col("difference").abs() > _allowed_cents())
        .then(pl.lit("differs"))
        .otherwise(pl.lit("matches"))
    )


def _why_not_checked(ours: OurDay) -> pl.Expr:
    return (
        pl.when(_OURS.is_not_null())
        .then(None)
        .when(~pl.col("charge_code").is_in(list(charge_codes().values())))
        .then(pl.lit(NOT_SETTLED))
        .when(pl.lit(not ours.is_settled))
        .then(pl.lit(NO_DAY))
        .when(_RESOURCE.is_in(ours.held.implode()))
        .then(pl.lit("the resource is held; see findings"))
        .when(_RESOURCE.is_null() & pl.col("sc_id").is_null())
        .then(pl.lit(NOBODY))
        .otherwise(pl.col("charge_code").replace_strict(ours.lacking, default=None, return_dtype=pl.String))
    )
