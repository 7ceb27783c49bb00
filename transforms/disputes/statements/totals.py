"""A statement may give the same dollars at several levels. A row that others add up to is a total, and is left out."""

from collections.abc import Callable, Sequence

import polars as pl

from schemas import calendar

_AMOUNT, _HOUR, _INTERVAL = pl.col("amount_usd"), pl.col("hour_ending").replace(0, None), pl.col("interval")
_FIRST, _MINUTES, _NAME = pl.col("first_minute"), pl.col("minutes"), pl.col("name")
_OF_A_LINE = ["trading_day", "file", "issue", "sc_id", "resource_id", "charge_code"]
_LINE = pl.col("line_number")  # stands for those, as it is quicker to group by
# A summary may be one file, and its detail another.
_OF_A_CODE = ["trading_day", "issue", "charge_code", pl.when("names_coordinators").then("sc_id")]
_WHOLE_DAY = 10**8  # minutes, and more than any span
_HALF_A_CENT, _MOST_ROUNDING = 0.005, 0.01  # of each row; and of them all, as a share of the total
_NOISE_USD = 1e-7


def without_totals(
    rows: pl.DataFrame, codes_of_coordinators: Callable[[], pl.DataFrame]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that count, and the totals. Those that count say in `repeats` whether they may have been given twice.

    Where a coordinator's rows are the sum of its resources', the level stays at which we book the code that day.
    """
    every = _with_spans(rows).with_row_index("row").with_columns(line_number=pl.col("row").first().over(_OF_A_LINE))
    rows = _within_lines(every)
    is_coarse, day_code = pl.col("resource_id").is_null(), pl.struct("trading_day", "charge_code")
    lines = rows.filter(_LINE.is_first_distinct())
    if _holds_anywhere(lines, is_coarse.n_unique().over(_OF_A_CODE) > 1):
        is_spare = is_coarse != day_code.is_in(codes_of_coordinators().select(day_code).to_series().implode())
        spare = _AMOUNT.filter(is_spare).sum()
        adds_up = _is_near(spare, _AMOUNT.filter(~is_spare).sum(), pl.len()) & (spare.abs() > _NOISE_USD)
        rows = rows.filter(~(is_spare & adds_up.over(_OF_A_CODE)))
    totals = every.filter(~pl.col("row").is_in(rows["row"].implode()))
    return rows.with_columns(repeats=_is_a_repeat(rows)).drop("row", "line_number", "first_minute", "minutes"), totals


def _with_spans(rows: pl.DataFrame) -> pl.DataFrame:
    """In minutes from midnight. A numbered interval need only lie within its hour, so it is taken as five minutes."""
    start, end = ((pl.col(name) - calendar.pacific_time(pl.col("trading_day"))) for name in ("start", "end"))
    step, interval = calendar.MINUTES_PER_INTERVAL, _INTERVAL.replace(0, None)
    numbered = (_HOUR - 1) * 60 + (interval.fill_null(1) - 1) * step
    by_time = pl.when(start.is_not_null()).then((end - start).dt.total_minutes().fill_null(step).clip(1))
    by_hour = pl.when(_HOUR.is_not_null()).then(pl.when(interval.is_null()).then(60).otherwise(step))
    return rows.with_columns(
        first_minute=pl.coalesce(start.dt.total_minutes(), numbered, 0),
        minutes=pl.coalesce(by_time, by_hour, _WHOLE_DAY),
    )


def _within_lines(rows: pl.DataFrame) -> pl.DataFrame:
    """From the finest level up: in one span, over time, and over the bill determinants of a code."""
    span = [_LINE, _FIRST, _MINUTES]
    with_names = rows.filter(_NAME.first().over(_LINE) != _NAME)["trading_day"].unique()
    has_names = not with_names.is_empty()
    if rows.select(span).is_duplicated().any():
        # Two equal rows may as well be a repeat, and are left for that warning.
        is_half = _is_near(_AMOUNT, _AMOUNT.sum() - _AMOUNT, pl.len() - 1) & ((_AMOUNT != 0).sum() > 2)
        rows = _less(rows, span, (is_half & (_AMOUNT != 0) & (is_half.cum_sum() == 1)).over(span))
    lengths = rows.filter(_MINUTES.min().over(_LINE) < _MINUTES)["minutes"].unique().sort()
    for minutes in lengths:
        fits = _FIRST % minutes + _MINUTES <= minutes
        stretch = pl.when(fits).then(_FIRST // minutes).otherwise(-1 - _WHOLE_DAY - pl.col("row").cast(pl.Int64))
        is_coarse = minutes == _MINUTES
        if has_names:
            rows = _less(rows, [_LINE, _NAME, stretch], is_coarse & pl.col("trading_day").is_in(with_names.implode()))
        rows = _less(rows, [_LINE, stretch], is_coarse)
    if has_names:
        rows = rows.with_columns(of_name=_AMOUNT.sum().over(_LINE, _NAME))
        own, is_the_code = pl.col("of_name"), _NAME.str.contains(r"^\d")
        may_be = (own != 0) & (is_the_code | (_NAME.filter(own != 0).n_unique() > 2))
        total = _NAME.filter(may_be & _is_near(own, _AMOUNT.sum() - own, pl.len())).first()
        rows = _less(rows, [_LINE], _NAME.eq_missing(total).over(_LINE)).drop("of_name")
    return rows


def _less(rows: pl.DataFrame, group: Sequence[pl.Expr], may_be_total: pl.Expr) -> pl.DataFrame:
    """Without the rows that the rest of their group add up to, each or together.

    The total is what is billed, so the first part takes up what rounding has left between them.
    """
    marked = rows.with_columns(
        group=pl.struct(each.alias(str(at)) for at, each in enumerate(group)).rank("dense"), coarse=may_be_total
    )
    coarse, is_total = pl.col("coarse"), pl.col("is_total")
    marked = marked.with_columns(
        whole=(_AMOUNT * coarse).sum().over("group"),
        parts=(_AMOUNT * ~coarse).sum().over("group"),
        count=(~coarse).sum().over("group"),
    )
    billed = (
        pl.when(_is_near(each, pl.col("parts"), pl.col("count"))).then(each) for each in (pl.col("whole"), _AMOUNT)
    )
    marked = marked.with_columns(billed=pl.when(coarse, pl.col("count") > 0).then(pl.coalesce(billed)))
    marked = marked.with_columns(
        is_total=pl.col("billed").is_not_null(), rest=pl.col("billed").max().over("group") - pl.col("parts")
    )
    takes_rest = ~coarse & pl.struct("group", "coarse").is_first_distinct() & (pl.col("rest").abs() > _NOISE_USD)
    amount = _AMOUNT + pl.when(takes_rest).then("rest").otherwise(0)
    return marked.with_columns(amount).filter(~is_total).select(rows.columns)


def _is_near(total: pl.Expr, parts: pl.Expr, count: pl.Expr) -> pl.Expr:
    rounding = pl.min_horizontal(_HALF_A_CENT * (count + 1), _MOST_ROUNDING * total.abs())
    return (total - parts).abs() <= rounding + _NOISE_USD


def _is_a_repeat(rows: pl.DataFrame) -> pl.Expr:
    """Rows of different spans or bill determinants are parts of a line, unless a finer row of the same lies within."""
    is_again = ~pl.struct(_LINE, _NAME, "start", "end", "hour_ending", "interval").is_first_distinct()
    if not _holds_anywhere(rows, _MINUTES.min().over(_LINE) < _MINUTES):
        return is_again
    holds_next = (_FIRST.shift(-1) < _FIRST + _MINUTES) & (_MINUTES.shift(-1) < _MINUTES)
    return is_again | holds_next.over(_LINE, _NAME, order_by=[_FIRST, -_MINUTES]).fill_null(False)


def _holds_anywhere(rows: pl.DataFrame, condition: pl.Expr) -> bool:
    return bool(rows.select(condition.any()).item())
