"""Spinning and non-spinning reserve, and regulation (§11.10.1, §11.10.9)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.products import SERVICES
from transforms.core.exact import above, priced
from transforms.core.grid import Grid
from transforms.graph import RECALLED, charge, charged, determinant, paid
from transforms.rules.products.awards import bought_mw, level, self_provided_mw
from transforms.rules.products.families import for_each
from transforms.rules.products.prices import NO_PRICE, at_prices


@for_each(SERVICES)
@determinant("§11.10.1", only="has_product")
def ifm_product_paid_mw(product: str, grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The IFM's award of {product}, less what is self-provided."""
    return bought_mw(grid, reserve_awards, "IFM", product)


@for_each(SERVICES)
@determinant("§11.10.1", only="has_product")
def fmm_product_paid_mw(product: str, grid: Grid, reserve_awards: DataFrame) -> Expr:
    """What the FMM adds to the IFM's award of {product}, less any rise in self-provision."""
    ifm, fmm = (level(grid, reserve_awards, market=market, product=product) for market in ("IFM", "FMM"))
    ifm_own, fmm_own = (self_provided_mw(grid, reserve_awards, market, product) for market in ("IFM", "FMM"))
    return (fmm - ifm - (fmm_own - ifm_own).clip(0.0)).clip(0.0)


@for_each(SERVICES)
@determinant("§11.10.9", only="has_product")
def product_rescinded_mw(
    product: str, grid: Grid, no_pay: DataFrame, ifm_product_paid_mw: Expr, fmm_product_paid_mw: Expr
) -> Expr:
    """The no-pay of {product}, up to the MW that were paid."""
    return pl.min_horizontal(level(grid, no_pay, product=product), ifm_product_paid_mw + fmm_product_paid_mw)


@for_each(SERVICES)
@determinant("§11.10.9", only="has_product", otherwise=NO_PRICE)
def product_no_pay_usd_per_mw(
    ifm_product_paid_mw: Expr, ifm_product_usd_per_mw: Expr, fmm_product_paid_mw: Expr, fmm_product_usd_per_mw: Expr
) -> Expr:
    """The mean of the IFM and FMM prices of {product}, weighted by paid MW."""
    paid_mw = ifm_product_paid_mw + fmm_product_paid_mw
    paid = priced(ifm_product_paid_mw, ifm_product_usd_per_mw) + priced(fmm_product_paid_mw, fmm_product_usd_per_mw)
    return pl.when(above(paid_mw, 0)).then(paid / paid_mw)


@for_each(SERVICES)
@charge(
    "§11.10.1",
    RECALLED,
    only="has_product",
    code={"spinning": 6100, "non_spinning": 6200, "regulation_up": 6500, "regulation_down": 6600},
    needs=["product"],
    terms=[paid("ifm_product_paid_mw", "ifm_product_usd_per_mw")],
)
def day_ahead_product_usd(ifm_product_paid_mw: Expr, ifm_product_usd_per_mw: Expr) -> Expr:
    """The {product} that the IFM bought is paid the IFM's price.

    The charge code is seen, and the formula recalled: an award, less self-provision, is paid its market's price.
    """
    return -at_prices((ifm_product_paid_mw, ifm_product_usd_per_mw))


@for_each(SERVICES)
@charge(
    "§11.10.1",
    RECALLED,
    only="has_product",
    code={"spinning": 6170, "non_spinning": 6270, "regulation_up": 6570, "regulation_down": 6670},
    needs=["product"],
    terms=[paid("fmm_product_paid_mw", "fmm_product_usd_per_mw")],
)
def real_time_product_usd(fmm_product_paid_mw: Expr, fmm_product_usd_per_mw: Expr) -> Expr:
    """The {product} that the FMM added is paid the FMM's price.

    The charge code is seen, and the formula recalled: an award, less self-provision, is paid its market's price.
    """
    return -at_prices((fmm_product_paid_mw, fmm_product_usd_per_mw))


@for_each(SERVICES)
@charge(
    "§11.10.9",
    RECALLED,
    only="has_product",
    code={"spinning": 6124, "non_spinning": 6224, "regulation_up": 6524, "regulation_down": 6624},
    terms=[charged("product_rescinded_mw", "product_no_pay_usd_per_mw")],
)
def product_no_pay_usd(product_rescinded_mw: Expr, product_no_pay_usd_per_mw: Expr) -> Expr:
    """Rescinded {product} is charged back at the mean price that it was paid.

    The charge code is seen, and the formula recalled: no-pay takes the mean price, weighted by paid MW.
    """
    return at_prices((product_rescinded_mw, product_no_pay_usd_per_mw))
