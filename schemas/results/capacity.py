"""Designations, payments and allocations under the Capacity Procurement Mechanism (§43A)."""

from datetime import date
from typing import Any

from schemas.inputs.capacity import CPM_KINDS
from schemas.results import common
from schemas.tables.columns import Model, Money, column
from schemas.tables.result_table import ResultTable


def _month_end() -> Any:
    return column("The last day of the month, on which it is booked")


def _designation_id() -> Any:
    return column("The designation")


def _kind() -> Any:
    return column("The need that the designation meets", choices=CPM_KINDS)


def _tac_area() -> Any:
    return column("The TAC areas that the designation names; null is all", optional=True)


class CpmDesignationChecks(Model):
    """One row for each stretch of a designation as given, with its checks. A declined one has no term or MW checks."""

    trading_day: date = column("The first day of the stretch")
    designation_id: str = _designation_id()
    resource_id: str = common.resource_id()
    kind: str = _kind()
    status: str = column("Whether it was accepted", choices=("accepted", "declined"))
    first_day: date = column("The first day of the stretch")
    last_day: date = column("The last day of the stretch")
    mw: float = column("Designated capacity, MW")
    offer_usd_per_kw_month: float = column("The offer price, $/kW-month", optional=True)
    tac_area: str = _tac_area()
    term_days: int = column("Days in all the designation's stretches of this status")
    registered: bool = column("Whether the resource is in resources on every day of the stretch")
    term_ok: bool = column("Whether the designation's term keeps to §43A.3", optional=True)
    quantity_ok: bool = column("Whether its MW keep to §43A.2.5 and §43A.4.3", optional=True)
    failed_checks: str = column("The codes of its findings about term and MW, joined by +", optional=True)


class CpmPayments(Model):
    """One row for each designation, month and run of days with the same determinants (§43A.7).

    payment_usd = paid_mw × 1000 × usd_per_kw_month × availability_factor × days / month_days.
    """

    trading_day: date = _month_end()
    sc_id: str = common.sc_id()
    resource_id: str = common.resource_id()
    designation_id: str = _designation_id()
    kind: str = _kind()
    first_day: date = column("The first day of the run")
    last_day: date = column("The last day of the run")
    days: int = column("Days in the run")
    month_days: int = column("Days that earn one month's payment: the month's, or fewer in a term of under a month")
    designated_mw: float = column("Designated capacity, MW")
    pmax_mw: float = column("The resource's PMax, MW")
    ra_mw: float = column("The resource's other RA capacity, MW")
    ra_deduction_mw: float = column("Designated MW that were also other RA capacity")
    overlap_mw: float = column("Designated MW that are paid under an overlapping designation instead")
    paid_mw: float = column("Designated MW less those two")
    offer_usd_per_kw_month: float = column("The offer price, $/kW-month", optional=True)
    cap_usd_per_kw_month: float = column("The soft offer cap, $/kW-month; null under Appendix F", optional=True)
    approved_usd_per_kw_month: float = column("A twelfth of the FERC-approved price that applies", optional=True)
    usd_per_kw_month: float = column("The price paid, $/kW-month")
    price_basis: str = column("Which price that is", choices=("offer", "soft_offer_cap", "ferc_approved", "fixed"))
    availability_percent: float = column("Availability, under Appendix F only", optional=True)
    availability_factor: float = column("The factor of Appendix F; otherwise 1")
    payment_usd: float = column("The payment before rounding; positive is paid to the resource")
    billed_usd: Money = column("This row's part of the statement line, in whole cents; positive is paid")


class CpmAllocations(Model):
    """One row for each designation, month and coordinator that bears its cost (§43A.8).

    allocated_usd = cost_usd × weight / total_weight, in whole cents that add up to cost_usd.
    """

    trading_day: date = _month_end()
    sc_id: str = common.sc_id()
    designation_id: str = _designation_id()
    designated_resource_id: str = column("The resource that is paid")
    kind: str = _kind()
    tac_area: str = _tac_area()
    section: str = column("The tariff section that allocates this kind")
    basis: str = column("What the quantities are", choices=("actual_load_mwh", "deficiency_mw", "load_share_mw"))
    quantity: float = column("Load, deficiency, or load share of the collective deficiency; MW are daily averages")
    added_mw: float = column("Capacity that the coordinator added, as far as it lowers the quantity, MW")
    credit_mw: float = column("Its credits from earlier designations, likewise (§43A.9(e)), MW", optional=True)
    weight: float = column("The quantity less the capacity added and the credits")
    total_weight: float = column("The weights of all coordinators")
    cost_usd: Money = column("The month's payment under the designation")
    allocated_usd: Money = column("The coordinator's part; positive is charged")


TABLES = (
    ResultTable("cpm_designations", CpmDesignationChecks, ("resource_id", "designation_id"), kept_when_held=True),
    ResultTable("cpm_payments", CpmPayments, ("resource_id", "designation_id", "first_day")),
    ResultTable(
        "cpm_allocations", CpmAllocations, ("designation_id", "designated_resource_id", "kind", "tac_area", "sc_id")
    ),
)
