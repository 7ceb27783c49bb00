"""Ancillary services and RUC availability in bid cost recovery (§11.8.3.1, §11.8.4.1, §11.8.4.2) [U].

An award adds MW × its bid to cost and MW × its price to revenue. Self-provided MW, and RA or CPM capacity in RUC, add
neither. No-pay comes off real time and RUC, never the IFM (§11.8.4.2.1(c)).
 An award with no bid is costed at its price, as energy is [R].
"""

import polars as pl

from schemas.input_table import Tables
from transforms.energy.terms import IFM_MW, RT_PMIN_MW
from transforms.exact import above, total
from transforms.fleet import RESOURCE_DAY
from transforms.grid import Grid, with_slots
from transforms.obligations import with_obligations

_KEY = ["row", "product"]
_MW, _MARKET = pl.col("mw"), pl.col("market")
_IS_RUC = pl.col("product") == "ruc"
AMOUNTS = [f"{market}_reserve_{kind}" for market in ("ifm", "rt", "ruc") for kind in ("cost", "revenue")]


def with_reserves(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> pl.DataFrame:
    """Add `MARKET_reserve_cost` and `_revenue`; those of rt include those of ruc. A missing price makes them null."""
    awards = tables["awards"].filter(pl.col("product") != "energy")
    if awards.is_empty():
        return intervals.with_columns(
            *(pl.lit(0.0).alias(name) for name in AMOUNTS),
            unpriced_region=pl.lit(None, pl.String),
            ifm_reserve_unbid=False,
            rt_reserve_unbid=False,
        )
    paid = _with_prices(tables, grid, _paid_awards(tables, grid, intervals, awards))
    in_ifm = (_MARKET == "IFM") & ~_IS_RUC
    paid = paid.with_columns(cost=_MW * pl.coalesce("bid", "price"), revenue=_MW * pl.col("price"))
    sums = paid.group_by("row").agg(
        *(
            total(pl.col(kind).filter(where)).alias(f"{market}_reserve_{kind}")
            for market, where in (("ifm", in_ifm), ("rt", ~in_ifm), ("ruc", _IS_RUC))
            for kind in ("cost", "revenue")
        ),
        unpriced=pl.col("price").has_nulls(),
        unpriced_region=pl.col("unpriced_region").min(),
        ifm_reserve_unbid=(pl.col("bid").is_null() & in_ifm).any(),
        rt_reserve_unbid=(pl.col("bid").is_null() & ~in_ifm).any(),
    )
    known = (pl.when(pl.col("unpriced").ne_missing(True)).then(pl.col(name).fill_null(0.0)) for name in AMOUNTS)
    return intervals.with_columns(grid.align(sums)).with_columns(known).drop("unpriced")


def _paid_awards(tables: Tables, grid: Grid, intervals: pl.DataFrame, awards: pl.DataFrame) -> pl.DataFrame:
    """The MW paid by interval, product and market. Real time pays for what it adds, less no-pay."""
    # An hourly block gets no recovery (§30.5.1(s)), and so counts like MW that were self-provided.
    unpaid_mw = pl.when("hourly_block").then(_MW).otherwise(pl.col("self_schedule_mw").fill_null(0.0).clip(0.0, _MW))
    placed = grid.place(
        with_slots(awards).select(*RESOURCE_DAY, "lo", "hi", "product", "market", "mw", unpaid=unpaid_mw)
    )
    rescinded = grid.place(with_slots(tables["no_pay"]).select(*RESOURCE_DAY, "lo", "hi", "product", rescinded_mw=_MW))
    levels = (
        placed.group_by(_KEY)
        .agg(
            pl.col(name).filter(_MARKET.eq(market)).sum().alias(f"{market.lower()}_{name}_reserve")
            for market in ("IFM", "FMM")
            for name in ("mw", "unpaid")
        )
        .join(rescinded, on=_KEY, how="left")
    )
    levels = levels.hstack(intervals.select("resource_day", IFM_MW, RT_PMIN_MW)[levels["row"]])
    ifm, fmm = pl.col("ifm_mw_reserve"), pl.col("fmm_mw_reserve")
    rescinded_mw = pl.col("rescinded_mw").fill_null(0.0)
    # RUC capacity lies above the schedule and minimum load, so only the RA and CPM capacity up there covers it.
    obliged_mw = (pl.col("ra_mw") + pl.col("cpm_mw") - pl.max_horizontal(IFM_MW, RT_PMIN_MW)).clip(0.0)
    added_mw = (fmm - ifm - (pl.col("fmm_unpaid_reserve") - pl.col("ifm_unpaid_reserve")).clip(0.0)).clip(0.0)
    ifm = ifm - pl.col("ifm_unpaid_reserve")
    ifm_paid_mw = ifm - pl.when(_IS_RUC).then(rescinded_mw + obliged_mw).otherwise(0.0)
    levels = with_obligations(grid.named(levels), tables)
    return pl.concat(
        levels.select(*_KEY, *RESOURCE_DAY, market=pl.lit(market), mw=mw)
        for market, mw in (("IFM", ifm_paid_mw), ("FMM", added_mw - rescinded_mw))
    ).filter(above(_MW, 0))


def _with_prices(tables: Tables, grid: Grid, paid: pl.DataFrame) -> pl.DataFrame:
    """The price is the sum over the node and the regions, and unknown if one that it needs has none.

    It needs each that has the product's price at any time of the day and, but for RUC, which is priced by node, every
    region of the resource.
    """
    columns = (*RESOURCE_DAY, "lo", "hi", "product")
    bids = with_slots(tables["reserve_bids"]).select(*columns, _MARKET.replace("RTM", "FMM"), bid="usd_per_mw")
    own_regions = pl.col("reserve_regions").fill_null("").str.split("+").list.eval(pl.element().str.strip_chars())
    regions = grid.resource_days.select(*RESOURCE_DAY, "node", region=pl.concat_list("node", own_regions).list.unique())
    regions = regions.explode("region").filter(pl.col("region") != "")
    prices = with_slots(tables["reserve_prices"]).join(regions, on=["trading_day", "region"])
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
