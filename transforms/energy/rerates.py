"""Outage cards: which re-rates count (§9.3.3(5)), and the minimum load and PMax that they leave in force."""

from dataclasses import dataclass

import polars as pl

from schemas import calendar, curtailments
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.energy import events
from transforms.energy.levels import Levels
from transforms.energy.terms import (
    AVAILABLE_MW,
    CHANGED_CONFIGURATION,
    IFM_MIN_LOAD_MW,
    IFM_MW,
    IS_BATTERY,
    ISO_OFF,
    PMIN_MW,
    RT_PMIN_MW,
    RTD_MW,
    SELF_SCHEDULE_MW,
)
from transforms.exact import above, at_most, is_zero
from transforms.fleet import UNIT_DAY
from transforms.grid import Grid

CLASS_OF_REASON = {
    "AMBIENT_DUE_TO_TEMP": "ambient",
    "AMBIENT": "ambient",
    "PLANT_TROUBLE": "mechanical",
    "PLANT_MAINTENANCE": "mechanical",
    "MECHANICAL": "mechanical",
    "ENVIRONMENTAL_RESTRICTIONS": "environmental",
    "ENVIRONMENTAL": "environmental",
}
_CLASSIFICATION, _CARD_MW = pl.col("classification"), pl.col("pmin_mw")
COUNTS = _CLASSIFICATION.is_in(sorted(set(CLASS_OF_REASON.values())))
_INELIGIBLE = _CLASSIFICATION == "ineligible_reason"
_IN_FORCE_FROM = pl.max_horizontal("start", "submitted_at")


@dataclass(frozen=True)
class Rerates:
    intervals: pl.DataFrame
    cards: pl.DataFrame
    """The rows with a pmin_mw that touch each day, numbered by `card`."""
    results: Results


def apply_rerates(tables: Tables, levels: Levels, values: TariffValues) -> Rerates:
    grid = levels.grid
    registered = grid.units.select(*UNIT_DAY, "unit", registered_pmin_mw="pmin_mw", registered_pmax_mw="pmax_mw")
    own = tables["outages"].join(registered, on="resource_id", how="semi")
    outages = events.near_each_day(grid, curtailments.with_sums(own))
    outages = outages.join(registered, on=UNIT_DAY, how="left", nulls_equal=True)
    touches_day = (pl.col("hi") > pl.col("first_slot")) & (pl.col("lo") < pl.col("end_slot"))
    misnamed = outages.filter(pl.col("unit").is_null(), touches_day)
    outages = outages.drop_nulls("unit").with_columns(unit=pl.when(pl.col("config_id").is_not_null()).then("unit"))
    cards = (
        outages.drop_nulls("pmin_mw")
        .with_columns(classification=classification(), known_to_ifm=_known_to_ifm(values), on_day=touches_day)
        .sort("trading_day", "resource_id", "outage_id", "start")
        .with_row_index("card")
    )
    intervals = _with_minimum_loads(_with_cards(grid, levels.intervals, cards))
    intervals = _with_derates(grid, intervals, outages)
    cards = cards.filter("on_day")
    results = outputs.merge(
        _card_findings(cards, misnamed),
        _never_closed(outages.filter(touches_day), tables["outages"]),
        grid.warn(
            intervals,
            pl.col("went_off"),
            "went_off",
            "Dispatched to zero {when} from a day-ahead schedule, with no derate and no iso_off row. That is settled "
            "as an outage, outside recovery. If the ISO shut it down, add an iso_off row to commitments.",
        ),
    )
    return Rerates(intervals, cards, results)


def classification() -> pl.Expr:
    """Only ambient temperature, mechanical outages and environmental rules may raise minimum load (§9.3.3(5))."""
    reason = pl.col("reason").str.to_uppercase().str.replace_all(r"[\s-]+", "_")
    return (
        pl.when(at_most(_CARD_MW, pl.col("registered_pmin_mw")))
        .then(pl.lit("not_an_increase"))
        .when(above(_CARD_MW, pl.col("registered_pmax_mw")))
        .then(pl.lit("above_pmax"))
        .otherwise(reason.replace_strict(CLASS_OF_REASON, default="ineligible_reason", return_dtype=pl.String))
    )


def _known_to_ifm(values: TariffValues) -> pl.Expr:
    close = calendar.pacific_time(calendar.days_after(pl.col("trading_day"), -1), values.whole("ifm_close_hour"))
    return (pl.col("submitted_at") <= close).fill_null(True)


def _with_cards(grid: Grid, intervals: pl.DataFrame, cards: pl.DataFrame) -> pl.DataFrame:
    """The highest card of each kind in each interval. A card holds from its start or its submission, if later."""
    cards = events.with_event_slots(cards.with_columns(start=_IN_FORCE_FROM))
    placed = events.in_force(grid, cards, "card", "pmin_mw", "classification", "known_to_ifm", "unit")
    placed = placed.hstack(intervals.select("ifm_unit", "rt_unit")[placed["row"]])
    placed = placed.sort("pmin_mw", "card", descending=[True, False])
    day_ahead, real_time = pl.col("known_to_ifm") & events.applies_to("ifm_unit"), events.applies_to("rt_unit")
    kinds = {
        "ifm_card": COUNTS & day_ahead,
        "rt_card": COUNTS & real_time,
        "ifm_ineligible": _INELIGIBLE & day_ahead,
        "rt_ineligible": _INELIGIBLE & real_time,
    }
    for name, kind in kinds.items():
        highest = placed.filter(kind).unique("row", keep="first")
        columns = highest.select("row", pl.col("card").alias(name), _CARD_MW.alias(f"{name}_mw"))
        intervals = intervals.with_columns(grid.align(columns))
    ramps = events.ramp_levels(grid, intervals, cards.filter(COUNTS).with_columns(mw=_CARD_MW))
    return intervals.with_columns(grid.align(ramps.rename({"ramp_mw": "rerate_ramp_mw"})))


