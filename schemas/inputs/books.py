"""What the month's end needs beside the amounts. These tables change no statement line."""

from datetime import date

import polars as pl

from schemas.inputs import common
from schemas.tables.columns import Model, column
from schemas.tables.input_table import InputTable, Rule, Timing


class Accounts(Model):
    """The ledger accounts of the journal that `makewhole close` writes."""

    charge_code: int = column("CAISO's charge code; 0 names CAISO's own account, the other side", ge=0, le=999_999)
    resource_id: str = column("The resource; empty is any that has no row of its own", optional=True)
    account: str = column("Your account")


class Shares(Model):
    """The parts of a resource's amounts that are passed on to members or contract parties."""

    resource_id: str = common.resource_id()
    charge_code: int = column("Empty is any code for which the party has no row", optional=True, ge=1, le=999_999)
    counterparty: str = column("The member or contract party")
    share: float = column("Its part, from 0 to 1, such as 0.25 for 25%; 0 takes a row back", ge=0)
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class IsoInvoices(Model):
    """CAISO's invoices and payment advices."""

    invoice_id: str = column("Its number; a later row of the same number replaces this one")
    sc_id: str = common.sc_id()
    issued_on: date = column("When it was issued")
    amount_usd: float = common.usd("In CAISO's signs: negative is paid to the scheduling coordinator", signed=True)


_IS_A_PART = Rule("share", pl.col("share") <= 1, "a share cannot be over 100%. Give a fraction, such as 0.25 for 25%")

TABLES = (
    InputTable("accounts", Accounts, Timing.ALWAYS, ("charge_code", "resource_id"), compared=True),
    InputTable(
        "shares",
        Shares,
        Timing.DAYS,
        ("resource_id", "charge_code", "counterparty"),
        rules=(_IS_A_PART,),
        compared=True,
    ),
    InputTable("iso_invoices", IsoInvoices, Timing.ALWAYS, ("invoice_id", "sc_id"), compared=True),
)
