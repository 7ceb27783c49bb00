"""What re-rates added to minimum load costs (§30.7.10.2)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import over_intervals, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid
from transforms.graph import Flag, R, determinant, step


@determinant("§30.7.10.2", only="rerate_adds_cost")
def ifm_rerate_cost_usd_per_hour(
    ifm_min_load_counts: Flag, ifm_eligible: Flag, ifm_rerate_adder_usd_per_hour: Expr, ifm_min_load_cost_factor: Expr
) -> Expr:
    """The part of IFM minimum load cost that a re-rate added."""
    return (
        pl.when(ifm_min_load_counts & ifm_eligible)
        .then(ifm_rerate_adder_usd_per_hour * ifm_min_load_cost_factor)
        .otherwise(0.0)
    )


@determinant("§30.7.10.2", only="rerate_adds_cost")
def rt_late_rerate_cost_usd_per_hour(
    rt_min_load_counts: Flag, rt_eligible: Flag, rt_late_rerate_usd_per_hour: Expr, rt_cost_factor: Expr
) -> Expr:
    """The part of real-time minimum load cost that a re-rate added which the IFM did not know."""
    return pl.when(rt_min_load_counts & rt_eligible).then(rt_late_rerate_usd_per_hour * rt_cost_factor).otherwise(0.0)


@determinant("§30.7.10.2", only="rerate_adds_cost")
def rt_rerate_cost_usd_per_hour(
    rt_min_load_counts: Flag,
    rt_eligible: Flag,
    rt_known_rerate_usd_per_hour: Expr,
    rt_cost_factor: Expr,
    rt_late_rerate_cost_usd_per_hour: Expr,
) -> Expr:
    """The part of real-time minimum load cost that any re-rate added."""
    known = pl.when(rt_min_load_counts & rt_eligible).then(rt_known_rerate_usd_per_hour * rt_cost_factor).otherwise(0.0)
    return known + rt_late_rerate_cost_usd_per_hour


@step("§30.7.10.2", R, writes=["rerates"], only="rerate_cards")
def rerates_view(
    grid: Grid,
    intervals: DataFrame,
    rerate_cards: DataFrame,
    highest_cards: DataFrame,
    ifm_rerate_cost_usd_per_hour: Expr,
    rt_rerate_cost_usd_per_hour: Expr,
    rt_late_rerate_cost_usd_per_hour: Expr,
) -> Results:
    """Each outage card's class, and what it added to the day's costs.

    Where cards overlap, the added cost goes wholly to the highest.
    """
    cards, known = rerate_cards.filter("on_day"), pl.col("market") == "IFM"
    if cards.is_empty():
        return {}
    late = rt_late_rerate_cost_usd_per_hour
    by_card = (
        grid.at(highest_cards.filter("counts").select("row", "card", "market"), intervals)
        .group_by("card")
        .agg(
            ifm=over_intervals(ifm_rerate_cost_usd_per_hour.filter(known)),
            rt=over_intervals(pl.when(known).then(rt_rerate_cost_usd_per_hour - late).otherwise(late)),
        )
    )
    rerates = (
        cards.join(by_card, on="card", how="left", maintain_order="left")
        .group_by(*RESOURCE_DAY, "outage_id", "config_id", "classification")
        .agg(
            pl.col("reason", "registered_pmin_mw").first(),
            pl.col("pmin_mw").max(),
            pl.col("known_to_ifm").all(),
            ifm_added_cost_usd=total(pl.col("ifm")),
            rt_added_cost_usd=total(pl.col("rt")),
        )
        .with_columns(added_cost_usd=pl.col("ifm_added_cost_usd") + pl.col("rt_added_cost_usd"))
    )
    return outputs.result("rerates", rerates.join(grid.resource_days.select(*RESOURCE_DAY, "sc_id"), on=RESOURCE_DAY))
