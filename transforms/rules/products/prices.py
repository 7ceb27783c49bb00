"""Each product's price at a resource, and what quantities come to at those prices."""

from dataclasses import dataclass

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.products import FLEXIBLE_RAMP, MOVEMENT, PRICED, SERVICES
from transforms.core.exact import over_intervals, priced, to_the_cent, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import R, determinant, step
from transforms.rules.products.families import for_each

NO_PRICE = pl.lit(None, pl.Float64)
_PLACE = ["trading_day", "region", "market", "product"]


@dataclass(frozen=True)
class LocalPrices:
    needed: DataFrame
    """For each price that a resource has at some time of the day, the `places` that it is the sum of, one a row."""
    spans: DataFrame

    def given(self, grid: Grid, market: str, product: str, *columns: str) -> DataFrame:
        """One price, once for each interval and place."""
        spans = self.needed.filter(market=market, product=product).join(self.spans, on=_PLACE)
        return grid.place(spans[*RESOURCE_DAY, "lo", "hi", *columns])

    def lacking(self, grid: Grid, rows: DataFrame, market: str, product: str) -> DataFrame:
        """Add to intervals the first `region` that lacks the price, which is null if no place has it all day."""
        needed = rows.join(self.needed.filter(market=market, product=product), on="resource_day")
        gaps = needed.join(self.given(grid, market, product, "region"), on=["row", "region"], how="anti")
        return rows.join(gaps.group_by("row").agg(pl.col("region").min()), on="row", how="left")


@step()
def local_prices(grid: Grid, products_sold: DataFrame, reserve_prices: DataFrame) -> LocalPrices:
    """The prices at the nodes and regions of the resources that sell something besides energy."""
    regions = pl.col("reserve_regions").fill_null("").str.split("+").list.eval(pl.element().str.strip_chars())
    places = (
        grid.resource_days.select(*RESOURCE_DAY, "resource_day", "node", region=pl.concat_list("node", regions))
        .join(_with_those_of_movement(products_sold), on=RESOURCE_DAY)
        .explode("region")
        .filter(pl.col("region") != "")
        .unique()
    )
    spans = with_slots(reserve_prices.filter(pl.col("region").is_in(places["region"].implode())))
    price, is_given = ["resource_day", "market", "product"], pl.col("is_given").fill_null(False)
    is_needed = is_given | (pl.col("product").is_in(SERVICES) & (pl.col("region") != pl.col("node")))
    needed = (
        places.join(spans["market"].unique().to_frame(), how="cross")
        .join(spans[_PLACE].unique().with_columns(is_given=True), on=_PLACE, how="left")
        .filter(is_needed & is_given.any().over(price))
        .with_columns(places=pl.len().over(price))
    )
    return LocalPrices(needed, spans[*_PLACE, "lo", "hi", "usd_per_mw"])


def _with_those_of_movement(sold: DataFrame) -> DataFrame:
    moving = sold.filter(product=MOVEMENT)
    return pl.concat([sold, *(moving.with_columns(product=pl.lit(each)) for each in FLEXIBLE_RAMP)])


@for_each(PRICED)
@determinant("§27.1", R, only="has_product", otherwise=NO_PRICE)
def market_product_usd_per_mw(market: str, product: str, grid: Grid, local_prices: LocalPrices) -> Expr:
    """The {market} price of {product}: the sum over the resource's node and regions; empty if one of them lacks it.

    An ancillary service needs a price in every region. Otherwise a place counts if it has the price on that day.
    """
    given = local_prices.given(grid, market, product, "places", "usd_per_mw")
    price = pl.when(pl.len() == pl.first("places")).then(total(pl.col("usd_per_mw")))
    return grid.align(given.group_by("row").agg(price=price), "price")


def at_prices(*terms: tuple[Expr, Expr]) -> Expr:
    """The day's total of some MW × price. Without one of the prices it is left out, and `unpriced` says so."""
    amounts = [priced(mw, price) for mw, price in terms]
    usd, gross_usd = pl.sum_horizontal(amounts, ignore_nulls=False), pl.sum_horizontal(each.abs() for each in amounts)
    return pl.when(usd.has_nulls()).then(0.0).otherwise(to_the_cent(over_intervals(usd), over_intervals(gross_usd)))