def _with_minimum_loads(intervals: pl.DataFrame) -> pl.DataFrame:
    """A re-rate raises minimum load only as far as the unit was scheduled or dispatched [R]."""

    def raised(registered_mw: pl.Expr, card: str, level_mw: pl.Expr) -> pl.Expr:
        card_mw = pl.when(~IS_BATTERY).then(pl.col(card))
        return pl.max_horizontal(registered_mw, pl.when(card_mw > level_mw).then(level_mw).otherwise(card_mw))

    real_time_floor = pl.when(CHANGED_CONFIGURATION).then(RT_PMIN_MW).otherwise(IFM_MIN_LOAD_MW)
    # An ineligible card still holds the unit up, but as a self-schedule, so its energy earns only the LMP [R].
    self_schedule = pl.when(IS_BATTERY).then(SELF_SCHEDULE_MW)
    return intervals.with_columns(
        ifm_min_load_mw=raised(PMIN_MW, "ifm_card_mw", IFM_MW),
        self_schedule_mw=self_schedule.otherwise(pl.max_horizontal(SELF_SCHEDULE_MW, "ifm_ineligible_mw")),
    ).with_columns(rt_min_load_mw=raised(real_time_floor, "rt_card_mw", RTD_MW))


def _with_derates(grid: Grid, intervals: pl.DataFrame, outages: pl.DataFrame) -> pl.DataFrame:
    placed = events.in_force(grid, outages, "pmax_mw", "unit")
    placed = placed.hstack(intervals.select("ifm_unit", "rt_unit")[placed["row"]])
    # A card on the configuration that it has left still limits the unit: to the top of the one that it is in.
    left_at_mw = pl.when(pl.col("pmax_mw").is_not_null()).then(
        pl.max_horizontal("pmax_mw", grid.of_unit("pmax_mw", "rt_unit"))
    )
    lowest = (
        placed.filter(events.applies_to("rt_unit") | events.applies_to("ifm_unit"))
        .with_columns(limit_mw=pl.when(events.applies_to("rt_unit")).then("pmax_mw").otherwise(left_at_mw))
        .group_by("row")
        .agg(derate_mw=pl.col("limit_mw").min(), on_outage=pl.len() > 0)
    )
    # A scheduled unit that is at zero without the ISO's instruction has, in effect, an outage [R].
    at_zero = (PMIN_MW > 0) & above(IFM_MW, 0) & is_zero(RTD_MW) & ~ISO_OFF
    return (
        intervals.with_columns(grid.align(lowest))
        .with_columns(
            pl.col("on_outage").fill_null(False), available_mw=pl.coalesce("derate_mw", grid.of_unit("pmax_mw"))
        )
        .with_columns(went_off=at_zero & above(AVAILABLE_MW, 0))
        .with_columns(available_mw=pl.when(at_zero).then(0.0).otherwise(AVAILABLE_MW))
    )


def _card_findings(cards: pl.DataFrame, misnamed: pl.DataFrame) -> Results:
    card = pl.format("Card {} re-rates PMin to {} MW", "outage_id", outputs.figure(_CARD_MW))
    pmin, pmax = (outputs.figure(pl.col(f"registered_{limit}_mw")) for limit in ("pmin", "pmax"))
    why_not = {
        "not_an_increase": pl.format("{}, which is not above the registered {} MW. It is ignored.", card, pmin),
        "above_pmax": pl.format("{}, which is above the PMax of {} MW. It is ignored.", card, pmax),
        "ineligible_reason": pl.format(
            "{} for {}, which is not ambient, mechanical or environmental (§9.3.3(5)). That energy earns only its LMP.",
            card,
            "reason",
        ),
    }
    unknown = pl.format("Card {} names configuration {}, which is not in configurations.", "outage_id", "config_id")
    return outputs.merge(
        *(outputs.warning(cards.filter(classification=name), f"rerate_{name}", why) for name, why in why_not.items()),
        outputs.error(misnamed, "unknown_configuration", unknown),
    )


def _never_closed(outages: pl.DataFrame, every_row: pl.DataFrame) -> Results:
    """The outage report drops some cards without ever giving their end."""
    reported_on = pl.col("reported_on")
    is_missed = pl.col("trading_day").is_in(every_row["reported_on"].drop_nulls().unique().implode())
    dropped = outages.filter(pl.col("end").is_null(), reported_on < pl.col("trading_day"), is_missed)
    message = pl.format(
        "Card {} was open in the outage report of {}, and is not in this day's. It is taken as still in force. If it "
        "had ended, give the card in outages with its end.",
        *("outage_id", reported_on),
    )
    return outputs.warning(dropped, "outage_never_closed", message)
