"""Which outage cards count as re-rates (§9.3.3(5))."""

import polars as pl
from polars import DataFrame

from schemas import calendar
from schemas.tables import curtailments
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import events, outputs
from transforms.core.exact import above, at_most
from transforms.core.fleet import UNIT_DAY
from transforms.core.grid import Grid
from transforms.graph import R, rule, step

CLASS_OF_REASON = {
    "AMBIENT_DUE_TO_TEMP": "ambient",
    "AMBIENT": "ambient",
    "PLANT_TROUBLE": "mechanical",
    "PLANT_MAINTENANCE": "mechanical",
    "MECHANICAL": "mechanical",
    "ENVIRONMENTAL_RESTRICTIONS": "environmental",
    "ENVIRONMENTAL": "environmental",
}
COUNTS = pl.col("classification").is_in(sorted(set(CLASS_OF_REASON.values())))
_CARD_MW = pl.col("pmin_mw")
_TOUCHES_DAY = (pl.col("hi") > pl.col("first_slot")) & (pl.col("lo") < pl.col("end_slot"))


@step("§9.3.3")
def outage_cards(grid: Grid, outages: DataFrame) -> DataFrame:
    """The cards in force on or next to each day. One with no configuration holds for the plant in any."""
    registered = grid.units.select(*UNIT_DAY, "unit", registered_pmin_mw="pmin_mw", registered_pmax_mw="pmax_mw")
    own = curtailments.with_sums(outages.join(registered, on="resource_id", how="semi"))
    cards = events.near_each_day(grid, own).join(registered, on=UNIT_DAY, how="left", nulls_equal=True)
    of_configuration = pl.when(pl.col("config_id").is_not_null()).then("unit")
    return cards.with_columns(misnamed=pl.col("unit").is_null(), unit=of_configuration, on_day=_TOUCHES_DAY)


@step("§9.3.3(5)", R, reads=["ifm_close_hour"])
def rerate_cards(outage_cards: DataFrame, values: TariffValues) -> DataFrame:
    """The cards with a pmin_mw, each with its class. One holds from its start or its submission, if that is later.

    The IFM knew a card that was submitted by 10:00 on the day before, or that has no time of submission.
    """
    close = calendar.pacific_time(calendar.days_after(pl.col("trading_day"), -1), values.whole("ifm_close_hour"))
    cards = (
        outage_cards.filter(~pl.col("misnamed"), _CARD_MW.is_not_null())
        .with_columns(classification=classification(), known_to_ifm=(pl.col("submitted_at") <= close).fill_null(True))
        .sort("trading_day", "resource_id", "outage_id", "start")
        .with_row_index("card")
    )
    return events.with_event_slots(cards.with_columns(start=pl.max_horizontal("start", "submitted_at")))


@rule("§9.3.3(5)", R, part_of=["rerate_cards"])
def classification() -> pl.Expr:
    """Only ambient temperature, mechanical outages and environmental rules may raise minimum load.

    PLANT_TROUBLE and PLANT_MAINTENANCE are outages of mechanical equipment.
    """
    reason = pl.col("reason").str.to_uppercase().str.replace_all(r"[\s-]+", "_")
    return (
        pl.when(at_most(_CARD_MW, pl.col("registered_pmin_mw")))
        .then(pl.lit("not_an_increase"))
        .when(above(_CARD_MW, pl.col("registered_pmax_mw")))
        .then(pl.lit("above_pmax"))
        .otherwise(reason.replace_strict(CLASS_OF_REASON, default="ineligible_reason", return_dtype=pl.String))
    )


@step("§9.3.3(5)", writes=["findings"], only="outages")
def card_findings(outage_cards: DataFrame, rerate_cards: DataFrame, outages: DataFrame) -> Results:
    """A warning for each re-rate that does not count, and an error for a card on an unknown configuration."""
    if outage_cards.is_empty():
        return {}
    cards, misnamed = rerate_cards.filter("on_day"), outage_cards.filter("misnamed", "on_day")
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
        _never_closed(outage_cards.filter("on_day", ~pl.col("misnamed")), outages),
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
