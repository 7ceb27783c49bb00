"""Meter data penalties, the other sanctions, and where their proceeds go (§37)."""

from datetime import date
from typing import Any

from schemas.results import common
from schemas.tables.columns import Model, Money, Time, column
from schemas.tables.result_table import ResultTable


def _error_id() -> Any:
    return column("The error: as named in meter_errors, or else made of the resource and the submission date")


def _participant_id() -> Any:
    return column("The market participant that bears it; the coordinator unless another is named")


def _year() -> Any:
    return column("The calendar year in which it counts as assessed (§37.9.4)")


class MeterPenaltyHours(common.ByResource):
    """Each hour of a meter error, priced by Tables A1 and A2 (§37.11), before the threshold and the time limits."""

    hour_start: Time = column("Start of the hour")
    error_id: str = _error_id()
    submitted_on: date = column("When the value was last changed")
    stood_mwh: float = column("The value that stood at the deadline, MWh")
    newest_mwh: float = column("The newest value, MWh")
    change_mwh: float = column("The newest value less the one that stood, MWh; if negative, the coordinator owes")
    lmp_usd_per_mwh: float = column("Mean of the hour's RTD prices, $/MWh")
    price_usd_per_mwh: float = column("The price applied: the LMP or its floor, $/MWh")
    rate: float = column("The penalty's share of the value")
    value_usd: float = column("The size of the change times the price")
    percentage_usd: float = column("The value times the rate")
    adjustment_usd: float = column("The market adjustment")
    reason: str = column("The case of Table A1 or A2 that applied")


class _MeterErrorDay(common.ByCoordinatorAndResource):
    error_id: str = _error_id()
    found_by: str = column("Who found the error")
    rerun: bool = column("Whether CAISO re-ran the settlement")
    deadline: date = column("The last day on which the day's meter data was timely")
    submitted_on: date = column("When the day's values were last changed")
    hours: int = column("Hours in error")
    error_mwh: float = column("Sum of the hours' absolute errors, MWh")
    value_usd: float = column("The value of those errors")
    rate: float = column("The penalty's share of the value under the percentage method")
    percentage_usd: float = column("The value times the rate")
    adjustment_usd: float = column("The market adjustment, which stands whether or not the penalty does")
    actual_on: date = column("When actual data came, if that was late and draws a penalty of its own", optional=True)
    metered_mwh: float = column("Sum of the day's newest absolute values, MWh", optional=True)


class MeterErrorDays(_MeterErrorDay):
    """A day's own part of each meter error, from which the ledger decides the penalty."""

    declared: bool = column("Whether a meter_errors row covers it")
    gross_usd: float = column("The value of the two versions together, which bounds the float error of their gap")


class MeterPenalties(_MeterErrorDay):
    """The penalty and market adjustment for each day of each meter error (§37.11)."""

    participant_id: str = _participant_id()
    method: str = column("The meter_penalty_method in force")
    calculated_usd: float = column("The penalty by that method for this error alone, whether or not it is imposed")
    highest_day_usd: float = column("The highest such penalty among the error's days")
    outcome: str = column("imposed, tolled, below_threshold, immaterial, time_barred, excused or waived")
    penalty_usd: float = column("The penalty charged")
    tolled_usd: float = column("The penalty assessed but not due until FERC decides the appeal")
    year: int = _year()
    reason: str = column("Why the penalty is what it is")


class MeterAdjustmentReturns(common.ByDay):
    """Each coordinator's part of a market adjustment, by its share of unaccounted-for energy (§37.11)."""

    resource_id: str = column("The resource whose meter was wrong")
    error_id: str = _error_id()
    sc_id: str = column("The coordinator that is paid")
    service_area: str = column("The utility service area", optional=True)
    share: float = column("Its mean share of unaccounted-for energy over the error's days")
    returned_usd: Money = column("Paid to it")


class Sanctions(common.ByCoordinator):
    """What each violation of §37.2 to §37.6 drew, and why."""

    resource_id: str = common.resource_id(optional=True)
    participant_id: str = _participant_id()
    violation_id: str = column("The violation")
    kind: str = column("The rule that was broken")
    section: str = column("The tariff section that sets the sanction")
    outcome: str = column(
        "imposed, tolled, warning_letter, first_in_month, same_day, on_time, under_review, no_instruction, "
        "time_barred, excused or waived"
    )
    earlier: int = column("Earlier violations in the rolling period that count toward the step", optional=True)
    step: int = column("The step of the ladder; null if none applied", optional=True)
    step_usd: Money = column("The step's amount, or its amount for a day", optional=True)
    days_late: int = column("The days charged, for a sanction by the day", optional=True)
    base_usd: Money = column("The sanction before tripling and the daily limit")
    multiplier: float = column("The enhancement for a system emergency; 1 if there is none")
    over_limit_usd: Money = column("What the daily limit took off, with any enhancement that awaits FERC (§37.2.5, .6)")
    sanction_usd: Money = column("The sanction charged")
    tolled_usd: Money = column("The sanction assessed but not due until FERC decides the appeal")
    year: int = _year()
    reason: str = column("Which step applied and why, or why none did")


class PenaltyProceeds(Model):
    """Each coordinator's part of a year's penalties and their interest (§37.9.4)."""

    trading_day: date = column("The day on which the payment is booked")
    year: int = column("The calendar year")
    sc_id: str = common.sc_id()
    gmc_usd: Money = column("Grid management charge that it paid")
    eligible_gmc_usd: Money = column("The part paid for participants that had no financial penalty")
    all_eligible_gmc_usd: Money = column("The same, for all coordinators")
    trust_usd: Money = column("The year's trust account: penalties and interest")
    payment_usd: Money = column("Paid to the coordinator")
    reason: str = column("How the payment came about")


class LaterRules(common.ByDay):
    """The rules from after 2016 that bore on a resource's day, from which the ledger makes the day's warning."""

    resource_id: str = common.resource_id(optional=True)
    rules: str = column("Their names, with a space between")
    is_paid: bool = column("Whether it is paid bid cost recovery")


TABLES = (
    ResultTable("later_rules", LaterRules, ("resource_id",), feeds_ledgers=True, published=False),
    ResultTable("meter_penalty_hours", MeterPenaltyHours, ("resource_id", "hour_start")),
    ResultTable("meter_error_days", MeterErrorDays, ("resource_id", "error_id"), feeds_ledgers=True, published=False),
    ResultTable("meter_penalties", MeterPenalties, ("resource_id", "error_id")),
    ResultTable("meter_adjustment_returns", MeterAdjustmentReturns, ("resource_id", "error_id", "sc_id")),
    ResultTable("sanctions", Sanctions, ("sc_id", "violation_id")),
    ResultTable("penalty_proceeds", PenaltyProceeds, ("year", "sc_id")),
)
