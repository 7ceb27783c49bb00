"""The terms of the products' charges, interval by interval, and what follows where a price is missing."""

from collections.abc import Iterable
from itertools import compress
from types import ModuleType
from typing import NamedTuple

import polars as pl
from polars import DataFrame

from schemas.tables.result_table import Results
from schemas.tariff.products import FLEXIBLE_RAMP, MARKETS, MILEAGE, MOVEMENT, PRICED, SERVICES
from transforms.core import outputs
from transforms.core.exact import is_zero
from transforms.core.grid import Grid, ever
from transforms.graph import step
from transforms.graph.declaration import RESOURCE_DAYS
from transforms.graph.declare import declared_in
from transforms.rules.products import day_ahead, mileage, ramping, services
from transforms.rules.products.prices import LocalPrices

_MW, _PRICE = pl.col("mw"), pl.col("price")
_NO_INTERVALS = DataFrame(
    schema={
        "row": pl.UInt32,
        "resource_day": pl.UInt32,
        "slot": pl.Int32,
        "mw": float,
        "price": float,
        "left_out": bool,
    }
)


class Part(NamedTuple):
    """One term of a charge. A product's quantity is named MARKET_PRODUCT_paid_mw or PRODUCT_rescinded_mw."""

    charge: str
    quantity: str
    price: str
    is_paid: bool

    @property
    def market(self) -> str:
        return self.quantity.split("_")[0].upper() * self.is_paid

    @property
    def product(self) -> str:
        return "_".join(self.quantity.split("_")[self.is_paid : -2])


def parts_of(per: str, *modules: ModuleType) -> list[Part]:
    """The terms of the charges that some modules declare on one grain."""
    return [Part(each.charge, *term) for each in declared_in(modules) if each.per == per for term in each.terms]


def columns_of(parts: Iterable[Part]) -> dict[str, str]:
    return {name: name for part in parts for name in (part.quantity, part.price)}


PARTS = parts_of(RESOURCE_DAYS, services, day_ahead, ramping, mileage)


@step(shows=columns_of(PARTS))
def product_parts(intervals: DataFrame) -> dict[Part, DataFrame]:
    """For each term of a product's charge, the intervals in which it has a quantity: mw and price.

    `left_out` marks those of a resource's day that lacks one of the part's prices.
    """
    parts = dict.fromkeys(PARTS, _NO_INTERVALS)
    for part in compress(PARTS, intervals.select((pl.col(part.quantity) != 0).any() for part in PARTS).row(0)):
        rows = intervals.select("row", "resource_day", "slot", mw=part.quantity, price=part.price).filter(~is_zero(_MW))
        parts[part] = rows.with_columns(left_out=ever(_PRICE.is_null()))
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
