"""Outage cards and exceptional dispatches: events with an identifier, which may fall between five-minute marks."""

from datetime import date

import polars as pl

from schemas.calendar import days_after, trading_day_of
from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing

MITIGATED_REASONS = (
    "non_competitive_constraint",
    "ancillary_service_ramp",
    "minimum_dispatchable_level",
    "delta_dispatch",
)
DISPATCH_REASONS = (*MITIGATED_REASONS, "constraint", "system_emergency", "testing", "other")


class Outages(Model):
    """Outage cards: re-rates of PMin and derates of PMax (§9.3.3). One card may have several rows."""

    outage_id: str = column("The card's identifier")
    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = column("End of the span, which is excluded; empty while the outage is open", optional=True)
    reason: str = column("The nature of work, such as AMBIENT_DUE_TO_TEMP or PLANT_TROUBLE")
    pmin_mw: float = common.mw("Re-rated minimum load", signed=True, optional=True)
    pmax_mw: float = common.mw("Derated PMax: what is left, not what is lost", signed=True, optional=True)
    submitted_at: Time = column("When the card was submitted", optional=True)
    status: str = common.status()
    config_id: str = common.config_id()
    segment: str = column(
        "Names a part of the card, so that a later row replaces that part and not the whole", optional=True
    )
    curtailed_mw: float = common.mw("What this card takes off PMax, if it adds up with concurrent cards", optional=True)
    reported_on: date = column("The trade date of the CAISO outage report that the row comes from", optional=True)


class ExceptionalDispatches(Model):
    """Manual dispatch instructions (§34.11, §39.10)."""

    dispatch_id: str = column("The dispatch's identifier")
    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    mw: float = common.mw("The level instructed", signed=True)
    reason: str = column("Why it was issued, which decides mitigation", choices=DISPATCH_REASONS)
    direction: str = column("Whether it holds the unit up or down", choices=("up", "down"), default="up")
    status: str = common.status()
    constraint_id: str = column("With reason constraint: the transmission constraint", optional=True)


# The ramp to or from an event may lie in the day before or after it.
_WITH_RAMPS = (days_after(trading_day_of(pl.col("start")), -1), days_after(trading_day_of(pl.col("end")), 1))
_NAMES_ITS_CONSTRAINT = Rule(
    "constraint_id",
    (pl.col("reason") != "constraint") | pl.col("constraint_id").is_not_null(),
    "name the constraint in constraint_id, or give the reason non_competitive_constraint or other",
)
_SAYS_WHAT_IS_LEFT = Rule(
    "pmax_mw",
    pl.col("curtailed_mw").is_null() | pl.col("pmax_mw").is_not_null(),
    "with curtailed_mw, also give pmax_mw: what this card alone leaves",
)


TABLES = (
    InputTable(
        "outages",
        Outages,
        Timing.MINUTES,
        ("outage_id",),
        by_id=True,
        affects=_WITH_RAMPS,
        rules=(_SAYS_WHAT_IS_LEFT,),
    ),
    InputTable(
        "exceptional_dispatches",
        ExceptionalDispatches,
        Timing.MINUTES,
        ("dispatch_id",),
        by_id=True,
        affects=_WITH_RAMPS,
        rules=(_NAMES_ITS_CONSTRAINT,),
    ),
)
