"""Breaches of the rules of conduct (§37), and what is needed to hand their proceeds out."""

from datetime import date
from typing import Any

import polars as pl

from schemas.calendar import FIRST_TRADING_DAY, trading_day_of
from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing

SANCTION_SECTIONS = {
    "operating_order": "§37.2.1.2",
    "load_curtailment": "§37.2.2.2",
    "maintenance_practice": "§37.2.3.2",
    "ra_availability": "§37.2.4.2",
    "infeasible_bid": "§37.3.1.2",
    "late_outage_report": "§37.4.1.2",
    "unapproved_outage": "§37.4.2.2",
    "late_outage_explanation": "§37.4.3.2",
    "inaccurate_information": "§37.5.1.2",
    "late_information": "§37.6.1.2",
    "late_investigation_response": "§37.6.2.2",
    "late_self_audit": "§37.6.3.2",
    "late_audit_material": "§37.6.3.2",
}
ORDER_KINDS, OUTAGE_KINDS, INFORMATION_KINDS = (
    tuple(kind for kind, section in SANCTION_SECTIONS.items() if section.startswith(rule))
    for rule in ("§37.2", "§37.4", "§37.6")
)
PER_DAY_KINDS = ("late_outage_explanation", *INFORMATION_KINDS)
PER_UNIT_KINDS = ("ra_availability", "late_outage_report")

GENERAL_EXCUSES = {
    "uncontrollable_force": "§37.9.2.1",
    "safety": "§37.9.2.2",
    "emergency": "§37.9.2.3",
    "conflicting_directive": "§37.9.2.4",
}
EXCUSES = GENERAL_EXCUSES | {"deviation_penalty": "§37.3.2, §37.4.4", "payment_eliminated": "§37.3.2"}


def _participant_id() -> Any:
    return column("The market participant, if it is not the coordinator itself", optional=True)


def _day(description: str) -> Any:
    return column(description, optional=True)


def _appeal() -> Any:
    return column(
        "An appeal to FERC (§37.8.10): pending tolls the penalty, upheld lets it stand, waived removes it",
        choices=("pending", "upheld", "waived"),
        optional=True,
    )


def _year() -> Any:
    return column("The calendar year", ge=FIRST_TRADING_DAY.year, le=2200)


class MeterErrors(Model):
    """Who found an error in meter data, and whether CAISO re-ran the market (§37.11). Its MWh come from meter."""

    error_id: str = column("The error's identifier")
    resource_id: str = common.resource_id()
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    found_by: str = column("Who found it", choices=("sc", "caiso"), synonyms={"iso": "caiso"})
    rerun: bool = column("Whether CAISO re-ran the settlement")
    status: str = common.status()
    participant_id: str = _participant_id()
    service_area: str = column("The utility service area, as named in ufe_shares", optional=True)
    discovered_on: date = _day("When it was discovered (§37.10.1); empty is the day of the correction")
    investigated_on: date = _day("When CAISO's investigation began")
    assessed_on: date = _day("When CAISO first assessed the penalty")
    excuse: str = column("What excuses it (§37.9.2)", choices=tuple(GENERAL_EXCUSES), optional=True)
    appeal: str = _appeal()


class Violations(Model):
    """Breaches of §37.2 to §37.6 other than meter errors. List the earlier ones too: they decide the step."""

    violation_id: str = column("The violation's identifier")
    kind: str = column("The rule that was broken", choices=tuple(SANCTION_SECTIONS))
    trading_day: date = column("The day of the violation; for a sanction by the day, the day on which it was due")
    resource_id: str = column("The resource, as named in resources, if it is about one", optional=True)
    sc_id: str = column("The scheduling coordinator; needed if there is no resource", optional=True)
    participant_id: str = _participant_id()
    occurred_at: Time = column("Puts one day's violations in order, which can decide their steps", optional=True)
    received_on: date = _day("For a sanction by the day: when CAISO had it all, or the last day to count so far")
    mwh: float = column(
        "operating_order: energy not delivered, MWh. infeasible_bid: unavailable reserve, MW times hours",
        optional=True,
        ge=0,
        le=common.MAX_MW * 25,
    )
    usd_per_mwh: float = common.usd_per_mwh("The LMP of that energy, or the price of that reserve", optional=True)
    system_emergency: bool = column("Whether it fell in a system emergency (§37.2.5, §37.4.4)", default=False)
    enhancement_approved: bool = column("FERC approved tripling beyond the daily limit (§37.2.5)", default=False)
    manual_instruction: bool = column("CAISO gave a separate, non-automated instruction (§37.2.5)", default=True)
    small_intermittent: bool = column("An intermittent resource's outage of 1 to 10 MW (§9.3.10.3.1(b))", default=False)
    excuse: str = column("What excuses it (§37.9.2, §37.3.2, §37.4.4)", choices=tuple(EXCUSES), optional=True)
    excused_days: int = column(
        "For a sanction by the day: the late days that are excused, if not all (§37.9.2.1)", optional=True, ge=0
    )
    review_sought_on: date = _day("When FERC was asked to review the duty to provide the information (§37.6.4)")
    review_decided_on: date = _day("When FERC resolved that review")
    discovered_on: date = _day("When it was discovered (§37.10.1)")
    investigated_on: date = _day("When CAISO's investigation began")
    assessed_on: date = _day("When CAISO first assessed the sanction")
    appeal: str = _appeal()
    ferc_usd: float = common.usd("The amount that FERC set in place of the tariff's (§37.9.1)", optional=True)
    status: str = common.status()


