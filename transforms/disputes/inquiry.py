"""A line that differs, and the leads that have been found for it. Amounts are whole cents."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl

from schemas.results.disputes import DifferenceCauses
from schemas.tables.columns import dtypes_of
from transforms.disputes.comparison import REPEATED
from transforms.disputes.what_if import Trial

Row = dict[str, Any]


@dataclass(eq=False)
class Inquiry:
    line: Row
    """Its row of compared_lines."""
    causes: list[Row] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What could not be tried."""
    explained: int = 0

    @property
    def day(self) -> date:
        day: date = self.line["trading_day"]
        return day

    @property
    def code(self) -> int:
        return int(self.line["charge_code"])

    @property
    def ours(self) -> int:
        return cents(self.line["our_usd"])

    @property
    def theirs(self) -> int:
        return cents(self.line["iso_usd"])

    @property
    def so_far(self) -> int:
        """Our amount, with the causes found."""
        return self.ours + self.explained

    @property
    def left(self) -> int:
        return self.theirs - self.so_far

    @property
    def is_open(self) -> bool:
        return not self.is_reproduced_by(self.so_far)

    def is_reproduced_by(self, amount: float, slack: float = 0) -> bool:
        """No amount is not a small amount, so the tolerance alone explains no line that one side lacks."""
        allowed = max(cents(self.line["tolerance_usd"]), slack) if amount or self.causes else 0
        return abs(self.theirs - amount) <= (allowed if self.theirs or self.causes else 0)

    def trial(self, label: str = "") -> Trial:
        return Trial(self.day, self.line["resource_id"], label)

    def add(self, kind: str, cause: str | None, moved: int, detail: str, **more: object) -> None:
        if moved:
            self.explained += moved
            self.causes.append({"kind": kind, "cause": cause, "explained_usd": usd(moved), "detail": detail, **more})

    def close(self) -> None:
        if not self.is_open:
            self.add("pattern", "rounding", self.left, "What is left is within the tolerance.")
        found = "Nothing that was tried reproduces the rest." if self.causes else "Nothing tried reproduces it."
        twice = " Rows of it repeat in the statement. Check that they were not given twice."
        detail = (" ".join(self.remarks) or found) + twice * (self.line["note"] == REPEATED)
        self.add("unexplained", None, self.left, detail)


def as_causes(inquiries: Iterable[Inquiry]) -> pl.DataFrame:
    schema = dtypes_of(DifferenceCauses)
    rows = [{**each.line, **cause} for each in inquiries for cause in each.causes]
    return pl.DataFrame([[row.get(name) for name in schema] for row in rows], schema, orient="row")


def cents(amount_usd: Decimal | None) -> int:
    return int((amount_usd or 0) * 100)


def usd(amount: int) -> Decimal:
    return Decimal(amount).scaleb(-2)
