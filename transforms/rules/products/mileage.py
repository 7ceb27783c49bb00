"""Regulation mileage (§11.10.1). As a level, mileage is the MW of movement in an hour."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tables.result_table import Results
from schemas.tariff.products import MILEAGE
from transforms.core import outputs
from transforms.core.exact import above, is_zero
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import RECALLED, Flag, charge, determinant, paid, step, warning
from transforms.rules.products.awards import level
from transforms.rules.products.families import for_each
from transforms.rules.products.prices import at_prices


def _direction(product: str) -> str:
    return product.removeprefix("mileage_")


def _regulation_mw(grid: Grid, awards: DataFrame, product: str) -> list[Expr]:
    return [level(grid, awards, market=each, product=f"regulation_{_direction(product)}") for each in ("IFM", "FMM")]


@for_each(MILEAGE)
@determinant("§11.10.1", only="has_product")
def product_mw(product: str, grid: Grid, mileage: DataFrame) -> Expr:
    """The {product} for an hour: a row's total, spread evenly over its span."""
    an_hour = pl.col("mileage_mw") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    return level(grid, with_slots(mileage).with_columns(mw=an_hour), direction=_direction(product))


@for_each(MILEAGE)
@determinant("§11.10.1", only="has_product", otherwise=1.0)
def product_accuracy_factor(product: str, grid: Grid, mileage: DataFrame) -> Expr:
    """The accuracy of the resource's {product}."""
    return grid.lay(mileage, "accuracy", direction=_direction(product)).fill_null(1.0)


@for_each(MILEAGE)
@determinant("§11.10.1", only="has_product")
def product_ifm_share(product: str, grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The share of {product} that is the IFM's: its regulation award over the higher of the IFM's and the FMM's."""
    ifm_mw, fmm_mw = _regulation_mw(grid, reserve_awards, product)
    return pl.when(above(ifm_mw, 0)).then(ifm_mw / pl.max_horizontal(ifm_mw, fmm_mw)).otherwise(0.0)


@for_each(MILEAGE)
@determinant("§11.10.1", only="has_product")
def market_product_paid_mw(
    market: str, product_mw: Expr, product_accuracy_factor: Expr, product_ifm_share: Expr
) -> Expr:
    """The {market}'s share of {product} × accuracy, for an hour."""
    return product_mw * product_accuracy_factor * (product_ifm_share if market == "IFM" else 1 - product_ifm_share)


@for_each(MILEAGE)
@charge(
    "§11.10.1",
    RECALLED,
    only="has_product",
    code={"mileage_up": 7251, "mileage_down": 7261},
    needs=["mileage"],
    terms=[
        paid("ifm_product_paid_mw", "ifm_product_usd_per_mw"),
        paid("fmm_product_paid_mw", "fmm_product_usd_per_mw"),
    ],
)
def product_usd(
    ifm_product_paid_mw: Expr, ifm_product_usd_per_mw: Expr, fmm_product_paid_mw: Expr, fmm_product_usd_per_mw: Expr
) -> Expr:
    """Each market's share of {product} × accuracy is paid that market's mileage price.

    The charge code is seen, and the formula recalled: mileage is shared between the markets as regulation is.
    """
    return -at_prices((ifm_product_paid_mw, ifm_product_usd_per_mw), (fmm_product_paid_mw, fmm_product_usd_per_mw))


@for_each(MILEAGE)
@warning("§11.10.1", only="has_product", code="mileage_without_regulation")
def product_without_regulation(product: str, grid: Grid, reserve_awards: DataFrame, product_mw: Expr) -> Flag:
    """It has {product} {{when}} and no award of that regulation, so all of it takes the FMM's price. Add the award to
    awards, or give mileage for the spans in which it regulated."""
    return above(product_mw, 0) & is_zero(pl.max_horizontal(_regulation_mw(grid, reserve_awards, product)))


@step(writes=["findings"], only="mileage")
def mileage_of_no_resource(grid: Grid, mileage: DataFrame) -> Results:
    """A warning for mileage on a day that is not settled for its resource."""
    unused = mileage.filter(pl.col("mileage_mw") > 0).join(grid.resource_days, on=RESOURCE_DAY, how="anti")
    message = "Its mileage is not paid: it is not in resources, or has neither awards nor meter data on this day."
    return outputs.warning(unused, "mileage_without_regulation", message)
