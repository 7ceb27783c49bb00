"""The grid management charge (§11.22), wherever its rate is not zero."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tables.result_table import Results
from schemas.tariff.products import BID, SERVICES
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import over_the_day, to_cents, to_the_cent
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, with_slots
from transforms.graph import RECALLED, Internal, charge, charged, daily, determinant, step
from transforms.rules.products.awards import level
from transforms.rules.products.view import shown

_LO, _HI, _QUANTITY, _PRICE = pl.col("lo"), pl.col("hi"), pl.col("quantity"), pl.col("price")


@daily()
def pays_market_services(market_services_usd_per_mwh: Expr) -> Internal:
    """The day has that rate."""
    return market_services_usd_per_mwh != 0


@daily()
def pays_system_operations(system_operations_usd_per_mwh: Expr) -> Internal:
    """The day has that rate."""
    return system_operations_usd_per_mwh != 0


@daily()
def pays_segment_fee(bid_segment_fee_usd: Expr) -> Internal:
    """The day has that fee."""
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


@step()
def segments_bid(energy_bids: DataFrame, values: TariffValues) -> DataFrame:
    """Each resource's energy bid segments, counted for each hour, market and configuration, with the day's fee."""
    curve = [*RESOURCE_DAY, "market", "config_id"]
    fee = values.number("bid_segment_fee_usd")
    bids = with_slots(energy_bids.select(*curve, "start", "end"))
    on_the_hour = (_LO % INTERVALS_PER_HOUR == 0) & (_HI % INTERVALS_PER_HOUR == 0)
    whole = bids.filter(on_the_hour).select(*RESOURCE_DAY, quantity=(_HI - _LO) // INTERVALS_PER_HOUR)
    # Where several curves share an hour, it has one bid: the one with the most segments.
    parted = (
        bids.filter(~on_the_hour)
        .group_by(*curve, _LO, _HI)
        .len("quantity")
        .with_columns(hour=pl.int_ranges(_LO // INTERVALS_PER_HOUR, (_HI - 1) // INTERVALS_PER_HOUR + 1))
        .explode("hour")
        .group_by(*curve, "hour")
        .agg(_QUANTITY.max())
    )
    counts = pl.concat([whole, parted.select(whole.columns)], how="vertical_relaxed")
    return counts.group_by(RESOURCE_DAY).agg(_QUANTITY.sum().cast(pl.Float64)).with_columns(price=fee)


@daily("§11.22", only="pays_segment_fee")
def bid_segment_count(grid: Grid, segments_bid: DataFrame) -> Expr:
    """Its energy bid segments, counted for each hour, market and configuration."""
    counts = grid.resource_days.select(RESOURCE_DAY).join(segments_bid, RESOURCE_DAY, "left", maintain_order="left")
    return pl.lit(counts["quantity"].fill_null(0.0))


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
    return to_the_cent(market_services_mwh * market_services_usd_per_mwh)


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
    return to_the_cent(system_operations_mwh * system_operations_usd_per_mwh)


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
    return to_the_cent(bid_segment_count * bid_segment_fee_usd)


@daily()
def pays_grid_management(
    pays_market_services: Internal, pays_system_operations: Internal, pays_segment_fee: Internal
) -> Internal:
    """The day has one of the rates."""
    return pays_market_services | pays_system_operations | pays_segment_fee


@step(only="pays_grid_management", writes=["product_charges"])
def grid_management_view(
    resource_days: DataFrame,
    market_services_mwh: Expr,
    market_services_usd_per_mwh: Expr,
    system_operations_mwh: Expr,
    system_operations_usd_per_mwh: Expr,
    bid_segment_count: Expr,
    bid_segment_fee_usd: Expr,
) -> Results:
    """Each day's quantities and rates."""
    charges = {
        ("market_services", "market_services_mwh", "MWh"): (market_services_mwh, market_services_usd_per_mwh),
        ("system_operations", "system_operations_mwh", "MWh"): (system_operations_mwh, system_operations_usd_per_mwh),
        ("bid_segments", "bid_segment_count", "segments"): (bid_segment_count, bid_segment_fee_usd),
    }
    return outputs.merge(
        *(
            _for_the_day(resource_days.select(*RESOURCE_DAY, "sc_id", quantity=quantity, price=rate), *names)
            for names, (quantity, rate) in charges.items()
        )
    )


@step("§11.22", only="pays_segment_fee", writes=["statement_lines", "product_charges"])
def fees_of_idle_bidders(grid: Grid, segments_bid: DataFrame) -> Results:
    """A registered resource that bid, and has no award, commitment or meter data, still pays the fee."""
    plants = grid.units.filter(pl.col("config_id").is_null()).select(*RESOURCE_DAY, "sc_id")
    idle = segments_bid.join(grid.resource_days, on=RESOURCE_DAY, how="anti").join(plants, on=RESOURCE_DAY)
    if idle.is_empty():
        return {}
    lines = outputs.lines(idle, "bid_segments", to_cents(_QUANTITY * _PRICE))
    return lines | _for_the_day(idle, "bid_segments", "bid_segment_count", "segments")


def _for_the_day(rows: DataFrame, charge: str, part: str, unit: str) -> Results:
    day = pl.col("trading_day")
    lo, hi = (calendar.slot_of(calendar.pacific_time(each)) for each in (day, calendar.days_after(day, 1)))
    parts = rows.filter(_QUANTITY * _PRICE != 0).with_columns(lo=lo, hi=hi, paid_usd=-_QUANTITY * _PRICE)
    return shown(parts, charge=charge, part=part, unit=unit)
