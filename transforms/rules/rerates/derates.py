"""The capacity that outages leave (§9.3.3)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core import events
from transforms.core.exact import above, at_most
from transforms.core.grid import Grid
from transforms.graph import EMPTY, Flag, Internal, R, Word, determinant, step, warning


@determinant("§9.3.3", R, only="outages", otherwise=EMPTY)
def derate_mw(grid: Grid, intervals: DataFrame, outage_cards: DataFrame, ifm_unit: Internal, rt_unit: Internal) -> Expr:
    """The lowest PMax of the cards in force, whatever their reason; empty if there is none.

    A derate of the configuration that a unit has left limits it to the top of the one that it is in.
    """
    card_mw, applies = pl.col("pmax_mw"), events.applies_to(rt_unit)
    cards = outage_cards.filter(~pl.col("misnamed"), card_mw.is_not_null())
    limit_mw = pl.when(applies).then(card_mw).otherwise(pl.max_horizontal(card_mw, grid.of_unit("pmax_mw", rt_unit)))
    placed = grid.at(events.in_force(grid, cards, "pmax_mw", "unit"), intervals)
    lowest = (
        placed.filter(applies | events.applies_to(ifm_unit)).with_columns(mw=limit_mw).group_by("row").agg(pl.min("mw"))
    )
    return grid.align(lowest, "mw")


@determinant("§11.5.5", R)
def at_zero_unasked(pmin_mw: Expr, ifm_mode: Word, rtm_mode: Word, iso_off: Flag) -> Flag:
    """A scheduled unit at zero, with no shut-down by the ISO, is on outage."""
    return (pmin_mw > 0) & (ifm_mode == "generating") & (rtm_mode == "off") & ~iso_off


@determinant("§9.3.3")
def available_mw(at_zero_unasked: Flag, derate_mw: Expr, pmax_mw: Expr) -> Expr:
    """PMax, or the lowest derate in force."""
    return pl.when(at_zero_unasked).then(0.0).otherwise(pl.coalesce(derate_mw, pmax_mw))


@warning()
def went_off(at_zero_unasked: Flag, derate_mw: Expr, pmax_mw: Expr) -> Flag:
    """Dispatched to zero {when} from a day-ahead schedule, with no derate and no iso_off row. That is settled as an
    outage, outside recovery. If the ISO shut it down, add an iso_off row to commitments."""
    return at_zero_unasked & above(pl.coalesce(derate_mw, pmax_mw), 0)


@step("§11.8.2.1.3", R)
def intake_cards(outage_cards: DataFrame) -> DataFrame:
    """A card limits pumping to its pmin_mw or, if it has none and takes a generator's PMax to zero, stops it."""
    generates = above(pl.col("registered_pmax_mw"), 0)
    wholly_out = at_most(pl.col("pmax_mw"), 0) & pl.col("pmin_mw").is_null() & generates
    return outage_cards.with_columns(limit_mw=pl.when(wholly_out).then(0.0).otherwise("pmin_mw")).drop_nulls("limit_mw")


@determinant("§11.8.2.1.3", only="is_pump", otherwise=EMPTY)
def pump_limit_mw(grid: Grid, intake_cards: DataFrame) -> Expr:
    """The level to which an outage limits the resource's pumping; empty if none does."""
    return grid.align(
        events.in_force(grid, intake_cards, "limit_mw").group_by("row").agg(pl.max("limit_mw")), "limit_mw"
    )


@determinant("§9.3.3", R, only="is_battery", otherwise=EMPTY)
def charging_limit_mw(grid: Grid, intake_cards: DataFrame, rt_card_mw: Expr) -> Expr:
    """The level to which an outage limits a battery's charging; empty if none does.

    A card that takes a battery's PMax to zero and gives no PMin stops its charging too.
    """
    return pl.max_horizontal(rt_card_mw, pump_limit_mw(grid, intake_cards.filter(pl.col("pmin_mw").is_null())))
