"""The grid management charge (§11.22), wherever its rate is not zero."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tariff.products import BID, SERVICES
from transforms.core.exact import over_the_day, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import RECALLED, Internal, charge, charged, daily, determinant, grain, rule
from transforms.rules.products.awards import level

_LO, _HI, _QUANTITY = pl.col("lo"), pl.col("hi"), pl.col("quantity")
_ON_THE_HOUR = (_LO % INTERVALS_PER_HOUR == 0) & (_HI % INTERVALS_PER_HOUR == 0)


@daily()
def pays_market_services(market_services_usd_per_mwh: Expr) -> Internal:
    """The day has a market services rate."""
    return market_services_usd_per_mwh != 0


@daily()
def pays_system_operations(system_operations_usd_per_mwh: Expr) -> Internal:
    """The day has a system operations rate."""
    return system_operations_usd_per_mwh != 0


@daily()
def pays_segment_fee(bid_segment_fee_usd: Expr) -> Internal:
    """The day has a bid segment fee."""
    return bid_segment_fee_usd != 0


@determinant("§11.22", only="has_reserve_awards")
def awarded_capacity_mw(grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The IFM's awards of all capacity products, self-provision included, and what the FMM adds to them."""
    awarded = set(reserve_awards["product"].unique())

    def highest(product: str) -> Expr:
        markets = ("IFM", "FMM") if product in SERVICES else ("IFM",)
        return pl.max_horizontal(level(grid, reserve_awards, market=each, product=product) for each in markets)

    return pl.sum_horizontal(pl.lit(0.0), *(highest(product) for product in BID if product in awarded))


@determinant("§11.22", only="pays_market_services")
def market_services_mw(ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr, awarded_capacity_mw: Expr) -> Expr:
    """The schedule, the two real-time steps and the capacity awards, each without its sign."""
    return ifm_mw.abs() + (fmm_mw - ifm_mw).abs() + (rtd_mw - fmm_mw).abs() + awarded_capacity_mw


@daily("§11.22", only="pays_market_services")
def market_services_mwh(market_services_mw: Expr) -> Expr:
    """The day's energy and capacity that bear the market services charge."""
    return over_the_day(market_services_mw)


@determinant("§11.22", only="pays_system_operations")
def system_operations_mw(metered_mw: Expr) -> Expr:
    """The metered level, without its sign."""
    return metered_mw.abs()


@daily("§11.22", only="pays_system_operations")
def system_operations_mwh(system_operations_mw: Expr) -> Expr:
    """The day's metered energy, without its sign."""
    return over_the_day(system_operations_mw)


@rule("§11.22", part_of=["bid_segment_count", "idle_bidders"])
def segments_bid(energy_bids: DataFrame) -> DataFrame:
    """A resource's energy bid segments are counted for each hour, market and configuration."""
    curve = [*RESOURCE_DAY, "market", "config_id"]
    bids = with_slots(energy_bids[*curve, "start", "end"])
    counts = bids.filter(_ON_THE_HOUR).select(*RESOURCE_DAY, quantity=(_HI - _LO) // INTERVALS_PER_HOUR)
    if counts.height < bids.height:
        # Where several curves share an hour, it has one bid: the one with the most segments.
        parted = (
            bids.filter(~_ON_THE_HOUR)
            .group_by(*curve, _LO, _HI)
            .len("quantity")
            .with_columns(hour=pl.int_ranges(_LO // INTERVALS_PER_HOUR, (_HI - 1) // INTERVALS_PER_HOUR + 1))
            .explode("hour")
            .group_by(*curve, "hour")
            .agg(_QUANTITY.max())
        )
        counts = pl.concat([counts, parted[counts.columns]], how="vertical_relaxed")
    return counts.group_by(RESOURCE_DAY).agg(bid_segment_count=_QUANTITY.sum().cast(pl.Float64))


@daily("§11.22", only="pays_segment_fee")
def bid_segment_count(grid: Grid, energy_bids: DataFrame) -> Expr:
    """The resource's energy bid segments, counted for each hour, market and configuration."""
    return grid.of_day(segments_bid(energy_bids), "bid_segment_count").fill_null(0.0)


@charge(
    "§11.22",
    RECALLED,
    only="pays_market_services",
    code=4560,
    needs=["market_services_usd_per_mwh"],
    terms=[charged("market_services_mw", "market_services_usd_per_mwh")],
)
def market_services_usd(market_services_mwh: Expr, market_services_usd_per_mwh: Expr) -> Expr:
    """The market services charge falls on all that the markets awarded.

    The charge code and the built-in rates are seen. Which awards bear the market services charge is recalled.
    """
    return market_services_mwh * market_services_usd_per_mwh


@charge(
    "§11.22",
    RECALLED,
    only="pays_system_operations",
    code=4561,
    needs=["system_operations_usd_per_mwh"],
    terms=[charged("system_operations_mw", "system_operations_usd_per_mwh")],
)
def system_operations_usd(system_operations_mwh: Expr, system_operations_usd_per_mwh: Expr) -> Expr:
    """The system operations charge falls on metered energy.

    The charge code is seen, and the formula recalled. In 2026 CAISO split it over two codes that are unconfirmed.
    """
    return system_operations_mwh * system_operations_usd_per_mwh


@charge(
    "§11.22",
    RECALLED,
    only="pays_segment_fee",
    code=4515,
    needs=["bid_segment_fee_usd"],
    terms=[charged("bid_segment_count", "bid_segment_fee_usd")],
)
def bid_segments_usd(bid_segment_count: Expr, bid_segment_fee_usd: Expr) -> Expr:
    """The bid segment fee falls on each energy bid segment.

    The charge code and the built-in fee are seen. Self-schedules, reserve bids and virtual bids are not counted.
    """
    return bid_segment_count * bid_segment_fee_usd


@daily()
def pays_grid_management(
    pays_market_services: Internal, pays_system_operations: Internal, pays_segment_fee: Internal
) -> Internal:
    """The day has a rate of the grid management charge."""
    return pays_market_services | pays_system_operations | pays_segment_fee


@grain("§11.22", key=RESOURCE_DAY, columns=["sc_id", "bid_segment_count"], only="energy_bids")
def idle_bidders(grid: Grid, energy_bids: DataFrame, bid_segment_fee_usd: Expr) -> DataFrame:
    """The registered resources that bid on a day with a segment fee, and have no award, commitment or meter data."""
    plants = grid.units.filter(pl.col("config_id").is_null(), bid_segment_fee_usd != 0).select(*RESOURCE_DAY, "sc_id")
    idle = plants.join(grid.resource_days, on=RESOURCE_DAY, how="anti")
    if idle.is_empty():
        return idle
    return idle.join(segments_bid(energy_bids.join(idle, on=RESOURCE_DAY, how="semi")), on=RESOURCE_DAY)


@charge(
    "§11.22",
    RECALLED,
    per="idle_bidders",
    line="bid_segments",
    code=4515,
    needs=["bid_segment_fee_usd"],
    terms=[charged("bid_segment_count", "bid_segment_fee_usd")],
)
def idle_bid_segments_usd(bid_segment_count: Expr, bid_segment_fee_usd: Expr) -> Expr:
    """A resource that bid, and has no award, commitment or meter data, still pays the bid segment fee.

    The charge code and the built-in fee are seen. That bids without an award bear the fee is recalled.
    """
    return total(bid_segment_count) * bid_segment_fee_usd
