"""Flexible ramping: the awards for uncertainty, and forecasted movement (§11.25)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.products import MOVEMENT, RAMPING, RAMPING_FROM
from transforms.core.exact import priced
from transforms.core.grid import Grid, ever
from transforms.graph import RECALLED, SEEN, charge, determinant, paid
from transforms.rules.products.awards import level
from transforms.rules.products.families import for_each
from transforms.rules.products.prices import NO_PRICE, at_prices


@for_each(RAMPING)
@determinant("§11.25", only="has_product")
def fmm_product_paid_mw(product: str, grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The FMM's level of {product}."""
    return level(grid, reserve_awards, market="FMM", product=product)


@for_each(RAMPING)
@determinant("§11.25", only="has_product")
def rtd_product_mw(product: str, grid: Grid, reserve_awards: DataFrame, fmm_product_paid_mw: Expr) -> Expr:
    """The RTD's level of {product}, which is the FMM's without an award."""
    return grid.lay(reserve_awards, "mw", market="RTD", product=product).fill_null(fmm_product_paid_mw)


@for_each(RAMPING)
@determinant("§11.25", only="has_product")
def product_rescinded_mw(
    product: str, grid: Grid, no_pay: DataFrame, fmm_product_paid_mw: Expr, rtd_product_mw: Expr
) -> Expr:
    """The no-pay of {product}, up to the larger of the two markets' levels, and with the sign of the later."""
    awarded_mw = pl.max_horizontal(fmm_product_paid_mw.abs(), rtd_product_mw.abs())
    latest_mw = pl.when(rtd_product_mw != 0).then(rtd_product_mw).otherwise(fmm_product_paid_mw)
    return pl.min_horizontal(level(grid, no_pay, product=product), awarded_mw) * latest_mw.sign()


@for_each(RAMPING)
@determinant("§11.25", only="has_product")
def rtd_product_paid_mw(rtd_product_mw: Expr, product_rescinded_mw: Expr, fmm_product_paid_mw: Expr) -> Expr:
    """The RTD's level of {product}, less no-pay and the FMM's level; it is negative if MW are bought back."""
    return rtd_product_mw - product_rescinded_mw - fmm_product_paid_mw


@for_each([MOVEMENT])
@determinant("§11.25", name="market_product_usd_per_mw", only="has_product", otherwise=NO_PRICE)
def movement_price(market_flexible_ramp_up_usd_per_mw: Expr, market_flexible_ramp_down_usd_per_mw: Expr) -> Expr:
    """The {market} price of flexible ramping up, less that of down."""
    return market_flexible_ramp_up_usd_per_mw - market_flexible_ramp_down_usd_per_mw


@for_each(RAMPING)
@charge(
    "§11.25",
    RECALLED,
    only="has_product",
    first_day=str(RAMPING_FROM),
    else_absent=True,
    code={"forecasted_movement": 7070, "flexible_ramp_up": 7071, "flexible_ramp_down": 7081},
    needs=["product"],
    terms=[
        paid("fmm_product_paid_mw", "fmm_product_usd_per_mw"),
        paid("rtd_product_paid_mw", "rtd_product_usd_per_mw"),
    ],
)
def product_usd(
    fmm_product_paid_mw: Expr, fmm_product_usd_per_mw: Expr, rtd_product_paid_mw: Expr, rtd_product_usd_per_mw: Expr
) -> Expr:
    """The FMM's {product} is paid the FMM's price, and the change from it the RTD's.

    The charge code is seen, and the formula recalled: flexible ramping settles in two steps, as energy does.
    """
    return -at_prices((fmm_product_paid_mw, fmm_product_usd_per_mw), (rtd_product_paid_mw, rtd_product_usd_per_mw))


@for_each(RAMPING)
@determinant("§11.8.4.2", SEEN, only="has_product", first_day=str(RAMPING_FROM), else_absent=True)
def product_revenue_usd_per_hour(
    fmm_product_paid_mw: Expr, fmm_product_usd_per_mw: Expr, rtd_product_paid_mw: Expr, rtd_product_usd_per_mw: Expr
) -> Expr:
    """What {product} is paid; nothing on a day on which that charge is left out.

    Flexible ramping and forecasted movement add to real-time revenue, with no factor.
    """
    paid = priced(fmm_product_paid_mw, fmm_product_usd_per_mw) + priced(rtd_product_paid_mw, rtd_product_usd_per_mw)
    return pl.when(ever(paid.is_null())).then(0.0).otherwise(paid)
