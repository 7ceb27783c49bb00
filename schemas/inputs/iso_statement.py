"""What the ISO says, and what was disputed. These tables are compared with our results, and change no amount."""

from datetime import date

import polars as pl

from schemas.inputs import common
from schemas.inputs.overrides import AS_GIVEN
from schemas.names_in_force import names_in_force
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing

_STATEMENT = "Which statement it is of, such as T+9B or T+70B"


def _ours() -> list[str]:
    return list(dict.fromkeys((*names_in_force().determinants, *names_in_force().charges)))


class IsoStatement(Model):
    """Amounts from CAISO's statements. Rows of the same statement, day, resource and charge code are added up."""

    trading_day: date = common.trading_day()
    resource_id: str = column("The resource; empty for a charge to the coordinator as a whole", optional=True)
    charge_code: str = column("CAISO's charge code, or the name of the bill determinant that holds the amount")
    amount_usd: float = common.usd("In CAISO's signs: negative is paid to the scheduling coordinator", signed=True)
    sc_id: str = column("The scheduling coordinator", optional=True)
    statement: str = column(_STATEMENT, optional=True)
    published_on: date = column("When that was published", optional=True)
    quantity: float = column("The billed quantity", optional=True)
    price: float = column("The billed price", optional=True)
    start: Time = column("Start of the span, for an amount that is not the whole day's", optional=True)
    end: Time = column("End of that span", optional=True)
    hour_ending: int = column("In place of a span: the hour; 0 is the whole day", optional=True, ge=0, le=25)
    interval: int = column("The interval in that hour; 0 is the whole hour", optional=True, ge=0, le=12)
    tolerance_usd: float = common.usd("A line that differs by no more than this matches; empty is 0.01", optional=True)
    tolerance_percent: float = column("So does one within this share of the ISO's amount", optional=True, ge=0, le=100)


class IsoDeterminants(Model):
    """CAISO's own intermediate values. They show why a line differs, and change no amount."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    name: str = column("One of our determinants, or a name in determinant_names")
    value: str = column("A number, or true or false")
    statement: str = column(f"{_STATEMENT}; empty is any", optional=True)


class DeterminantNames(Model):
    """What CAISO's names mean. A row with neither a determinant nor a charge code sets its name aside."""

    iso_name: str = column("The name in iso_determinants, or in the column charge_code of iso_statement")
    determinant: str = column("Which of ours it is, from `makewhole determinants`", choices=_ours, optional=True)
    scale: float = column("What CAISO's value is multiplied by to give ours", default=1.0)
    per: str = column(
        "interval if it is the MWh or dollars of five minutes, in place of a rate", choices=("interval",), optional=True
    )
    charge_code: int = column("For the name of an amount: its charge code", optional=True, ge=0, le=999_999)


class Disputes(Model):
    """The disputes that were filed with CAISO."""

    dispute_id: str = column("A name for it; a later row of the same name replaces this one")
    trading_day: date = common.trading_day()
    charge_code: int = column("CAISO's charge code", ge=0, le=999_999)
    resource_id: str = column("The resource; empty is all lines of the code", optional=True)
    sc_id: str = column("The scheduling coordinator", optional=True)
    claimed_usd: float = common.usd("What the coordinator claims", signed=True)
    filed_on: date = column("When it was filed")
    status: str = column("Where it stands", choices=("filed", "accepted", "denied", "withdrawn"), default="filed")
    grounds: str = column("Why it was filed", optional=True)
    filed_by: str = column("Who filed it", optional=True)


class Decisions(Model):
    """What people decided about differences. Of the rows that cover a line, a later one overrules an earlier."""

    trading_day: date = common.trading_day()
    last_day: date = column("For a standing rule: the last trading day that it covers", optional=True)
    sc_id: str = column("The scheduling coordinator; empty is any", optional=True)
    resource_id: str = column("The resource; empty is all lines of the code", optional=True)
    charge_code: int = column("CAISO's charge code", ge=0, le=999_999)
    decision: str = column(
        "What was decided", choices=("accept", "reopen"), synonyms={"accepted": "accept", "reopened": "reopen"}
    )
    up_to_usd: float = common.usd("The largest difference accepted, regardless of sign; empty is any", optional=True)
    note: str = column("Why", optional=True)
    decided_by: str = column("Who decided", optional=True)


class StatementHolidays(Model):
    """Changes to the holidays by which statements, disputes and invoices are dated."""

    holiday: date = column("The day")
    business_day: bool = column("Yes if CAISO works on it, although it is a built-in holiday", default=False)


_START, _DAY = pl.col("start"), pl.col("trading_day")
_STATEMENT_RULES = (
    Rule(
        "charge_code",
        pl.col("charge_code").str.contains(r"^(\d{1,6}(\.0*)?|[A-Za-z].*)$"),
        "give a charge code, such as 6630, or the name of a bill determinant",
    ),
    Rule("end", pl.col("end") > _START, "end must be after start; midnight is 24:00, or 00:00 of the next day"),
    Rule("published_on", pl.col("published_on") >= _DAY, "a statement cannot be published before its trading day"),
)
_IS_A_VALUE = Rule(
    "value", AS_GIVEN.is_finite().fill_null(False), "give a plain number, such as 0.95, or true or false"
)
_IS_A_WEEKDAY = Rule(
    "holiday", ~pl.col("business_day") | (pl.col("holiday").dt.weekday() <= 5), "a weekend day is never a business day"
)
_ENDS_AFTER_IT_BEGINS = Rule("last_day", pl.col("last_day") >= _DAY, "last_day must not be before trading_day")
_DECIDED = ("trading_day", "last_day", "sc_id", "resource_id", "charge_code")

ISO_STATEMENT = InputTable(
    "iso_statement", IsoStatement, Timing.DAY, (), daily=True, rows_add_up=True, rules=_STATEMENT_RULES, compared=True
)
ISO_DETERMINANTS = InputTable(
    "iso_determinants",
    IsoDeterminants,
    Timing.INTERVALS,
    ("resource_id", "name", "statement"),
    rules=(_IS_A_VALUE,),
    compared=True,
)
TABLES = (
    ISO_STATEMENT,
    ISO_DETERMINANTS,
    InputTable("determinant_names", DeterminantNames, Timing.ALWAYS, ("iso_name",), compared=True),
    InputTable("disputes", Disputes, Timing.ALWAYS, ("dispute_id",), by_id=True, compared=True),
    InputTable("decisions", Decisions, Timing.ALWAYS, _DECIDED, rules=(_ENDS_AFTER_IT_BEGINS,), compared=True),
    InputTable(
        "statement_holidays", StatementHolidays, Timing.ALWAYS, ("holiday",), rules=(_IS_A_WEEKDAY,), compared=True
    ),
)
