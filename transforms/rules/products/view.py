"""The view `product_charges`, which follows from the terms of the charges."""

from collections.abc import Iterable

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.products import MILEAGE
from transforms.core import outputs
from transforms.core.exact import over_intervals
from transforms.core.grid import SLOT, Grid, begins_run_of
from transforms.core.positions import COORDINATOR_DAY
from transforms.graph import step
from transforms.graph.amounts import amounts_of
from transforms.graph.declaration import RESOURCE_DAYS, Declaration
from transforms.graph.declare import declared_in, lines_of
from transforms.graph.nodes import LINE, Graph
from transforms.rules.products import grid_management, virtual
from transforms.rules.products.parts import PARTS, Part, columns_of, parts_of

_QUANTITY, _PRICE, _PAID_USD, _DAY = (pl.col(name) for name in ("quantity", "price", "paid_usd", "trading_day"))
_WHOLE_DAY = {"start": calendar.pacific_time(_DAY), "end": calendar.pacific_time(calendar.days_after(_DAY, 1))}
_ROUNDING_USD = 0.00501
_VIRTUAL_CHARGES = [each for each in declared_in([virtual]) if each.is_charge]
_VIRTUAL = parts_of(lines_of(virtual.PER), virtual)
_IDLE = parts_of(lines_of("idle_bidders"), grid_management)
_DAILY = [
    each._replace(quantity=each.quantity.replace("_mw", "_mwh")) for each in parts_of(RESOURCE_DAYS, grid_management)
]
_CHARGES = {each.charge for each in (*PARTS, *_VIRTUAL, *_DAILY)}


@step(only="has_products", writes=["product_charges"])
def product_charges_view(grid: Grid, product_parts: dict[Part, DataFrame]) -> Results:
    """The terms of the products' charges, with neighbouring intervals of one quantity and price as one row."""
    spans = [
        _spans(rows, "resource_day", "left_out").with_columns(
            **_term(part, "MW of mileage" if part.product in MILEAGE else "MW-h")
        )
        for part, rows in product_parts.items()
        if rows.height
    ]
    if not spans:
        return {}
    left_out = pl.col("left_out").any().over("resource_day", "charge")
    return _shown(grid.named(pl.concat(spans).with_columns(pl.when(~left_out).then(_PAID_USD)), "sc_id"))


@step(
    only=virtual.PER,
    writes=["product_charges"],
    shows=columns_of(_VIRTUAL) | {each.name: each.name for each in _VIRTUAL_CHARGES} | {"gap": "markets_with_a_gap"},
)
def virtual_charges_view(virtual_intervals: DataFrame) -> Results:
    """The terms of the virtual awards' charges, for each coordinator whose awards are settled."""
    series = (*COORDINATOR_DAY, "node", "direction")
    rows = virtual_intervals.filter((pl.col("gap") == "").all().over(COORDINATOR_DAY)).sort(*series, SLOT)
    spans = pl.concat(
        _spans(rows.with_columns(mw=each.quantity, price=each.price), *series).with_columns(**_term(each, "MWh"))
        for each in _VIRTUAL
    )
    billed = spans.filter((pl.col("charge") != "market_services") | (_PRICE != 0))
    terms = _shown(billed.with_columns(_QUANTITY.abs(), part="virtual_" + pl.col("direction")))
    amounts = amounts_of([(virtual_intervals.unique(COORDINATOR_DAY), _VIRTUAL_CHARGES)])
    return outputs.merge(terms, _differences(amounts, terms))


@step(only="pays_grid_management", writes=["product_charges"], shows=columns_of(_DAILY))
def grid_management_view(resource_days: DataFrame) -> Results:
    """The terms of the grid management charges, for each resource's day."""
    return _for_the_day(_DAILY, resource_days)


@step(only="idle_bidders", writes=["product_charges"], shows=columns_of(_IDLE))
def idle_bidders_view(idle_bidders: DataFrame) -> Results:
    """The terms of the idle bidders' segment fee."""
    return _for_the_day(_IDLE, idle_bidders)


def _is_of_resources(node: Declaration) -> bool:
    return node.is_charge and node.charge in _CHARGES and all(node.name != each.name for each in _VIRTUAL_CHARGES)


@step()
def changed_product_charges(graph: Graph, overrides: DataFrame) -> set[str]:
    """The charges of product_charges that a user's rule or override gives."""
    editions = (each for name in _CHARGES for node in graph.charges[name] for each in node.editions)
    overridden = set(overrides["determinant"].unique())
    return {each.charge for each in editions if each.file or each.name in overridden}


@step(only="changed_product_charges", writes=["product_charges"], gathers=_is_of_resources)
def changed_charges_view(
    amounts: DataFrame, product_charges_view: Results, grid_management_view: Results, idle_bidders_view: Results
) -> Results:
    """What a user's rule or override adds to the terms of a resource's charge."""
    return _differences(amounts, outputs.merge(product_charges_view, grid_management_view, idle_bidders_view))


def _differences(amounts: DataFrame, terms: Results) -> Results:
    """A row for each line that is not what its terms come to."""
    rows = pl.concat([amounts.rename({"usd": "paid_usd"}), *terms.values()], how="diagonal_relaxed")
    differences = rows.group_by(*LINE, "charge").agg(paid_usd=-_PAID_USD.sum()).filter(_PAID_USD.abs() > _ROUNDING_USD)
    named = {"part": pl.lit("your_rule_or_override"), "unit": pl.lit("days")}
    return _shown(differences.with_columns(**named, **_WHOLE_DAY, quantity=1.0, price=_PAID_USD))


def _spans(rows: DataFrame, *series: str) -> DataFrame:
    begins = begins_run_of(*series, "mw", "price") | (SLOT.diff() != 1).fill_null(True)
    return rows.group_by(run=begins.cum_sum(), maintain_order=True).agg(
        pl.first(*series, "price"),
        start=calendar.start_of(SLOT.first()),
        end=calendar.start_of(SLOT.last() + 1),
        quantity=over_intervals(pl.col("mw")),
    )


def _for_the_day(parts: Iterable[Part], rows: DataFrame) -> Results:
    terms = pl.concat(
        rows.select(*LINE, quantity=each.quantity, price=each.price).with_columns(
            **_term(each, "MWh" if each.quantity.endswith("_mwh") else "segments")
        )
        for each in parts
    )
    return _shown(terms.filter(_PAID_USD != 0).with_columns(**_WHOLE_DAY))


def _term(part: Part, unit: str) -> dict[str, Expr]:
    paid_usd = _QUANTITY * _PRICE * (1 if part.is_paid else -1)
    return {"charge": pl.lit(part.charge), "part": pl.lit(part.quantity), "unit": pl.lit(unit), "paid_usd": paid_usd}


def _shown(parts: DataFrame) -> Results:
    rows = parts.with_columns(
        pl.lit(None, pl.String).alias(name) for name in ("resource_id", "node") if name not in parts
    )
    return outputs.result("product_charges", rows.sort(*LINE, "node", "charge", "part", "start")) if rows.height else {}
