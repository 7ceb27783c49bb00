"""Shared costs without a rate. We have no line, but the ISO's quantity can be checked against our base."""

from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl

from schemas import calendar
from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tariff.shared_costs import SHARED_COSTS, SharedCost
from transforms.core.exact import to_cents, total
from transforms.disputes.itemised.spans import CLOCKS_CHANGE, first_slot_of_hour
from transforms.disputes.statements.rows import DAY_LINE

_OF_ISSUE = ["issue", *DAY_LINE]
_OF_CODE = ["trading_day", "sc_id", "charge_code"]
_QUANTITY, _PRICE, _USD, _MWH = pl.col("quantity"), pl.col("price"), pl.col("amount_usd"), pl.col("mwh")
_SLOT = calendar.slot_of(pl.col("interval_start")).alias("slot")
_OBLIGATIONS = [each.code for each in SHARED_COSTS if each.service]


def our_quantities(
    codes: Mapping[date, Sequence[SharedCost]], bases: pl.DataFrame, costs: pl.DataFrame
) -> pl.DataFrame:
    """The MWh of each day's codes by coordinator and interval, from shared_cost_bases and shared_costs.

    They are null where they are held or lack their factor. A coordinator that has no base at all has no rows.
    """
    day_code = ["trading_day", "charge_code"]
    asked = pl.DataFrame(
        [(day, each.code, each.base, each.needs_factor) for day, own in codes.items() for each in own],
        {"trading_day": pl.Date, "charge_code": pl.Int64, "base": pl.String, "needs_factor": pl.Boolean},
        orient="row",
    )
    given = costs.cast({"charge_code": pl.Int64}).join(asked, on=day_code, how="semi")
    plain = asked.filter(~pl.col("needs_factor")).join(given, on=day_code, how="anti")
    perhaps_zero = bases.unique(["trading_day", "sc_id"]).with_columns(mwh=0.0).join(plain, on="trading_day")
    found = (bases.join(plain, on=["trading_day", "base"]), perhaps_zero, given.with_columns(mwh="quantity_mwh"))
    return pl.concat(each.select(*_OF_CODE, _SLOT, "mwh") for each in found)


def quantity_gaps(rows: pl.DataFrame, ours: pl.DataFrame, *, by_month: bool) -> pl.DataFrame:
    """For each line of the ISO's that can be checked so: our_quantity, and what its own adds at its price, in cents.

    Time for which the ISO has no row has no price, and is left out. Its quantity and price may have either sign.
    When the clocks change, a line's hours are numbered in the way that brings its quantities nearer to ours.
    """
    is_usable = (_QUANTITY.is_not_null() & _PRICE.is_not_null()) | (_USD == 0)
    rows = rows.filter(pl.col("resource_id").is_null()).join(ours, on=_OF_CODE, how="semi")
    if rows.is_empty():
        return rows.select(_OF_ISSUE).with_columns(our_quantity=pl.lit(0.0), gap=pl.lit(0, pl.Int64))
    rows = rows.filter(is_usable.all().over(_OF_ISSUE)).drop_nulls(["quantity", "price"])
    numberings = {False: rows, True: rows.filter(CLOCKS_CHANGE)}
    placed = (
        _with_slots(own, by_clock=key, by_month=by_month) for key, own in numberings.items() if own.height or not key
    )
    gaps = pl.concat(_gaps(each, ours) for each in placed)
    nearest = gaps.sort("is_outside", "apart_mwh", maintain_order=True).unique(_OF_ISSUE, keep="first")
    return nearest.filter(~pl.col("unknown")).select(*_OF_ISSUE, "our_quantity", "gap")


def _gaps(rows: pl.DataFrame, ours: pl.DataFrame) -> pl.DataFrame:
    weighted = (_QUANTITY * _PRICE).sum() / _QUANTITY.sum()
    spans = (
        rows.group_by(*_OF_ISSUE, "lo", "hi", "is_outside")
        .agg(total(_QUANTITY), total(_USD), price=pl.when(weighted.is_finite()).then(weighted).otherwise(_PRICE.mean()))
        .with_row_index("span")
    )
    own = (
        spans.select("span", *_OF_CODE, slot=pl.int_ranges("lo", "hi", dtype=pl.Int32))
        .explode("slot")
        .join(ours, on=[*_OF_CODE, "slot"])
        .group_by("span")
        .agg(total(_MWH), unknown=_MWH.has_nulls())
    )
    # An obligation may be negative, so the other sign may be a real difference. The amount tells which it is.
    as_billed = _sign(_USD * _QUANTITY * _PRICE)
    sign = pl.when(pl.col("charge_code").first().is_in(_OBLIGATIONS)).then(as_billed).otherwise(_sign(_QUANTITY * _MWH))
    our_mwh = _MWH.fill_null(0.0) * sign
    return (
        spans.join(own, on="span", how="left")
        .group_by(_OF_ISSUE)
        .agg(
            pl.col("unknown", "is_outside").any(),
            our_quantity=total(our_mwh),
            gap=to_cents(total((_QUANTITY - our_mwh) * _PRICE * as_billed)),
            apart_mwh=total((_QUANTITY - our_mwh).abs()),
        )
    )


def _sign(products: pl.Expr) -> pl.Expr:
    return pl.when(products.sum() < 0).then(-1.0).otherwise(1.0)


def _with_slots(rows: pl.DataFrame, *, by_clock: bool, by_month: bool) -> pl.DataFrame:
    """`lo` and `hi` from a row's span, its hour and interval, or its day. With `by_month` they are its month's.

    A line whose intervals are numbered up to four at most is by quarter hour.
    """
    day, start, end = pl.col("trading_day"), pl.col("start"), pl.col("end")
    first, last = (day.dt.month_start(), day.dt.month_end()) if by_month else (day, day)
    midnight, next_midnight = (
        calendar.slot_of(calendar.pacific_time(e)) for e in (first, calendar.days_after(last, 1))
    )
    if by_month:
        return rows.with_columns(lo=midnight, hi=next_midnight, is_outside=False)
    interval = pl.col("interval").replace(0, None)
    width = pl.when(interval.max().over(_OF_ISSUE) <= 4).then(3).otherwise(1)
    in_hour = first_slot_of_hour(by_clock=by_clock) + ((interval - 1) * width).fill_null(0)
    length = pl.when(interval.is_null()).then(INTERVALS_PER_HOUR).otherwise(width)
    lo = pl.coalesce(calendar.slot_of(start), in_hour, midnight)
    following = lo.sort().gather(lo.sort().search_sorted(lo, side="right").clip(None, pl.len() - 1)).over(_OF_ISSUE)
    step = (following - lo).replace(0, None).min().over(_OF_ISSUE).clip(None, INTERVALS_PER_HOUR)
    from_start = calendar.slot_of(start) + step.fill_null(INTERVALS_PER_HOUR)
    hi = pl.coalesce(calendar.slot_of(end), from_start, in_hour + length, next_midnight)
    return rows.with_columns(lo=lo, hi=hi, is_outside=lo >= next_midnight)
