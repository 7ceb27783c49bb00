"""Reserves, RUC availability and flexible ramping in bid cost recovery (§11.8.3.1, §11.8.4.1, §11.8.4.2)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from schemas.tariff.products import BID, OF_RUC, SERVICES
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import Flag, Internal, R, U, determinant, hold, step
from transforms.rules.products.parts import Part

_KEY = ["row", "product", "market"]
_MW, _MARKET, _PRICE, _PRODUCT = pl.col("mw"), pl.col("market"), pl.col("price"), pl.col("product")
_IS_RUC, _IN_IFM = _PRODUCT.is_in(OF_RUC), pl.col("in_ifm")
_COST, _REVENUE = _MW * pl.coalesce("bid", _PRICE), _MW * _PRICE


@step("§11.8.4.2.1(b), (c)", R)
def counted_reserves(grid: Grid, product_parts: dict[Part, DataFrame], reserve_awards: DataFrame) -> DataFrame:
    """The reserve MW that count in recovery, by interval, product and market: not an hourly block's (§30.5.1(s)).

    Real time counts what it adds to the IFM's award. No-pay comes off that and off RUC, and never off the IFM.
    """
    parts = pl.concat(
        rows.with_columns(product=pl.lit(part.product), market=pl.lit(part.market), is_paid=part.is_paid)
        for part, rows in product_parts.items()
        if part.product in BID
    )
    rescinded = parts.filter(~pl.col("is_paid")).select("row", "product", in_ifm=False, rescinded_mw=_MW)
    blocks = with_slots(reserve_awards.filter("hourly_block")).select(*RESOURCE_DAY, "lo", "hi", "product", "market")
    return (
        parts.filter("is_paid")
        .join(grid.place(blocks), on=_KEY, how="anti")
        .with_columns(in_ifm=(_MARKET == "IFM") & ~_IS_RUC)
        .join(rescinded, on=["row", "product", "in_ifm"], how="left")
        .with_columns(mw=_MW - pl.col("rescinded_mw").fill_null(0.0))
        .filter(above(_MW, 0))
    )


@step("§11.8.4.2.1(b)")
def paid_reserves(grid: Grid, counted_reserves: DataFrame, reserve_bids: DataFrame) -> DataFrame:
    """Reserve MW with their price and bid. An award whose charge is left out makes neither shortfall nor surplus."""
    market = _MARKET.replace("RTM", "FMM")
    bids = with_slots(reserve_bids).select(*RESOURCE_DAY, "lo", "hi", "product", market, bid="usd_per_mw")
    return counted_reserves.filter(~pl.col("left_out")).join(grid.place(bids), on=_KEY, how="left")


@determinant()
def ifm_reserves_count(has_products: Internal, ifm_eligible: Flag) -> Internal:
    """The resource sells something besides energy, and gets IFM recovery."""
    return has_products & ifm_eligible


@determinant()
def rt_reserves_count(has_products: Internal, rt_eligible: Flag) -> Internal:
    """The resource sells something besides energy, and gets real-time recovery."""
    return has_products & rt_eligible


@determinant("§11.8.2.1", U, only="ifm_reserves_count")
def ifm_reserve_cost_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """IFM awards of ancillary services and imbalance reserves, at their bids.

    A reserve award adds MW × bid to cost and MW × price to revenue. With no bid it is costed at its price.
    """
    return grid.summed(paid_reserves.filter(_IN_IFM), _COST)


@determinant("§11.8.2.2", only="ifm_reserves_count")
def ifm_reserve_revenue_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """IFM awards of ancillary services and imbalance reserves, at their prices."""
    return grid.summed(paid_reserves.filter(_IN_IFM), _REVENUE)


@determinant("§11.8.4.1", U, only="rt_reserves_count")
def rt_reserve_cost_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """Real-time ancillary services, RUC availability and reliability capacity, at their bids.

    A reserve award adds MW × bid to cost and MW × price to revenue. With no bid it is costed at its price.
    """
    return grid.summed(paid_reserves.filter(~_IN_IFM), _COST)


@determinant("§11.8.4.2.1(b)", only="rt_reserves_count")
def rt_reserve_revenue_usd_per_hour(
    grid: Grid,
    paid_reserves: DataFrame,
    flexible_ramp_up_revenue_usd_per_hour: Expr,
    flexible_ramp_down_revenue_usd_per_hour: Expr,
    forecasted_movement_revenue_usd_per_hour: Expr,
) -> Expr:
    """Real-time ancillary services, RUC availability and reliability capacity at their prices, and flexible ramping."""
    uncertainty = flexible_ramp_up_revenue_usd_per_hour + flexible_ramp_down_revenue_usd_per_hour
    ramping = uncertainty + forecasted_movement_revenue_usd_per_hour
    return grid.summed(paid_reserves.filter(~_IN_IFM), _REVENUE) + ramping


@determinant("§11.8.3.1", only="rt_reserves_count")
def ruc_reserve_shortfall_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """RUC availability and reliability capacity at their bids, less the same at their prices."""
    return grid.summed(paid_reserves.filter(_IS_RUC), _COST - _REVENUE)


@hold(code="missing_price", only="has_products")
def uplift_without_reserve_price(
    grid: Grid,
    counted_reserves: DataFrame,
    unpriced: Results,
    ifm_bid_cost_recovery_usd: Expr,
    rt_bid_cost_recovery_usd: Expr,
) -> Flag:
    """Its uplift depends on the price of its ancillary service or RUC award {when}, which is missing. Add it to
    reserve_prices, for {node} or for a region in the resource's reserve_regions."""
    lacking = grid.named(counted_reserves.filter(_PRICE.is_null(), _PRODUCT.is_in([*SERVICES, "ruc"])))
    if unpriced:  # a gap holds the resource already
        lacking = lacking.join(unpriced["findings"].filter(severity="error"), on=RESOURCE_DAY, how="anti")
    ifm, rt = (grid.among(lacking.filter(in_ifm=each)) for each in (True, False))
    return (ifm & (ifm_bid_cost_recovery_usd < 0)) | (rt & (rt_bid_cost_recovery_usd < 0))
