"""The rows of the ISO's statement, each beside our quantity, price and amount in the same span."""

import polars as pl

from schemas import calendar
from schemas.calendar import INTERVALS_PER_HOUR
from transforms.disputes.itemised.terms import PARTY_LINE

HALF_A_CENT = 0.005 + 1e-6
_SPAN = [*PARTY_LINE, "lo"]
_LO, _HI, _SLOT, _SIGN = pl.col("lo"), pl.col("hi"), pl.col("slot"), pl.col("sign")
_USD, _QUANTITY, _PRICE = pl.col("usd"), pl.col("quantity"), pl.col("price")
_ISO_USD, _ISO_QUANTITY, _ISO_PRICE = pl.col("iso_usd"), pl.col("iso_quantity"), pl.col("iso_price")
_HOUR, _INTERVAL = (pl.col(name).replace(0, None) for name in ("hour_ending", "interval"))
_FIRST, _END = (calendar.slot_of(calendar.pacific_time(calendar.days_after(pl.col("trading_day"), n))) for n in (0, 1))
_DAY_HOURS = (_END - _FIRST) // INTERVALS_PER_HOUR
_NOISE = 1e-9
CLOCKS_CHANGE = _DAY_HOURS != 24
AMOUNTS_DIFFER = (_ISO_USD - _USD).abs() > HALF_A_CENT


