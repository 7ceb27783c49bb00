"""Who has which product, and the awards and no-pay as levels."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.products import AWARDED, FLEXIBLE_RAMP, MILEAGE, MOVEMENT
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, begins_run_of
from transforms.graph import Flag, Internal, daily, step
from transforms.rules.products.families import for_each

_PRODUCT, _MW = pl.col("product"), pl.col("mw")
_OWN_MW = pl.col("self_schedule_mw").clip(0.0, _MW)


@step()
def reserve_awards(awards: DataFrame) -> DataFrame:
    """The awards of products other than energy."""
    return awards.filter(_PRODUCT != "energy")


@daily()
def has_reserve_awards(grid: Grid, reserve_awards: DataFrame) -> Flag:
    """The resource has an award of a product other than energy at some time of the day."""
    return grid.has(reserve_awards)


@step()
def products_sold(reserve_awards: DataFrame, mileage: DataFrame, overrides: DataFrame) -> DataFrame:
    """The products of each resource's day. An override counts too, since the dispute may be about a missing award."""
    awarded = reserve_awards[:, [*RESOURCE_DAY, "product"]]
    if not (awarded.height or mileage.height or overrides.height):
        return awarded
    overridden = pl.col("determinant").str.extract(f"({'|'.join((*AWARDED, *MILEAGE))})_")
    return pl.concat(
        [
            awarded.filter(begins_run_of(*RESOURCE_DAY, "product")),
            mileage.select(*RESOURCE_DAY, product="mileage_" + pl.col("direction")),
            overrides.select(*RESOURCE_DAY, product=overridden).drop_nulls(),
        ]
    ).unique()


@daily()
def has_products(grid: Grid, products_sold: DataFrame) -> Internal:
    """The resource sells something besides energy."""
    return grid.has(products_sold)


@for_each((*AWARDED, *MILEAGE))
@daily(only="has_products", otherwise=False)
def has_product(product: str, grid: Grid, products_sold: DataFrame) -> Internal:
    """The resource sells {product}, or needs its price."""
    return grid.has(products_sold.filter(_PRODUCT.is_in([product, MOVEMENT if product in FLEXIBLE_RAMP else product])))


def level(grid: Grid, rows: DataFrame, column: str = "mw", **where: str) -> Expr:
    """Zero where there is no row."""
    return grid.lay(rows, column, RESOURCE_DAY, **where).fill_null(0.0)


def self_provided_mw(grid: Grid, awards: DataFrame, market: str, product: str) -> Expr:
    return level(grid, awards.with_columns(mw=_OWN_MW), market=market, product=product)


def bought_mw(grid: Grid, awards: DataFrame, market: str, product: str) -> Expr:
    return level(grid, awards.with_columns(mw=_MW - _OWN_MW.fill_null(0.0)), market=market, product=product)
