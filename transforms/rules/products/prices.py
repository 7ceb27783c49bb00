"""Each product's price at a resource, and what quantities come to at those prices."""

from dataclasses import dataclass

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.products import FLEXIBLE_RAMP, MOVEMENT, PRICED, SERVICES
from transforms.core.exact import over_intervals, over_the_day, priced, to_the_cent, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import R, determinant, step
from transforms.rules.products.families import for_each

NO_PRICE = pl.lit(None, pl.Float64)
_PLACE = ["resource_day", "region"]


@dataclass(frozen=True)
class LocalPrices:
    places: DataFrame
    """For each resource's day and product, its node and its regions."""
    spans: DataFrame

    def given(self, market: str, product: str) -> DataFrame:
        """The spans of one price, once for each resource that they apply to."""
        spans = self.spans.filter(market=market, product=product).drop("market", "product")
        return spans.join(self.places.filter(product=product), on=["trading_day", "region"])

    def needed(self, given: DataFrame, product: str) -> DataFrame:
        """The places that have the price at some time of the day; for an ancillary service, every region too."""
        regions = self.places.filter(~pl.col("is_node") & (product in SERVICES), product=product)
        return pl.concat(rows.select(_PLACE) for rows in (given, regions)).unique()

    def laid(self, grid: Grid, market: str, product: str) -> Expr:
        given = self.given(market, product)
        needed = self.needed(given, product).group_by("resource_day").len("places")
        sums = (
            grid.place(given.join(needed, on="resource_day").select(*RESOURCE_DAY, "lo", "hi", "places", "usd_per_mw"))
            .group_by("row")
            .agg(pl.col("places").first(), found=pl.len(), price=total(pl.col("usd_per_mw")))
        )
        return grid.align(sums.filter(pl.col("found") == pl.col("places")), "price")

    def lacking(self, grid: Grid, rows: DataFrame, market: str, product: str) -> DataFrame:
        """Add to intervals the first `region` that lacks the price, which is null if no place has it all day."""
        given = self.given(market, product)
        needed = self.needed(given, product).join(given, on="resource_day", how="semi")
        has_it = grid.place(given.select(*RESOURCE_DAY, "lo", "hi", "region"))
        gaps = rows.join(needed, on="resource_day").join(has_it, on=["row", "region"], how="anti")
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
        .select(*RESOURCE_DAY, *_PLACE, "product", is_node=pl.col("region") == pl.col("node"))
        .unique()
    )
    spans = with_slots(reserve_prices.filter(pl.col("region").is_in(places["region"].unique().implode())))
    return LocalPrices(places, spans.select("trading_day", "region", "market", "product", "lo", "hi", "usd_per_mw"))


def _with_those_of_movement(sold: DataFrame) -> DataFrame:
    moving = sold.filter(product=MOVEMENT)
    return pl.concat([sold, *(moving.with_columns(product=pl.lit(each)) for each in FLEXIBLE_RAMP)])


@for_each(PRICED)
@determinant("§27.1", R, only="has_product", otherwise=NO_PRICE)
def market_product_usd_per_mw(market: str, product: str, grid: Grid, local_prices: LocalPrices) -> Expr:
    """The {market} price of {product}: the sum over the resource's node and regions; empty if one of them lacks it.

    An ancillary service needs a price in every region. Otherwise a place counts if it has the price on that day.
    """
    return local_prices.laid(grid, market, product)


def at_prices(*terms: tuple[Expr, Expr]) -> Expr:
    """The day's total of some MW × price. Without one of the prices it is left out, and `unpriced` says so."""
    amounts = [priced(mw, price) for mw, price in terms]
    gross_usd = over_intervals(pl.sum_horizontal(each.abs() for each in amounts))
    return to_the_cent(over_the_day(pl.sum_horizontal(amounts, ignore_nulls=False)), gross_usd).fill_null(0.0)