def rows_of(statement_rows: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Those behind some compared lines, under `PARTY_LINE`."""
    key = [*PARTY_LINE, "sc_id", "statement", "file"]
    rows = statement_rows.join(lines.filter(~pl.col("by_month")), on=key, how="semi", nulls_equal=True)
    return rows.select(
        "trading_day",
        pl.coalesce("resource_id", "sc_id"),
        *("charge_code", "start", "end", "hour_ending", "interval", "repeats"),
        iso_usd="amount_usd",
        iso_quantity="quantity",
        iso_price="price",
    )


def spans_of(rows: pl.DataFrame, terms: pl.DataFrame) -> pl.DataFrame:
    """With slots `lo` and `hi`, less the lines that have no terms, or whose rows overlap.

    A file does not say how it numbers the hours when the clocks change, nor whether intervals 1 to 4 are quarters of
    an hour. Each line is read in the way in which most of its rows agree with ours.
    """
    ours = terms.group_by(PARTY_LINE).agg(of_the_day=_SLOT.has_nulls())
    rows = rows.filter(~pl.col("repeats").any().over(PARTY_LINE)).join(ours, on=PARTY_LINE)
    in_quarters = (_INTERVAL.max() <= 4).over(PARTY_LINE)
    clocks_change = CLOCKS_CHANGE & (_HOUR.count() > 0).over(PARTY_LINE)
    readings = [
        _placed(fitting, slots, by_clock=by_clock)
        for slots, may_be in ((3, in_quarters), (1, pl.lit(True)))
        for by_clock in (False, True)
        if (fitting := rows.filter(may_be, clocks_change if by_clock else True)).height
    ]
    if not readings[1:]:
        return readings[0] if readings else _placed(rows, 1, by_clock=False)
    fits = pl.concat(
        beside_ours(each, terms).group_by(PARTY_LINE).agg(agreeing=(~AMOUNTS_DIFFER).sum(), reading=pl.lit(at))
        for at, each in enumerate(readings)
    )
    best = fits.sort("agreeing", "reading", descending=[True, False]).unique(PARTY_LINE, keep="first")
    return pl.concat(each.join(best.filter(reading=at), PARTY_LINE, "semi") for at, each in enumerate(readings))


def beside_ours(spans: pl.DataFrame, terms: pl.DataFrame) -> pl.DataFrame:
    """The ISO's spans, and those in which only we have an amount. `is_flat` says that our price is one throughout."""
    lines = spans.group_by(PARTY_LINE).agg(
        first=_LO.min(), step=pl.when((_HI - _LO).min() < INTERVALS_PER_HOUR).then(1).otherwise(INTERVALS_PER_HOUR)
    )
    covered = spans.select(*_SPAN, "hi", slot=pl.int_ranges(_LO, _HI, dtype=pl.Int32)).explode("slot")
    own = _SLOT // pl.col("step") * pl.col("step")
    is_active, term = _QUANTITY.abs() > _NOISE, pl.col("term")
    counts = is_active.any().over(*_SPAN, "term") | (~is_active.any().over(_SPAN) & (term == 0))
    ours = (
        terms.join(lines, on=PARTY_LINE)
        .with_columns(_SLOT.fill_null(pl.col("first")))
        .join(covered, on=[*PARTY_LINE, "slot"], how="left")
        .filter(_LO.is_not_null() | (_USD != 0))
        .with_columns(_LO.fill_null(own).cast(pl.Int32), _HI.fill_null(own + pl.col("step")).cast(pl.Int32))
        .filter(counts)
        .group_by(*_SPAN, "hi")
        .agg(
            pl.col("quantity", "usd").sum(),
            pl.col("quantity_name", "price_name").first(),
            _PRICE.mean(),
            is_flat=(_PRICE.max() - _PRICE.min() <= _NOISE).fill_null(True),
            has_one_term=term.min() == term.max(),
        )
    )
    of_line = terms.filter(term == 0).group_by(PARTY_LINE).agg(pl.col("sign", "quantity_name", "price_name").first())
    return (
        spans.join(ours, on=[*_SPAN, "hi"], how="full", coalesce=True)
        .join(of_line, on=PARTY_LINE, suffix="_of_line")
        .with_columns(
            *(pl.coalesce(name, f"{name}_of_line") for name in ("quantity_name", "price_name")),
            pl.col("iso_usd", "usd", "quantity").fill_null(0.0),
            pl.col("is_flat", "has_one_term").fill_null(True),
            pl.col("is_daily").fill_null(False),
            price=pl.when(~pl.col("is_flat") & is_active).then(_USD / _QUANTITY * _SIGN).otherwise(_PRICE),
            is_given=_ISO_USD.is_not_null(),
        )
        .sort(_SPAN)
    )


def with_gaps(paired: pl.DataFrame) -> pl.DataFrame:
    """With the ISO's quantity in our sign and unit, `quantity_differs`, `price_differs` and the dollars of each.

    Neither differs in a row whose quantity × price is not its amount, or in a line whose quantity is of another kind
    than ours. That shows in rows that reach our amount with another quantity and another price.
    """
    q, p, q_error, p_error = _ISO_QUANTITY, _ISO_PRICE, pl.col("quantity_error"), pl.col("price_error")
    gross, is_given = _ISO_USD * _SIGN, pl.col("is_given")

    def is_the_amount(quantity: pl.Expr) -> pl.Expr:
        return ((quantity * p).abs() - gross.abs()).abs() <= HALF_A_CENT + q_error * p.abs() + p_error * quantity.abs()

    in_mwh = q * (_HI - _LO) / INTERVALS_PER_HOUR
    signs_price = ((p * _PRICE).sign().sum() < 0) & ((p + _PRICE).abs() <= p_error).any()
    ours = pl.when((_QUANTITY.abs() <= _NOISE) & (_PRICE.fill_null(0.0) == 0)).then(p).otherwise(_PRICE)
    direction = pl.coalesce((gross * pl.coalesce(p, _PRICE)).sign().replace(0, None), _QUANTITY.sign().replace(0, 1))
    quantity_differs, price_differs = pl.col("quantity_differs"), pl.col("price_differs")
    is_another_kind = quantity_differs & price_differs & ~AMOUNTS_DIFFER & (gross.abs() > 10 * HALF_A_CENT)
    is_usable = pl.col("is_usable") & ~is_another_kind.any().over(PARTY_LINE) & ((_ISO_USD - _USD).abs() > 1e-4)
    at_our_price = _SIGN * (q - _QUANTITY) * _PRICE
    return (
        paired.with_columns(quantity_error=_printing_error(q), price_error=_printing_error(p))
        .with_columns(
            iso_quantity=pl.when(~is_the_amount(q) & is_the_amount(in_mwh)).then(in_mwh).otherwise(q),
            iso_price=pl.when(signs_price.over(PARTY_LINE)).then(-p).otherwise(p),
        )
        .with_columns(
            iso_quantity=q.abs() * direction,
            is_usable=pl.when(is_given)
            .then(is_the_amount(q).fill_null(q.is_not_null() | (p != 0)))
            .otherwise(AMOUNTS_DIFFER & (q.is_not_null() | p.is_not_null()).any().over(PARTY_LINE)),
        )
        .with_columns(  # what a row leaves out follows from its amount
            iso_quantity=pl.when(is_given).then(pl.coalesce(q, pl.when(p != 0).then(gross / p))).otherwise(0.0),
            iso_price=pl.coalesce(p, pl.when(q != 0).then(gross / q), pl.when(~is_given | (q == 0)).then(_PRICE)),
            quantity_error=pl.when(q.is_null() & (p != 0))
            .then((HALF_A_CENT + p_error * (gross / p).abs()) / p.abs())
            .otherwise(q_error),
            price_error=pl.when(p.is_null() & (q != 0))
            .then((HALF_A_CENT + q_error * (gross / q).abs()) / q.abs())
            .otherwise(p_error),
        )
        .with_columns(price=ours)
        .with_columns(
            quantity_differs=((q - _QUANTITY).abs() > q_error)
            | ((gross - _QUANTITY * p).abs() > HALF_A_CENT + p_error * _QUANTITY.abs()),
            price_differs=(q != 0)
            & (((p - _PRICE).abs() > p_error) | ((gross - q * _PRICE).abs() > HALF_A_CENT + q_error * _PRICE.abs())),
        )
        .with_columns(
            quantity_differs=(quantity_differs & is_usable).fill_null(False),
            # Where our price varies within the span, another quantity gives another mean price by itself.
            price_differs=(price_differs & is_usable & (pl.col("is_flat") | ~quantity_differs)).fill_null(False),
        )
        .with_columns(  # the amount may be more exact than the figure that is printed beside it
            iso_quantity=pl.when(quantity_differs, ~price_differs, "is_flat", _PRICE != 0, _is_off(gross, q * _PRICE))
            .then(gross / _PRICE)
            .otherwise(q),
            iso_price=pl.when(price_differs, ~quantity_differs, _QUANTITY != 0, _is_off(gross, _QUANTITY * p))
            .then(gross / _QUANTITY)
            .otherwise(p),
        )
        .with_columns(
            quantity_usd=pl.when(~quantity_differs)
            .then(0.0)
            .when(price_differs)
            .then(at_our_price)
            .otherwise(_ISO_USD - _USD)
        )
        .with_columns(price_usd=pl.when(price_differs).then(_ISO_USD - _USD - pl.col("quantity_usd")).otherwise(0.0))
    )


def _is_off(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    return (one - other).abs() > HALF_A_CENT


def _printing_error(value: pl.Expr) -> pl.Expr:
    """Half of the last decimal that a line's figures have, taking them to have two at least and six at most."""
    fits = ((places, ((value - value.round(places)).abs() < _NOISE).all().over(PARTY_LINE)) for places in range(2, 6))
    return pl.coalesce(*(pl.when(fit).then(0.5 / 10**places) for places, fit in fits), 0.5e-6) + _NOISE


def first_slot_of_hour(*, by_clock: bool) -> pl.Expr:
    """Of a row's hour_ending. By the clock, the short day has no hour 3, and the long day's third hour is 25."""
    on_long_day = pl.when(_HOUR == 25).then(3).when(_HOUR > 2).then(_HOUR + 1).otherwise(_HOUR)
    clock_hour = pl.when(_DAY_HOURS == 25).then(on_long_day).otherwise(_HOUR - (_HOUR > 2).cast(pl.Int64))
    return _FIRST + ((clock_hour if by_clock else _HOUR) - 1) * INTERVALS_PER_HOUR


def _placed(rows: pl.DataFrame, slots_per_interval: int, *, by_clock: bool) -> pl.DataFrame:
    numbered = first_slot_of_hour(by_clock=by_clock) + (_INTERVAL.fill_null(1) - 1) * slots_per_interval
    length = pl.when(_INTERVAL.is_null()).then(INTERVALS_PER_HOUR).otherwise(slots_per_interval)
    start, end, has_span = calendar.slot_of(pl.col("start")), calendar.slot_of(pl.col("end")), ~pl.col("of_the_day")
    lo = pl.coalesce(pl.when(has_span).then(pl.coalesce(start, numbered)), _FIRST)
    hi = pl.coalesce(pl.when(has_span).then(pl.coalesce(end, start + 1, numbered + length)), _END)
    overlaps = ((_HI.shift() > _LO) | (_HI <= _LO) | (_LO < _FIRST) | (_HI > _END)).any().over(PARTY_LINE)
    return (
        rows.group_by(*PARTY_LINE, lo=lo.cast(pl.Int32), hi=hi.cast(pl.Int32))
        .agg(
            _ISO_USD.sum(),
            pl.when(~_ISO_QUANTITY.has_nulls()).then(_ISO_QUANTITY.sum()),
            pl.when(_ISO_PRICE.n_unique() == 1).then(_ISO_PRICE.first()),
        )
        .sort(_SPAN)
        .filter(~overlaps)
        .with_columns(is_daily=(_LO == _FIRST) & (_HI == _END))
    )
