"""Some days' statements, line by line, beside ours."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.results.disputes import DIFFERENCE, MATCH, NOT_CHECKED, ComparedLines
from schemas.tables.columns import dtypes_of
from schemas.tariff.statements import CHANGES_ONLY, Deadlines
from transforms.core.exact import cents_of, money, to_cents, total
from transforms.disputes.comparing.quantities import quantity_gaps
from transforms.disputes.statements.rows import DAY_LINE

NOT_SETTLED, NO_DAY = "this charge is not settled here", "the day is not settled here"
UNKNOWN_RESOURCE = "the resource is not in resources"
REPEATED = "rows that repeat were added up"
NOBODY = "it names no resource and no coordinator"
ONLY_QUANTITY = "we have no rate, so only the quantity was checked, at the ISO's price"
DEFAULT_TOLERANCE_USD = 0.01
_SERIES = ["trading_day", "sc_id", "monthly_code"]
"""What has statements that follow each other. A monthly code has its own, so no other statement can lack it."""
_BUSINESS_DAYS = {"B": 1, "M": 21}
_DAY = pl.col("trading_day")
_OURS, _ISO, _RESOURCE = pl.col("our_cents"), pl.col("iso_cents"), pl.col("resource_id")


@dataclass(frozen=True)
class OurDays:
    """Each frame has a trading_day."""

    settled: Collection[date]
    lines: pl.DataFrame
    held: pl.DataFrame
    held_charges: pl.DataFrame
    registered: pl.DataFrame
    codes: Collection[int]
    """Those that we have a rule for."""
    lacking: pl.DataFrame
    """By charge code, what is `lacking` to settle it."""
    quantities: pl.DataFrame
    """Of the shared costs that have no rate."""
    days_of_month: tuple[int, int] | None = None
    """If the lines are a whole month's, under one day: how many of its days are settled, and how many it has."""

    def is_held(self) -> pl.Expr:
        of_charge, of_resource = _is_in(self.held_charges, "sc_id", "charge_code"), _is_in(self.held, "resource_id")
        return pl.when(_RESOURCE.is_null()).then(of_charge).otherwise(of_resource).fill_null(False)


def _is_in(rows: pl.DataFrame, *names: str) -> pl.Expr:
    """Whether some rows have the same day and columns; null if one of those is null."""
    key = pl.concat_str(_DAY, *names, separator=" ")
    return key.is_in(rows.select(key).to_series().implode())


def by_code(statement_lines: pl.DataFrame) -> pl.DataFrame:
    return statement_lines.group_by(DAY_LINE).agg(
        charge=pl.col("charge").unique().sort().str.join(" + "), our_cents=cents_of(pl.col("amount_usd")).sum()
    )


def compare(rows: pl.DataFrame, ours: OurDays, deadlines: Deadlines, monthly: Collection[int]) -> pl.DataFrame:
    """Each statement gets a row for every line that it, the statement before it or we have."""
    code, by_month, of_issue = pl.col("charge_code"), ours.days_of_month is not None, ["issue", *DAY_LINE]
    monthly_code = pl.when(code.is_in(list(monthly))).then(code).alias("monthly_code")
    own, theirs = by_code(ours.lines.cast({"charge_code": pl.Int64})), _amounts(rows)
    every_line = pl.concat([own.select(DAY_LINE), theirs.select(DAY_LINE)]).unique().with_columns(monthly_code)
    dated = rows.with_columns(monthly_code, counted_from=_DAY.dt.month_end() if by_month else _DAY)
    before = _ISO.shift().over(DAY_LINE, order_by="sequence")
    paired = (
        _statements(dated, every_line.select(_DAY, "sc_id").unique(), deadlines)
        .join(every_line, on=_SERIES, nulls_equal=True)
        .filter(_RESOURCE.is_not_null() | pl.col("has_rows"))
        .join(theirs, on=of_issue, how="left", nulls_equal=True)
        .join(own, on=DAY_LINE, how="left", nulls_equal=True)
        .join(quantity_gaps(rows, ours.quantities, by_month=by_month), on=of_issue, how="left", nulls_equal=True)
        .join(ours.lacking, on=["trading_day", "charge_code"], how="left")
        .with_columns(pl.when(_OURS.is_null()).then("our_quantity").alias("our_quantity"))
        .with_columns(pl.coalesce(_OURS, _ISO - pl.col("gap")), pl.col("tolerance_usd").fill_null(_rounding_usd(ours)))
        .with_columns(change=_ISO.fill_null(0) - before.fill_null(0), difference=_ISO.fill_null(0) - _OURS.fill_null(0))
        .with_columns(dispute_by=_last_chance())
        .filter(_ISO.is_not_null() | _OURS.is_not_null() | (pl.col("change") != 0))
        .with_columns(kind=_kind(), unchecked=_why_not_checked(ours))
    )
    is_checked, is_unknown = pl.col("unchecked").is_null(), _OURS.is_null() & ~_is_in(ours.registered, "resource_id")
    remark = pl.when(is_unknown).then(pl.lit(UNKNOWN_RESOURCE)).when("repeats").then(pl.lit(REPEATED))
    by_quantity = "; ".join(filter(None, [ONLY_QUANTITY, _of_month(ours)]))
    how = pl.when(pl.col("our_quantity").is_not_null()).then(pl.lit(by_quantity)).otherwise(pl.lit(_of_month(ours)))
    if_checked = pl.when(kind="matches").then(pl.lit(MATCH)).otherwise(pl.lit(DIFFERENCE))
    return paired.with_columns(
        checked=is_checked,
        counts_as=pl.when(is_checked).then(if_checked).otherwise(pl.lit(NOT_CHECKED)),
        true_up_usd=money(pl.lit(0)),
        period=pl.when(pl.col("monthly_code").is_null()).then(pl.lit("day")).otherwise(pl.lit("month")),
        by_month=by_month,
        note=pl.coalesce("unchecked", remark, how),
        has_code=_ISO.count().over(_DAY, "issue", "charge_code") > 0,
        file=pl.coalesce("file", "any_file"),
        tolerance_usd=money(_allowed_cents()),
        our_usd=money(_OURS),
        iso_usd=money(_ISO),
        difference_usd=money(pl.col("difference")),
        change_usd=money(pl.col("change")),
    ).select(pl.col(name).cast(dtype) for name, dtype in dtypes_of(ComparedLines).items())


