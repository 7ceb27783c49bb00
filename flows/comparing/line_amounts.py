"""One line through its day: our amount, quantity and price beside the ISO's, in the spans that the ISO used."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from flows.comparing.iso_inputs import IsoInputs
from flows.history.replay import stored_inputs
from schemas import calendar
from store.catalog import Catalog
from store.home import Home
from store.lake.inputs import InputLake
from store.views.disputes import COMPARED_LINES
from transforms.disputes.codes import editions_with_terms
from transforms.disputes.itemised import spans
from transforms.disputes.itemised.terms import TERMS, names_behind, terms_of

_FIGURES = ("usd", "iso_usd", "quantity", "iso_quantity", "price", "iso_price")
_LO, _QUANTITY, _PRICE = pl.col("lo"), pl.col("quantity"), pl.col("price")


def line_amounts(
    home: Home,
    catalog: Catalog,
    day: date,
    code: int,
    resource_id: str | None,
    sc_id: str | None,
    compared: Sequence[Sequence[object]],
) -> pl.DataFrame:
    """`start`, `end` and each side's figures, unrounded. A side that has only a day's amount is null throughout.

    `compared` is the line's row of compared_lines, if it has one.
    """
    party, ours = resource_id or sc_id, TERMS.to_frame()
    lines = COMPARED_LINES.frame(compared)
    # What is held, or lacks its rate, must not show amounts that were never billed.
    unknown = lines.filter(~pl.col("checked") & pl.col("our_usd").is_null() | pl.col("our_quantity").is_not_null())
    if unknown.is_empty() and day in catalog.days and catalog.days[day].work and editions_with_terms(code):
        inputs = stored_inputs(home, catalog, day, [resource_id] if resource_id else None)
        ours = terms_of(inputs.evaluation(names_behind([code])), [code]).filter(resource_id=party)
    is_timed = bool(ours.height) and not ours["slot"].has_nulls()
    nothing = {"trading_day": day, "resource_id": party, "charge_code": code, "slot": 0, "term": 0, "usd": 0.0}
    terms = ours if is_timed else pl.DataFrame([nothing], TERMS)
    theirs = pl.DataFrame({"is_daily": [True]})
    if compared:
        statement = IsoInputs(catalog, InputLake(home, catalog)).statements(day)[0]
        theirs = spans.spans_of(spans.rows_of(statement, lines), terms)
    if theirs["is_daily"].all():
        rows = _ours_alone(terms)
    else:
        rows = spans.beside_ours(theirs, terms)
        rows = rows if is_timed else rows.with_columns(_nulls("usd", "quantity", "price"))
    start, end = (calendar.start_of(pl.col(name)).dt.convert_time_zone(calendar.PACIFIC) for name in ("lo", "hi"))
    telling = pl.any_horizontal(pl.col("usd", "iso_usd", "quantity").abs() > 1e-9)
    return rows.filter(telling).sort(_LO).select(start.alias("start"), end.alias("end"), *_FIGURES)


def _ours_alone(terms: pl.DataFrame) -> pl.DataFrame:
    """A quantity and a price are given where one term makes the amount."""
    is_active = _QUANTITY.abs() > 1e-9
    is_single = is_active.sum() == 1
    rows = terms.group_by(lo="slot").agg(
        pl.col("usd").sum(), *(pl.when(is_single).then(each.filter(is_active).first()) for each in (_QUANTITY, _PRICE))
    )
    is_hourly = (_LO % calendar.INTERVALS_PER_HOUR == 0).all()
    length = pl.when(is_hourly).then(calendar.INTERVALS_PER_HOUR).otherwise(1)
    return rows.with_columns(*_nulls("iso_usd", "iso_quantity", "iso_price"), hi=_LO + length)


def _nulls(*names: str) -> list[pl.Expr]:
    return [pl.lit(None, pl.Float64).alias(name) for name in names]
