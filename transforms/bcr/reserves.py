"""Ancillary services and RUC availability in bid cost recovery (§11.8.3.1, §11.8.4.1, §11.8.4.2)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import above, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import Flag, Handle, R, U, daily, determinant, hold, step

_KEY = ["row", "product"]
_MW, _MARKET, _PRICE = pl.col("mw"), pl.col("market"), pl.col("price")
_IS_RUC, _IN_IFM = pl.col("product") == "ruc", pl.col("in_ifm")
_COST, _REVENUE = _MW * pl.coalesce("bid", _PRICE), _MW * _PRICE


@step()
def reserve_awards(awards: DataFrame) -> DataFrame:
    """The awards of products other than energy."""
    return awards.filter(pl.col("product") != "energy")


@daily()
def has_reserve_awards(grid: Grid, reserve_awards: DataFrame) -> Flag:
    """It has an award of a product other than energy at some time of the day."""
    return grid.has(reserve_awards)


@determinant("§11.8.3.1", U, only="has_reserve_awards")
def obliged_ruc_mw(ra_and_cpm_mw: Expr, ifm_mw: Expr, rt_pmin_mw: Expr) -> Expr:
    """RUC capacity lies above the schedule and minimum load, so only the RA and CPM capacity up there covers it."""
    return (ra_and_cpm_mw - pl.max_horizontal(ifm_mw, rt_pmin_mw)).clip(0.0)


@step("§11.8.4.2.1(b), (c)", R)
def paid_reserve_mw(
    grid: Grid, intervals: DataFrame, reserve_awards: DataFrame, no_pay: DataFrame, obliged_ruc_mw: Expr
) -> DataFrame:
    """The MW that count, by interval, product and market: neither self-provided ones, nor RA or CPM capacity in RUC.

    Real time counts what it adds to the IFM's award. No-pay comes off that and off RUC, and never off the IFM.
    """
    # An hourly block gets no recovery (§30.5.1(s)), and so counts like MW that were self-provided.
    unpaid_mw = pl.when("hourly_block").then(_MW).otherwise(pl.col("self_schedule_mw").fill_null(0.0).clip(0.0, _MW))
    placed = grid.place(
        with_slots(reserve_awards).select(*RESOURCE_DAY, "lo", "hi", "product", "market", "mw", unpaid=unpaid_mw)
    )
    rescinded = grid.place(with_slots(no_pay).select(*RESOURCE_DAY, "lo", "hi", "product", rescinded_mw=_MW))
    levels = (
        placed.group_by(_KEY)
        .agg(
            ifm_mw_reserve=_MW.filter(_MARKET == "IFM").sum(),
            fmm_mw_reserve=_MW.filter(_MARKET == "FMM").sum(),
            ifm_unpaid_reserve=pl.col("unpaid").filter(_MARKET == "IFM").sum(),
            fmm_unpaid_reserve=pl.col("unpaid").filter(_MARKET == "FMM").sum(),
        )
        .join(rescinded, on=_KEY, how="left")
    )
    levels = grid.named(grid.at(levels, intervals))
    ifm, fmm = pl.col("ifm_mw_reserve"), pl.col("fmm_mw_reserve")
    rescinded_mw = pl.col("rescinded_mw").fill_null(0.0)
    added_mw = (fmm - ifm - (pl.col("fmm_unpaid_reserve") - pl.col("ifm_unpaid_reserve")).clip(0.0)).clip(0.0)
    ifm = ifm - pl.col("ifm_unpaid_reserve")
    ifm_paid_mw = ifm - pl.when(_IS_RUC).then(rescinded_mw + obliged_ruc_mw).otherwise(0.0)
    return pl.concat(
        levels.select(*_KEY, *RESOURCE_DAY, market=pl.lit(market), mw=mw)
        for market, mw in (("IFM", ifm_paid_mw), ("FMM", added_mw - rescinded_mw))
    ).filter(above(_MW, 0))


@step("§11.8.4.2.1(b)", R)
def paid_reserves(
    grid: Grid, paid_reserve_mw: DataFrame, reserve_bids: DataFrame, reserve_prices: DataFrame
) -> DataFrame:
    """Those MW with their bid, and their price: the sum over the resource's node and its regions.

    A price is unknown if a region lacks it, or the node has it for part of the day only. RUC is priced by node.
    """
    paid = paid_reserve_mw.with_columns(in_ifm=(_MARKET == "IFM") & ~_IS_RUC)
    columns = (*RESOURCE_DAY, "lo", "hi", "product")
    bids = with_slots(reserve_bids).select(*columns, _MARKET.replace("RTM", "FMM"), bid="usd_per_mw")
    own_regions = pl.col("reserve_regions").fill_null("").str.split("+").list.eval(pl.element().str.strip_chars())
    regions = grid.resource_days.select(*RESOURCE_DAY, "node", region=pl.concat_list("node", own_regions).list.unique())
    regions = regions.explode("region").filter(pl.col("region") != "")
    prices = with_slots(reserve_prices).join(regions, on=["trading_day", "region"])
    series = [*RESOURCE_DAY, "product", "market", "region"]
    required = pl.col("priced").fill_null(False) | ((pl.col("region") != pl.col("node")) & ~_IS_RUC)
    price = pl.col("usd_per_mw")
    sums = (
        paid.join(regions, on=RESOURCE_DAY)
        .join(prices.select(*series, priced=True).unique(), on=series, how="left")
        .filter(required)
        .join(
            grid.place(prices.select(*columns, "market", "region", price)), on=[*_KEY, "market", "region"], how="left"
        )
        .group_by(*_KEY, "market")
        .agg(
            price=pl.when(~price.has_nulls()).then(total(price)),
            unpriced_region=pl.col("region").filter(price.is_null()).min(),
        )
    )
    return paid.join(grid.place(bids), on=[*_KEY, "market"], how="left").join(sums, on=[*_KEY, "market"], how="left")


def _summed(grid: Grid, paid: DataFrame, amount: Expr) -> Expr:
    sums = paid.group_by("row").agg(sum=pl.when(~_PRICE.has_nulls()).then(total(amount)))
    return pl.when(grid.align(sums, "row").is_null()).then(0.0).otherwise(grid.align(sums, "sum"))


@determinant()
def ifm_reserves_count(has_reserve_awards: Flag, ifm_eligible: Flag) -> Handle:
    """It has reserve awards, and gets IFM recovery."""
    return has_reserve_awards & ifm_eligible


@determinant()
def rt_reserves_count(has_reserve_awards: Flag, rt_eligible: Flag) -> Handle:
    """It has reserve awards, and gets real-time recovery."""
    return has_reserve_awards & rt_eligible


@determinant("§11.8.2.1", U, only="ifm_reserves_count")
def ifm_reserve_cost_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """IFM ancillary service awards at their bids.

    A reserve award adds MW × bid to cost and MW × price to revenue. With no bid it is costed at its price.
    """
    return _summed(grid, paid_reserves.filter(_IN_IFM), _COST)


@determinant("§11.8.2.2", only="ifm_reserves_count")
def ifm_reserve_revenue_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """IFM ancillary service awards at their prices."""
    return _summed(grid, paid_reserves.filter(_IN_IFM), _REVENUE)


@determinant("§11.8.4.1", U, only="rt_reserves_count")
def rt_reserve_cost_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """Real-time ancillary service and RUC availability awards at their bids.

    A reserve award adds MW × bid to cost and MW × price to revenue. With no bid it is costed at its price.
    """
    return _summed(grid, paid_reserves.filter(~_IN_IFM), _COST)


@determinant("§11.8.4.2.1(b)", only="rt_reserves_count")
def rt_reserve_revenue_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """Real-time ancillary service and RUC availability awards at their prices."""
    return _summed(grid, paid_reserves.filter(~_IN_IFM), _REVENUE)


@determinant("§11.8.3.1", only="rt_reserves_count")
def ruc_reserve_shortfall_usd_per_hour(grid: Grid, paid_reserves: DataFrame) -> Expr:
    """RUC availability awards at their bids, less the same at their prices."""
    return _summed(grid, paid_reserves.filter(_IS_RUC), _COST - _REVENUE)


@determinant(only="has_reserve_awards", otherwise=pl.lit(None, pl.String))
def unpriced_region(grid: Grid, paid_reserves: DataFrame) -> Handle:
    """A region that lacks the price of one of its awards."""
    unpriced = paid_reserves.drop_nulls("unpriced_region").sort("unpriced_region", descending=True)
    return grid.align(unpriced.unique("row", keep="last"), "unpriced_region")


@hold(code="missing_price", only="has_reserve_awards")
def missing_region_price(unpriced_region: Handle) -> Flag:
    """No price in {unpriced_region} for its ancillary service or RUC award {when}. Add it to reserve_prices, with 0 if
    the region did not bind, or correct the resource's reserve_regions."""
    return unpriced_region.is_not_null()


@hold(code="missing_price", only="has_reserve_awards")
def missing_reserve_price(grid: Grid, paid_reserves: DataFrame, unpriced_region: Handle) -> Flag:
    """No price for its ancillary service or RUC award {when}. Add it to reserve_prices, for {node} or for a region in
    the resource's reserve_regions."""
    return grid.align(paid_reserves.filter(_PRICE.is_null()), "row").is_not_null() & unpriced_region.is_null()
