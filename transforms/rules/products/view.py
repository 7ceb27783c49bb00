"""The view `product_charges`, which follows from the terms of the charges."""

from collections.abc import Iterable

import polars as pl
from polars import DataFrame

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.products import MILEAGE
from transforms.core import outputs
from transforms.core.exact import over_intervals
from transforms.core.grid import SLOT, Grid, begins_run_of
from transforms.core.positions import COORDINATOR_DAY
from transforms.graph import step
from transforms.graph.declaration import RESOURCE_DAYS
from transforms.graph.declare import lines_of
from transforms.rules.products import grid_management, virtual
from transforms.rules.products.parts import Part, columns_of, parts_of

_MW, _QUANTITY, _PRICE = pl.col("mw"), pl.col("quantity"), pl.col("price")
_VIRTUAL = parts_of(lines_of(virtual.PER), virtual)
_IDLE = parts_of(lines_of("idle_bidders"), grid_management)
_DAILY = [
    each._replace(quantity=each.quantity.replace("_mw", "_mwh")) for each in parts_of(RESOURCE_DAYS, grid_management)
]


@step(only="has_products", writes=["product_charges"])
def product_charges_view(grid: Grid, product_parts: dict[Part, DataFrame]) -> Results:
    """The terms of the products' charges, with neighbouring intervals of one quantity and price as one row."""
    spans = [
        _spans(part, rows, "resource_day", "left_out").with_columns(
            part=pl.lit(part.quantity), unit=pl.lit("MW of mileage" if part.product in MILEAGE else "MW-h")
        )
        for part, rows in product_parts.items()
        if rows.height
    ]
    if not spans:
        return {}
    left_out = pl.col("left_out").any().over("resource_day", "charge")
    return _shown(grid.named(pl.concat(spans).with_columns(pl.when(~left_out).then("paid_usd")), "sc_id"))


@step(only=virtual.PER, writes=["product_charges"], shows=columns_of(_VIRTUAL) | {"gap": "markets_with_a_gap"})
def virtual_charges_view(virtual_intervals: DataFrame) -> Results:
    """The terms of the virtual awards' charges, for each coordinator whose awards are settled."""
    series = (*COORDINATOR_DAY, "node", "direction")
    rows = virtual_intervals.filter((pl.col("gap") == "").all().over(COORDINATOR_DAY)).sort(*series, SLOT)
    spans = pl.concat(_spans(each, rows.with_columns(mw=each.quantity, price=each.price), *series) for each in _VIRTUAL)
    billed = spans.filter((pl.col("charge") != "market_services") | (_PRICE != 0))
    return _shown(billed.with_columns(_QUANTITY.abs(), part="virtual_" + pl.col("direction"), unit=pl.lit("MWh")))


@step(only="pays_grid_management", writes=["product_charges"], shows=columns_of(_DAILY))
def grid_management_view(resource_days: DataFrame) -> Results:
    """The terms of the grid management charges, for each resource's day."""
    return _for_the_day(_DAILY, resource_days)


@step(only="idle_bidders", writes=["product_charges"], shows=columns_of(_IDLE))
def idle_bidders_view(idle_bidders: DataFrame) -> Results:
    """The terms of the idle bidders' segment fee."""
    return _for_the_day(_IDLE, idle_bidders)


def _spans(part: Part, rows: DataFrame, *series: str) -> DataFrame:
    begins = begins_run_of(*series, "mw", "price") | (SLOT.diff() != 1).fill_null(True)
    spans = rows.group_by(run=begins.cum_sum(), maintain_order=True).agg(
        pl.col(*series, "price").first(), lo=SLOT.first(), hi=SLOT.last() + 1, quantity=over_intervals(_MW)
    )
    return _priced(part, spans)


def _for_the_day(parts: Iterable[Part], rows: DataFrame) -> Results:
    day = pl.col("trading_day")
    lo, hi = (calendar.slot_of(calendar.pacific_time(each)) for each in (day, calendar.days_after(day, 1)))
    terms = pl.concat(
        _priced(
            each, rows.select(*COORDINATOR_DAY, "resource_id", quantity=each.quantity, price=each.price)
        ).with_columns(part=pl.lit(each.quantity), unit=pl.lit("MWh" if each.quantity.endswith("_mwh") else "segments"))
        for each in parts
    )
    return _shown(terms.filter(pl.col("paid_usd") != 0).with_columns(lo=lo, hi=hi))


def _priced(part: Part, rows: DataFrame) -> DataFrame:
    return rows.with_columns(charge=pl.lit(part.charge), paid_usd=_QUANTITY * _PRICE * (1 if part.is_paid else -1))


def _shown(parts: DataFrame) -> Results:
    rows = parts.with_columns(
        *(pl.lit(None, pl.String).alias(name) for name in ("resource_id", "node") if name not in parts),
        start=calendar.start_of(pl.col("lo")),
        end=calendar.start_of(pl.col("hi")),
    )
    order = (*COORDINATOR_DAY, "resource_id", "node", "charge", "part", "lo")
    return outputs.result("product_charges", rows.sort(order)) if rows.height else {}
