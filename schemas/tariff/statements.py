"""When CAISO's statements are published, disputed and invoiced, from trading day 2021-01-01 [U]."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas import calendar
from schemas.results.disputes import StatementCalendar
from schemas.tables.columns import dtypes_of
from schemas.tariff.values import TariffValues

STATEMENTS = ("T+9B", "T+70B", "T+11M", "T+21M", "T+24M")
CHANGES_ONLY = ("T+11M", "T+21M")
FINAL = "T+24M"
_WEDNESDAY = 3
_DAY, _STATEMENT, _GIVEN = pl.col("trading_day"), pl.col("statement"), pl.col("published_on")


def statement_name(given: pl.Expr = _STATEMENT) -> pl.Expr:
    """`t + 9b` and `T9B` are T+9B. Any other name stays as it is."""
    plain = given.str.to_uppercase().str.replace_all(r"[\s+_-]", "")
    return pl.when(plain.str.contains(r"^T\d+[BM]$")).then("T+" + plain.str.slice(1)).otherwise(given)


@dataclass(frozen=True)
class Deadlines:
    """Some of CAISO's deadlines count three holidays as business days. We do not know which, so we show the earlier."""

    values: TariffValues
    holidays: list[date]
    sure_holidays: list[date]

    @classmethod
    def of(cls, values: TariffValues, changes: pl.DataFrame) -> "Deadlines":
        """`changes` is the table statement_holidays."""
        closed, worked = (set(changes.filter(business_day=is_one)["holiday"]) for is_one in (False, True))
        usual, doubtful = set(calendar.caiso_holidays()), calendar.doubtful_holidays()
        return cls(values, sorted((usual - worked) | closed), sorted((usual - doubtful - worked) | closed))

    def published_on(self) -> pl.Expr:
        """As given, or else as expected."""
        counts = (pl.when(_STATEMENT.eq(name)).then(self._count(f"statement_{_plain(name)}")) for name in STATEMENTS)
        return pl.coalesce(_GIVEN, self._after(_DAY, pl.coalesce(counts))).alias("published_on")

    def dispute_by(self) -> pl.Expr:
        last_day = self._after(self.published_on(), self._count("dispute"))
        return pl.when(_STATEMENT.ne_missing(FINAL)).then(last_day).alias("dispute_by")

    def days_before(self, day: pl.Expr, business_days: int) -> pl.Expr:
        return day.dt.add_business_days(-business_days, holidays=self.holidays, roll="forward")

    def calendar(self, days: Iterable[date], received: pl.DataFrame) -> pl.DataFrame:
        """For the days, and for the statements `received`: their trading_day, statement and published_on."""
        given = received.group_by("trading_day", "statement").agg(_GIVEN.min(), received=pl.lit(True))
        wanted = pl.concat([pl.Series("trading_day", list(days), pl.Date), given["trading_day"]]).unique()
        monday = _DAY.dt.truncate("1w").unique()
        weeks = wanted.to_frame().select(monday).select(pl.date_ranges(_DAY, calendar.days_after(_DAY, 6)).explode())
        cycle = pl.DataFrame({"statement": STATEMENTS}).with_columns(follows=_STATEMENT.shift(), in_cycle=True)
        rows = weeks.join(cycle, how="cross").join(
            given, on=["trading_day", "statement"], how="full", coalesce=True, nulls_equal=True
        )
        rows = rows.with_columns(self.published_on(), self.dispute_by(), pl.col("received").fill_null(False))
        last = pl.when("in_cycle").then(_GIVEN.max().over(_DAY.dt.truncate("1w"), "statement"))
        wednesday = calendar.days_after(last, (_WEDNESDAY - last.dt.weekday()) % 7)
        issued_on = wednesday.dt.add_business_days(0, holidays=self.sure_holidays, roll="forward")
        return (
            rows.with_columns(
                invoice_issued_on=pl.when(self._count("invoice_due").is_not_null()).then(issued_on),
                changes_only=_STATEMENT.is_in(CHANGES_ONLY).fill_null(False),
            )
            .with_columns(invoice_due_on=self._after(pl.col("invoice_issued_on"), self._count("invoice_due")))
            .filter(_DAY.is_in(wanted.implode()), pl.col("received") | _GIVEN.is_not_null())
            .select(dtypes_of(StatementCalendar).names())
            .sort("trading_day", "published_on", "statement")
        )

    def _count(self, of: str) -> pl.Expr:
        return self.values.whole(f"{of}_business_days")

    def _after(self, day: pl.Expr, count: pl.Expr) -> pl.Expr:
        return day.dt.add_business_days(count, holidays=self.sure_holidays, roll="backward")


def _plain(statement: str) -> str:
    return statement.lower().replace("+", "")