def _rounding_usd(ours: OurDays) -> float:
    """Our month is a sum of days, each rounded to the cent."""
    return DEFAULT_TOLERANCE_USD * max(1, ours.days_of_month[0] / 2 if ours.days_of_month else 1)


def _of_month(ours: OurDays) -> str | None:
    if not ours.days_of_month:
        return None
    settled, days = ours.days_of_month
    return "compared by month" + f", of whose {days} days only {settled} are settled here" * (settled < days)


def _amounts(rows: pl.DataFrame) -> pl.DataFrame:
    quantity, price = pl.col("quantity"), pl.col("price")
    weighted = (quantity * price).sum() / quantity.filter(price.is_not_null()).sum()
    return rows.group_by("issue", *DAY_LINE).agg(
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


def _statements(rows: pl.DataFrame, coordinators: pl.DataFrame, deadlines: Deadlines) -> pl.DataFrame:
    """Each coordinator's statements, in sequence. A file that names no coordinators speaks of the resources of all."""
    about = rows.select(
        "counted_from", "issue", *_SERIES, "statement", "published_on", "order", "names_coordinators", "file"
    ).unique()
    of_all = about.filter(~pl.col("names_coordinators")).drop("sc_id").join(coordinators, on="trading_day")
    statements = (
        pl.concat([about.with_columns(has_rows=True), of_all.with_columns(has_rows=False)], how="diagonal")
        .group_by("counted_from", "issue", *_SERIES)
        .agg(
            pl.col("statement", "published_on").min(), pl.col("order", "has_rows").max(), any_file=pl.col("file").max()
        )
    )
    dispute_by = statements.with_columns(trading_day="counted_from").select(deadlines.dispute_by()).to_series()
    # A statement that says neither which it is nor when it came out follows all that were delivered before it.
    name = pl.col("statement").str.extract_groups(r"^T\+(?<count>\d{1,4})(?<unit>[BM])$").struct
    nominal = name["count"].cast(pl.Int32) * name["unit"].replace_strict(_BUSINESS_DAYS, default=None)
    by_date = pl.business_day_count("counted_from", "published_on")
    age = pl.coalesce(nominal, by_date)
    so_far = age.fill_null(0).cum_max().over(_SERIES, order_by="order")
    return (
        statements.with_columns(dispute_by, age=pl.coalesce(age, so_far))
        .sort("age", "order", "issue")
        .with_columns(sequence=pl.int_range(1, pl.len() + 1).over(_SERIES))
        .with_columns(is_latest=pl.col("sequence") == pl.len().over(_SERIES))
    )


def _last_chance() -> pl.Expr:
    """A late statement can be disputed only for what it changes. Other lines keep the deadline that they had."""
    is_new = ~pl.col("statement").is_in(CHANGES_ONLY).fill_null(False) | (pl.col("change") != 0)
    opened_at = pl.when(is_new | (pl.int_range(pl.len()) == 0)).then(pl.int_range(pl.len())).forward_fill()
    return pl.col("dispute_by").gather(opened_at).over(DAY_LINE, order_by="sequence")


def _allowed_cents() -> pl.Expr:
    in_cents = pl.col("tolerance_usd") * 100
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


def _why_not_checked(ours: OurDays) -> pl.Expr:
    return (
        pl.when(_OURS.is_not_null())
        .then(None)
        .when(~pl.col("charge_code").is_in(list(ours.codes)))
        .then(pl.lit(NOT_SETTLED))
        .when(~_DAY.is_in(pl.Series(list(ours.settled), dtype=pl.Date).implode()))
        .then(pl.lit(NO_DAY))
        .when(ours.is_held() & _RESOURCE.is_not_null())
        .then(pl.lit("the resource is held; see findings"))
        .when(ours.is_held())
        .then(pl.lit("the charge is held; see findings"))
        .when(_RESOURCE.is_null() & pl.col("sc_id").is_null())
        .then(pl.lit(NOBODY))
        .otherwise("lacking")
    )
