"""The products' charges as quantities and prices: the view of them, and what follows where a price is missing."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl
from polars import DataFrame

from schemas.tables.result_table import Results
from schemas.tariff.products import (
    DAY_AHEAD_PRODUCTS,
    FLEXIBLE_RAMP,
    MARKETS,
    MILEAGE,
    MOVEMENT,
    PRICED,
    RAMPING,
    SERVICES,
)
from transforms.core import outputs
from transforms.core.exact import is_zero, over_intervals
from transforms.core.grid import SLOT, Grid, begins_run_of
from transforms.graph import step
from transforms.rules.products.prices import LocalPrices
from transforms.rules.products.view import shown

_MW, _PRICE = pl.col("mw"), pl.col("price")


class Part(NamedTuple):
    charge: str
    market: str
    product: str
    quantity: str
    price: str
    is_paid: bool = True


def _parts() -> Iterator[Part]:
    def paid(charge: str, market: str, product: str) -> Part:
        name = f"{market.lower()}_{product}"
        return Part(charge, market, product, f"{name}_paid_mw", f"{name}_usd_per_mw")

    def rescinded(charge: str, product: str, price: str) -> Part:
        return Part(charge, "", product, f"{product}_rescinded_mw", f"{price}_usd_per_mw", is_paid=False)

    for product in SERVICES:
        yield paid(f"day_ahead_{product}", "IFM", product)
        yield paid(f"real_time_{product}", "FMM", product)
        yield rescinded(f"{product}_no_pay", product, f"{product}_no_pay")
    yield paid("ruc_availability", "IFM", "ruc")
    yield rescinded("ruc_no_pay", "ruc", "ifm_ruc")
    for product in (*DAY_AHEAD_PRODUCTS, *RAMPING, *MILEAGE):
        yield from (paid(product, market, product) for market in MARKETS[product])
    yield from (rescinded(product, product, f"ifm_{product}") for product in DAY_AHEAD_PRODUCTS)


PARTS = tuple(_parts())


@step(shows={name: name for part in PARTS for name in (part.quantity, part.price)})
def product_parts(intervals: DataFrame) -> dict[Part, DataFrame]:
    """For each part of a charge, the intervals in which it has a quantity: mw and price.

    `left_out` marks those of a resource's day that lacks one of the part's prices.
    """
    parts = {}
    for part in PARTS:
        rows = intervals.select("row", "resource_day", "slot", mw=part.quantity, price=part.price).filter(~is_zero(_MW))
        unpriced = rows["resource_day"].filter(rows["price"].is_null()).unique()
        parts[part] = rows.with_columns(left_out=pl.col("resource_day").is_in(unpriced.implode()))
    return parts


@step(
    "§11.10.1",
    only="has_products",
    writes=["findings"],
    shows={f"{market} {each}": f"{market.lower()}_{each}_usd_per_mw" for each in PRICED for market in MARKETS[each]},
)
def unpriced(
    grid: Grid, intervals: DataFrame, product_parts: dict[Part, DataFrame], local_prices: LocalPrices
) -> Results:
    """A gap in a product's prices holds the resource. A charge whose price it lacks all day is left out, and warned."""
    findings = []
    for part, rows in product_parts.items():
        if not rows["price"].has_nulls():
            continue
        if not part.is_paid:
            findings.append(_rescinded_without_price(grid, part, product_parts))
            continue
        for product in FLEXIBLE_RAMP if part.product == MOVEMENT else [part.product]:
            lacking = rows.filter(_PRICE.is_null(), intervals[f"{part.market} {product}"][rows["row"]].is_null())
            gaps = local_prices.lacking(grid, lacking, part.market, product)
            is_gap = pl.col("region").is_not_null()
            findings += [
                grid.hold(gaps, is_gap, "missing_price", _gap(part.market, product)),
                grid.warn(gaps, ~is_gap, "price_not_given", _never_given(part, product)),
            ]
    return outputs.merge(*findings)


def _rescinded_without_price(grid: Grid, part: Part, parts: dict[Part, DataFrame]) -> Results:
    """What is rescinded was paid, and its missing price is named there. Only an override can rescind more."""
    paid = pl.concat(rows for each, rows in parts.items() if each.is_paid and each.product == part.product)
    unnamed = parts[part].join(paid.filter("left_out"), on="resource_day", how="anti")
    message = (
        f"Its rescinded {part.product} {{when}} has no price, so {part.charge} is left out. Override {part.price}."
    )
    return grid.warn(unnamed, _PRICE.is_null(), "price_not_given", message)


def _gap(market: str, product: str) -> str:
    return (
        f"No {market} price of {product} in {{region}} {{when}}, where it has MW to be priced. Add it to "
        "reserve_prices, with 0 if the region did not bind, or correct the resource's reserve_regions."
    )


def _never_given(part: Part, product: str) -> str:
    no_pay = ", with any no-pay at that price," * (product in (*SERVICES, "ruc"))
    recovery = " and of bid cost recovery" * (product not in MILEAGE)
    return (
        f"It has {part.product} {{when}}, but the day has no {part.market} price of {product} at {{node}} or in its "
        f"reserve_regions, so {part.charge}{no_pay} is left out of the statement{recovery}. Add the price to "
        "reserve_prices."
    )


@step(only="has_products", writes=["product_charges"])
def product_charges_view(grid: Grid, product_parts: dict[Part, DataFrame]) -> Results:
    """Those parts, with neighbouring intervals of one quantity and price as one row."""
    spans = [_spans(part, rows) for part, rows in product_parts.items() if rows.height]
    if not spans:
        return {}
    left_out = pl.col("left_out").any().over("resource_day", "charge")
    paid_usd = pl.when(~left_out).then(pl.col("quantity") * _PRICE * pl.col("sign"))
    return shown(grid.named(pl.concat(spans).with_columns(paid_usd=paid_usd), "sc_id"))


def _spans(part: Part, rows: DataFrame) -> DataFrame:
    begins = begins_run_of("resource_day", "mw", "price") | (SLOT.diff() != 1).fill_null(True)
    return (
        rows.group_by(run=begins.cum_sum(), maintain_order=True)
        .agg(
            pl.col("resource_day", "price", "left_out").first(),
            lo=SLOT.first(),
            hi=SLOT.last() + 1,
            quantity=over_intervals(_MW),
        )
        .with_columns(
            charge=pl.lit(part.charge),
            part=pl.lit(part.quantity),
            unit=pl.lit("MW of mileage" if part.product in MILEAGE else "MW-h"),
            sign=1 if part.is_paid else -1,
        )
    )
