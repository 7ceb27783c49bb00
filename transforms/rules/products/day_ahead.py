"""RUC availability, and the imbalance reserves and reliability capacity that followed it (§11.2.1, §11.2.2)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.products import (
    DAY_AHEAD_PRODUCTS,
    DAY_AHEAD_PRODUCTS_FROM,
    IMBALANCE_RESERVES,
    LAST_RUC_DAY,
    RELIABILITY_CAPACITY,
    UPWARD_RESERVES,
)
from transforms.core.grid import Grid
from transforms.graph import RECALLED, Flag, Internal, R, U, charge, charged, determinant, paid, warning
from transforms.rules.products.awards import bought_mw, level
from transforms.rules.products.families import for_each
from transforms.rules.products.prices import at_prices

_AWARD_LESS_NO_PAY = [
    paid("ifm_product_paid_mw", "ifm_product_usd_per_mw"),
    charged("product_rescinded_mw", "ifm_product_usd_per_mw"),
]


@determinant("§30.5.2.7", only="has_ruc")
def day_ahead_pmin_mw(
    grid: Grid, ifm_committed_unit: Internal, ruc_committed_unit: Internal, plant_pmin_mw: Expr
) -> Expr:
    """PMin of the higher configuration that the IFM and RUC committed, else of the plant."""
    committed = pl.max_horizontal(ifm_committed_unit, ruc_committed_unit)  # configurations are numbered upwards
    return pl.coalesce(grid.of_unit("min_load_mw", committed), plant_pmin_mw)


@determinant("§30.5.2.7", only="has_ruc")
def upward_reserves_mw(grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The IFM's awards of upward reserves, self-provided or not."""
    return pl.sum_horizontal(
        level(grid, reserve_awards, market="IFM", product=product).alias(product) for product in UPWARD_RESERVES
    )


@determinant("§30.5.2.7", R, only="has_ruc")
def ruc_from_mw(ifm_mw: Expr, day_ahead_pmin_mw: Expr, upward_reserves_mw: Expr) -> Expr:
    """Upward reserves lie above the greater of the schedule and PMin, and RUC capacity lies above them."""
    return pl.max_horizontal(ifm_mw, day_ahead_pmin_mw) + upward_reserves_mw


@determinant("§11.8.3.1", U, only="has_ruc")
def obliged_ruc_mw(ra_and_cpm_mw: Expr, ruc_from_mw: Expr) -> Expr:
    """Only the RA and CPM capacity that the IFM left covers a RUC award."""
    return (ra_and_cpm_mw - ruc_from_mw).clip(0.0)


@determinant("§11.2.2", only="has_ruc")
def ifm_ruc_paid_mw(grid: Grid, reserve_awards: DataFrame, obliged_ruc_mw: Expr) -> Expr:
    """The RUC award, less the RA and CPM capacity in it."""
    return (bought_mw(grid, reserve_awards, "IFM", "ruc") - obliged_ruc_mw).clip(0.0)


@for_each(DAY_AHEAD_PRODUCTS)
@determinant("§11.2", only="has_product")
def ifm_product_paid_mw(product: str, grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The whole award of {product}: RA capacity is paid too, and none is self-provided."""
    return level(grid, reserve_awards, market="IFM", product=product)


@for_each(("ruc", *DAY_AHEAD_PRODUCTS))
@determinant("§11.2", only="has_product")
def product_rescinded_mw(product: str, grid: Grid, no_pay: DataFrame, ifm_product_paid_mw: Expr) -> Expr:
    """The no-pay of {product}, up to the MW that were paid."""
    return pl.min_horizontal(level(grid, no_pay, product=product), ifm_product_paid_mw)


@charge(
    "§11.2.2",
    RECALLED,
    only="has_ruc",
    code=6800,
    needs=["ruc"],
    terms=[paid("ifm_ruc_paid_mw", "ifm_ruc_usd_per_mw")],
)
def ruc_availability_usd(ifm_ruc_paid_mw: Expr, ifm_ruc_usd_per_mw: Expr) -> Expr:
    """RUC capacity that is neither RA nor CPM capacity is paid the RUC price.

    The charge code is seen, and the formula recalled: RUC pays its price for what is neither RA nor CPM capacity.
    """
    return -at_prices((ifm_ruc_paid_mw, ifm_ruc_usd_per_mw))


@charge(
    "§11.2.2",
    RECALLED,
    only="has_ruc",
    code=6824,
    terms=[charged("ruc_rescinded_mw", "ifm_ruc_usd_per_mw")],
)
def ruc_no_pay_usd(ruc_rescinded_mw: Expr, ifm_ruc_usd_per_mw: Expr) -> Expr:
    """Rescinded RUC capacity is charged back at the RUC price.

    The charge code is seen, and the formula recalled: no more RUC capacity is rescinded than was paid.
    """
    return at_prices((ruc_rescinded_mw, ifm_ruc_usd_per_mw))


@warning("§11.2.2", only="has_ruc")
def ruc_after_its_last_day(grid: Grid, reserve_awards: DataFrame) -> Flag:
    """It has a ruc award {when}, but reliability capacity replaced RUC availability on 2026-05-01. The award is
    settled as before. If it is reliability_capacity_up, give it as that, with 0 for ruc."""
    return grid.covered_by(
        reserve_awards, pl.col("product") == "ruc", pl.col("trading_day") > LAST_RUC_DAY, pl.col("mw") > 0
    )


@for_each(IMBALANCE_RESERVES)
@charge(
    "§11.2.1",
    RECALLED,
    name="product_usd",
    only="has_product",
    first_day=str(DAY_AHEAD_PRODUCTS_FROM),
    else_absent=True,
    code={"imbalance_reserve_up": 8071, "imbalance_reserve_down": 8081},
    code_seen=False,
    needs=["product"],
    terms=_AWARD_LESS_NO_PAY,
)
def imbalance_reserve_usd(ifm_product_paid_mw: Expr, product_rescinded_mw: Expr, ifm_product_usd_per_mw: Expr) -> Expr:
    """The award of {product}, less no-pay, is paid its price at the node.

    Both the charge code and the formula of imbalance reserves are recalled.
    """
    return -at_prices((ifm_product_paid_mw, ifm_product_usd_per_mw), (-product_rescinded_mw, ifm_product_usd_per_mw))


@for_each(RELIABILITY_CAPACITY)
@charge(
    "§11.2.2",
    RECALLED,
    name="product_usd",
    only="has_product",
    first_day=str(DAY_AHEAD_PRODUCTS_FROM),
    else_absent=True,
    code={"reliability_capacity_up": 8800, "reliability_capacity_down": 8810},
    code_seen=False,
    needs=["product"],
    terms=_AWARD_LESS_NO_PAY,
)
def reliability_capacity_usd(
    ifm_product_paid_mw: Expr, product_rescinded_mw: Expr, ifm_product_usd_per_mw: Expr
) -> Expr:
    """The award of {product}, less no-pay, is paid its price at the node, even if it is RA capacity.

    Both the charge code and the formula of reliability capacity are recalled.
    """
    return imbalance_reserve_usd(ifm_product_paid_mw, product_rescinded_mw, ifm_product_usd_per_mw)