class UfeShares(Model):
    """Every coordinator's share of unaccounted-for energy. Without it no market adjustment is returned (§37.11)."""

    sc_id: str = common.sc_id()
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    share: float = column("Its share on each day, in any unit: only the proportions count", ge=0, le=common.MAX_USD)
    service_area: str = column("The utility service area; empty serves the errors that name none", optional=True)


class GmcPayments(Model):
    """The grid management charge that every market participant paid in a year, by coordinator (§37.9.4)."""

    year: int = _year()
    sc_id: str = common.sc_id()
    gmc_usd: float = common.usd("Grid management charge paid")
    participant_id: str = _participant_id()
    penalized: bool = column("It was assessed a penalty that year which is not settled here", default=False)


class TrustAccounts(Model):
    """The penalty trust account of a year (§37.9.4). A year's proceeds are distributed once it has a row."""

    year: int = _year()
    interest_usd: float = common.usd("Interest earned")
    other_penalties_usd: float = common.usd("Penalties collected that are not settled here", optional=True)
    distributed_on: date = _day("The day on which to book the payments; empty is the year's last")


def _not_before(later: str, earlier: str) -> Rule:
    return Rule(later, pl.col(later) >= pl.col(earlier), f"{later} must not be before {earlier}")


def _needed(name: str, *kinds: str) -> Rule:
    return Rule(name, ~_KIND.is_in(kinds) | pl.col(name).is_not_null(), f"give {name} for {', '.join(kinds)}")


def _only_for(name: str, is_set: pl.Expr, *kinds: str) -> Rule:
    return Rule(name, ~is_set | _KIND.is_in(kinds), f"this {name} goes only with {', '.join(kinds)}")


def _given(name: str) -> pl.Expr:
    return pl.col(name).is_not_null()


def _enforcement_rules(first_day: str) -> tuple[Rule, ...]:
    days = (first_day, "discovered_on", "investigated_on", "assessed_on")
    return tuple(_not_before(later, earlier) for at, later in enumerate(days) for earlier in days[:at])


_KIND, _EXCUSE, _DAY = pl.col("kind"), pl.col("excuse"), pl.col("trading_day")
_VIOLATION_RULES = (
    Rule("trading_day", _DAY >= FIRST_TRADING_DAY, f"days before {FIRST_TRADING_DAY} are not settled"),
    Rule("sc_id", _given("sc_id") | _given("resource_id"), "give sc_id or resource_id"),
    Rule("occurred_at", trading_day_of(pl.col("occurred_at")) == _DAY, "occurred_at must fall on trading_day"),
    _needed("resource_id", *PER_UNIT_KINDS),
    _needed("received_on", *PER_DAY_KINDS),
    _needed("mwh", "infeasible_bid"),
    Rule("usd_per_mwh", _given("mwh") == _given("usd_per_mwh"), "give mwh and usd_per_mwh together"),
    _only_for("mwh", _given("mwh"), "operating_order", "infeasible_bid"),
    _only_for("received_on", _given("received_on"), *PER_DAY_KINDS),
    _only_for("excused_days", _given("excused_days"), *PER_DAY_KINDS),
    _only_for("review_sought_on", _given("review_sought_on"), *INFORMATION_KINDS),
    _only_for("small_intermittent", pl.col("small_intermittent"), "late_outage_report"),
    _only_for("excuse", _EXCUSE == "deviation_penalty", "infeasible_bid", *OUTAGE_KINDS),
    _only_for("excuse", _EXCUSE == "payment_eliminated", "infeasible_bid"),
    Rule(
        "excuse",
        (_EXCUSE != "emergency") | ~_KIND.is_in(["operating_order", "load_curtailment"]),
        "an emergency does not excuse acting against an operating order (§37.9.2.3)",
    ),
    Rule(
        "enhancement_approved",
        ~pl.col("enhancement_approved") | pl.col("system_emergency"),
        "only a violation in a system_emergency is enhanced",
    ),
    Rule("review_sought_on", _given("review_sought_on") | ~_given("review_decided_on"), "say when review was sought"),
    _not_before("received_on", "trading_day"),
    _not_before("review_decided_on", "review_sought_on"),
    Rule("ferc_usd", pl.col("ferc_usd") > 0, "if FERC removed the sanction, give the appeal as waived"),
    *_enforcement_rules("trading_day"),
)
_AFTER_THE_YEAR = Rule(
    "distributed_on", pl.col("distributed_on").dt.year() > pl.col("year"), "proceeds are paid after the year's end"
)

TABLES = (
    InputTable(
        "meter_errors", MeterErrors, Timing.DAYS, ("error_id",), by_id=True, rules=_enforcement_rules("first_day")
    ),
    InputTable(
        "violations", Violations, Timing.ALWAYS, ("violation_id",), by_id=True, rules=_VIOLATION_RULES, ledger_only=True
    ),
    InputTable("ufe_shares", UfeShares, Timing.DAYS, ("sc_id", "service_area"), ledger_only=True),
    InputTable("gmc_payments", GmcPayments, Timing.ALWAYS, ("year", "sc_id", "participant_id"), ledger_only=True),
    InputTable("trust_accounts", TrustAccounts, Timing.ALWAYS, ("year",), rules=(_AFTER_THE_YEAR,), ledger_only=True),
)
