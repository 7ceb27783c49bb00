"""Capacity obligations and designations under the Capacity Procurement Mechanism (§43A)."""

from datetime import date

import polars as pl

from schemas.inputs import common
from schemas.tables.columns import Model, column
from schemas.tables.input_table import InputTable, Rule, Timing

CPM_KINDS = (
    "local_annual",
    "local_monthly",
    "collective",
    "system",
    "significant_event",
    "exceptional_dispatch",
    "retirement",
    "flexible",
)
DEFICIENCY_KINDS = ("local_annual", "local_monthly", "system", "flexible")


class Capacity(Model):
    """Resource adequacy and RMR capacity, and offers into a competitive solicitation."""

    resource_id: str = common.resource_id()
    kind: str = column("The kind of capacity", choices=("ra", "rmr", "csp_offer"))
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    mw: float = common.mw("The resource's whole capacity of this kind")


class CpmDesignations(Model):
    """CPM designations, accepted or declined (§43A.2). One whose MW change has a row for each stretch of days."""

    designation_id: str = column("The designation's identifier")
    resource_id: str = common.resource_id()
    kind: str = column("The need that it meets", choices=CPM_KINDS)
    status: str = column(
        "cancelled takes it back", choices=("accepted", "declined", "cancelled"), synonyms={"canceled": "cancelled"}
    )
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    mw: float = common.mw("Designated capacity")
    usd_per_kw_month: float = column("The offer price, $/kW-month", optional=True, ge=0, le=1_000)
    tac_area: str = column(
        "The TAC area whose load bears the cost, or several joined by +; empty is all", optional=True
    )
    need: str = column(
        "Exceptional dispatch: the reliability need, which sets the term (§43A.3.6)",
        choices=("system", "non_system"),
        optional=True,
    )
    needed_mw: float = common.mw("Exceptional dispatch: what the engineering assessment found needed", optional=True)
    inflexible_mw: float = common.mw("Flexible: capacity below PMin that cannot count as flexible", optional=True)


class CpmApprovedPrices(Model):
    """Resource-specific CPM prices that FERC approved (§43A.4.1.1.1)."""

    resource_id: str = common.resource_id()
    approved_on: date = column("The day of FERC's order")
    usd_per_kw_year: float = column("The approved price, $/kW-year", ge=0, le=12_000)
    filed_on: date = column(
        "The day of the cost filing; with it, the price can reach back before the order", optional=True
    )


class CpmAvailability(Model):
    """Monthly availability, for designations that are paid under Appendix F, Schedule 6."""

    resource_id: str = common.resource_id()
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    availability_percent: float = column("The month's availability, from 0 to 100", ge=0, le=100)


class CpmDeficiencies(Model):
    """Shortfalls in the plans of all load serving entities, by which §43A.8.1, .2, .4 and .8 allocate costs."""

    sc_id: str = common.sc_id()
    kind: str = column("The kind of designation that the shortfall leads to", choices=DEFICIENCY_KINDS)
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    deficiency_mw: float = common.mw("Requirement less capacity shown; a surplus is negative", signed=True)
    added_mw: float = common.mw("Capacity added since, in a revised plan", default=0.0)
    tac_area: str = column("The TAC area; needed for a local deficiency", optional=True)
    lse_id: str = column("The load serving entity, if the coordinator has several", optional=True)
    authority: str = column("Flexible: the entity's Local Regulatory Authority", optional=True)
    net_of_credits: bool = column("It already allows for credits from earlier designations (§43A.9(e))", default=False)


class CpmLoadShares(Model):
    """Every coordinator's load under §40.3.2, by which §43A.8.3 allocates the cost of a collective deficiency."""

    sc_id: str = common.sc_id()
    tac_area: str = column("The TAC area")
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    load_mw: float = common.mw("Its load in the area, which sets its proportionate share")
    added_mw: float = common.mw("Local capacity that it added after the market notice (§43A.2.2.1)", default=0.0)


def _only_for(kind: str, name: str) -> Rule:
    return Rule(name, pl.col(name).is_null() | (pl.col("kind") == kind), f"{name} goes only with kind {kind}")


_DESIGNATION_RULES = (
    _only_for("exceptional_dispatch", "need"),
    _only_for("exceptional_dispatch", "needed_mw"),
    _only_for("flexible", "inflexible_mw"),
)
_FILED_FIRST = Rule("filed_on", pl.col("filed_on") <= pl.col("approved_on"), "filed_on must not be after approved_on")
_IS_A_PERCENTAGE = Rule(
    "availability_percent",
    ~pl.col("availability_percent").is_between(0, 1, closed="right"),
    "give a percentage such as 97, not a share such as 0.97; for 1% or less give 0, which pays the same",
)
_LOCAL_HAS_AN_AREA = Rule(
    "tac_area",
    ~pl.col("kind").is_in(["local_annual", "local_monthly"]) | pl.col("tac_area").is_not_null(),
    "name the TAC area of a local deficiency",
)

TABLES = (
    InputTable("capacity", Capacity, Timing.DAYS, ("resource_id", "kind")),
    InputTable(
        "cpm_designations", CpmDesignations, Timing.DAYS, ("designation_id",), by_id=True, rules=_DESIGNATION_RULES
    ),
    InputTable(
        "cpm_approved_prices",
        CpmApprovedPrices,
        Timing.ALWAYS,
        ("resource_id", "approved_on"),
        rules=(_FILED_FIRST,),
        ledger_only=True,
    ),
    InputTable(
        "cpm_availability", CpmAvailability, Timing.DAYS, ("resource_id",), rules=(_IS_A_PERCENTAGE,), ledger_only=True
    ),
    InputTable(
        "cpm_deficiencies",
        CpmDeficiencies,
        Timing.DAYS,
        ("sc_id", "lse_id", "kind", "tac_area"),
        rules=(_LOCAL_HAS_AN_AREA, _only_for("flexible", "authority")),
        ledger_only=True,
    ),
    InputTable("cpm_load_shares", CpmLoadShares, Timing.DAYS, ("sc_id", "tac_area"), ledger_only=True),
)
