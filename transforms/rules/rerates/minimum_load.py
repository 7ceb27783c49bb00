"""The minimum load in force, once re-rates are counted (§9.3.3(5), §30.7.10.2)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core import events
from transforms.core.grid import Grid
from transforms.graph import EMPTY, Flag, Internal, R, determinant, step
from transforms.rules.rerates.cards import COUNTS


@step("§9.3.3(5)")
def highest_cards(
    grid: Grid, intervals: DataFrame, rerate_cards: DataFrame, ifm_unit: Internal, rt_unit: Internal
) -> DataFrame:
    """In each interval and for each market, the highest card that counts, and the highest with an ineligible reason."""
    cards = rerate_cards.filter(COUNTS | (pl.col("classification") == "ineligible_reason")).with_columns(counts=COUNTS)
    placed = grid.at(events.in_force(grid, cards, "card", "pmin_mw", "counts", "known_to_ifm", "unit"), intervals)
    day_ahead = placed.filter("known_to_ifm", events.applies_to(ifm_unit)).with_columns(market=pl.lit("IFM"))
    real_time = placed.filter(events.applies_to(rt_unit)).with_columns(market=pl.lit("RTM"))
    both = pl.concat([day_ahead, real_time]).sort("pmin_mw", "card", descending=[True, False])
    return both.unique(["row", "market", "counts"], keep="first")


@determinant("§9.3.3(5)", only="outages", otherwise=EMPTY)
def ifm_card_mw(grid: Grid, highest_cards: DataFrame) -> Expr:
    """The level of the highest re-rate that counts and that the IFM knew; empty if there is none."""
    return grid.align(highest_cards.filter(market="IFM", counts=True), "pmin_mw")


@determinant("§9.3.3(5)", only="outages", otherwise=EMPTY)
def rt_card_mw(grid: Grid, highest_cards: DataFrame) -> Expr:
    """The level of the highest re-rate that counts; empty if there is none."""
    return grid.align(highest_cards.filter(market="RTM", counts=True), "pmin_mw")


@determinant("§9.3.3(5)", only="outages", otherwise=EMPTY)
def ifm_ineligible_card_mw(grid: Grid, highest_cards: DataFrame) -> Expr:
    """The level of the highest re-rate for an ineligible reason that the IFM knew; empty if there is none."""
    return grid.align(highest_cards.filter(market="IFM", counts=False), "pmin_mw")


@determinant("§9.3.3(5)", R, only="outages", otherwise=EMPTY)
def rt_ineligible_card_mw(grid: Grid, highest_cards: DataFrame) -> Expr:
    """The level of the highest re-rate for an ineligible reason; empty if there is none.

    A re-rate for another reason holds the unit up, and that energy earns only its LMP.
    """
    return grid.align(highest_cards.filter(market="RTM", counts=False), "pmin_mw")


@determinant("§30.7.10.2", R)
def ifm_min_load_mw(pmin_mw: Expr, ifm_card_mw: Expr, ifm_mw: Expr, is_battery: Flag) -> Expr:
    """Minimum load day-ahead: PMin, or a re-rate that the IFM knew.

    A re-rate adds cost only for MW that were scheduled or dispatched.
    """
    return pl.max_horizontal(pmin_mw, pl.when(~is_battery).then(ifm_card_mw.clip(upper_bound=ifm_mw)))


@determinant("§30.7.10.2")
def rt_min_load_mw(
    ifm_min_load_mw: Expr,
    rt_pmin_mw: Expr,
    changed_configuration: Flag,
    rt_card_mw: Expr,
    rtd_mw: Expr,
    is_battery: Flag,
) -> Expr:
    """Minimum load in real time: the day ahead's or its new configuration's, or a re-rate as far as dispatched."""
    floor_mw = pl.when(changed_configuration).then(rt_pmin_mw).otherwise(ifm_min_load_mw)
    return pl.max_horizontal(floor_mw, pl.when(~is_battery).then(rt_card_mw.clip(upper_bound=rtd_mw)))


@determinant("§11.8.2.1.5")
def self_schedule_mw(ifm_self_schedule_mw: Expr, ifm_ineligible_card_mw: Expr, is_battery: Flag) -> Expr:
    """The day-ahead self-schedule, or a re-rate for an ineligible reason, which acts as one."""
    return pl.max_horizontal(ifm_self_schedule_mw, pl.when(~is_battery).then(ifm_ineligible_card_mw))


@determinant("§11.5.5", R, only="outages", otherwise=EMPTY)
def rerate_ramp_mw(
    grid: Grid, intervals: DataFrame, rerate_cards: DataFrame, rtd_mw: Expr, rt_unit: Internal, ramp_mw_per_minute: Expr
) -> Expr:
    """The level that the ramp to or from a re-rate requires; empty away from one.

    The ramp to or from a re-rate follows the ramp rate, and is derate energy at the RTD price.
    """
    cards = rerate_cards.filter(COUNTS).with_columns(mw="pmin_mw")
    return events.ramp_level(grid, intervals, cards, rtd_mw, rt_unit, ramp_mw_per_minute)
