"""The month's end: estimates, accruals, closes and each party's share."""

from datetime import date
from typing import Any

from schemas.results import common
from schemas.tables.columns import Model, Money, column
from schemas.tables.result_table import ResultTable

BASES = ("iso", "true_up", "ours", "estimated", "run_rate")


def _basis() -> Any:
    return column(
        "iso: the latest statement; true_up: what the next should add; ours: our line; estimated: from "
        "estimated_lines; run_rate: the daily mean of a code that is not settled here",
        choices=BASES,
    )


def _amount() -> Any:
    return column("In CAISO's signs: negative is paid to the scheduling coordinator")


class EstimatedLines(common.ByCoordinator):
    """What is held only for meter data or real-time prices, settled with stand-ins. It is never on the statement."""

    resource_id: str = common.resource_of_line()
    charge: str = column("The charge")
    charge_code: int = column("CAISO's charge code")
    amount_usd: Money = _amount()
    mwh: float = column("The energy behind one of the four energy charges", optional=True)
    assumed: str = column("The stand-ins; for a coordinator's line, all those of the day")


class RatedCodes(common.ByDay):
    """The shared costs that have a rate in charge_rates, by day."""

    charge_code: int = column("CAISO's charge code")
    usd_per_mwh: float = column("The mean over the time that has a rate")


class Accruals(common.ByLine):
    """The best amount of each line, and what it rests on. A line that is trued up has two rows."""

    basis: str = _basis()
    amount_usd: Money = _amount()


class Closes(Model):
    """What each close booked. These rows never change, unless the last close is reopened."""

    month: date = column("The first day of the month that was closed")
    trading_month: date = column("The first day of the trading month; an earlier one makes a prior-period adjustment")
    sc_id: str = common.sc_id(optional=True)
    resource_id: str = common.resource_of_line()
    charge_code: int = column("CAISO's charge code")
    basis: str = _basis()
    amount_usd: Money = _amount()


class Journal(Model):
    """Each row of closes as a debit and a credit, under today's accounts. The other side is CAISO's account."""

    month: date = column("The first day of the month that was closed")
    entry: int = column("The number, within the close, that a debit shares with its credit")
    account: str = column("From accounts; Suspense for a code that it lacks")
    debit_usd: Money = column("Zero in a credit's row")
    credit_usd: Money = column("Zero in a debit's row")
    kind: str = column("What the entry is", choices=("accrual", "prior_period_adjustment"))
    trading_month: date = column("The first day of the trading month")
    sc_id: str = common.sc_id(optional=True)
    resource_id: str = common.resource_of_line()
    charge_code: int = column("CAISO's charge code")
    basis: str = _basis()
    is_unmapped: bool = column("accounts has no row for it")


class CounterpartyLines(common.ByResource):
    """The accruals that have shares, by party. A line's parts and its unshared rest add up to it, to the cent."""

    charge_code: int = column("CAISO's charge code")
    counterparty: str = column("The member or contract party; null for the unshared rest", optional=True)
    amount_usd: Money = column("Negative is paid to the party")
    basis: str = _basis()
    share: float = column("Its share of the line")
    line_usd: Money = column("The whole line")


class InvoiceTieOut(Model):
    """The ISO's invoices of each day of issue, against the statements that `invoices` puts on that day."""

    sc_id: str = common.sc_id(optional=True)
    issued_on: date = column("The day of issue")
    invoice_id: str = column("The invoices of that day", optional=True)
    invoiced_usd: Money = column("Their total; negative is paid to the coordinator", optional=True)
    statements_usd: Money = column("What the ISO's statements that are held bill", optional=True)
    difference_usd: Money = column("invoiced_usd less statements_usd")
    status: str = column(
        "statements_missing: it differs, and some or all of its statements are not held. no_invoice: statements bill "
        "on a day between two invoices",
        choices=("ties", "differs", "statements_missing", "no_invoice"),
    )


class ResourceMonths(Model):
    """Each resource's energy and accrued revenue by month. Positive is paid to the coordinator."""

    month: date = column("The first day of the month")
    sc_id: str = common.sc_id(optional=True)
    resource_id: str = common.resource_id()
    mwh: float = column("The net energy behind its energy charges, estimates included; consumption is negative")
    energy_usd: Money = column("Day-ahead and real-time energy")
    reserves_usd: Money = column("Ancillary services, mileage, RUC and the other reserves, less no-pay")
    ramping_usd: Money = column("Flexible ramping")
    uplift_usd: Money = column("Bid cost recovery and exceptional dispatch")
    capacity_usd: Money = column("Capacity payments and incentives")
    other_usd: Money = column("Fees, penalties and all other codes")
    revenue_usd: Money = column("The sum of those")
    usd_per_mwh: float = column("revenue_usd / mwh; null for storage, or if a day's energy is unknown", optional=True)
    estimated_usd: Money = column("The part of revenue_usd that is estimated or a run rate")
    days_unknown: int = column("Days whose energy is not in mwh: held with no estimate, or only on the ISO's statement")


TABLES = (
    ResultTable("estimated_lines", EstimatedLines, ("sc_id", "resource_id", "charge"), kept_when_held=True),
    ResultTable("rated_codes", RatedCodes, ("charge_code",), feeds_ledgers=True),
)
