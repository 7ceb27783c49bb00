"""A line that differs, and the leads that have been found for it. Amounts are whole cents."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date
from decimal import Decimal
from typing import Any

import polars as pl

from schemas.results.disputes import DifferenceCauses
from schemas.tables.columns import dtypes_of
from transforms.disputes import words
from transforms.disputes.causes.trials import Trial
from transforms.disputes.comparing.lines import REPEATED

Row = dict[str, Any]
_PRINTING_CENTS = 5  # what a value that is printed to a few decimals can leave


@dataclass(eq=False)
class Inquiry:
    line: Row
    """Its row of compared_lines."""
    causes: list[Row] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What could not be tried."""
    advice: list[str] = field(default_factory=list)
    """What can be known of an unexplained rest, and what would tell more."""
    slots: Sequence[int] = ()
    """Where that rest lies, if the ISO's rows show it."""
    explained: int = 0

    @property
    def day(self) -> date:
        day: date = self.line["trading_day"]
        return day

    @property
    def party(self) -> str:
        """The resource or, for a line of none, the coordinator."""
        return str(self.line["resource_id"] or self.line["sc_id"])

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

    @property
    def is_itemised(self) -> bool:
        return self.line["iso_quantity"] is not None or self.line["iso_price"] is not None

    def is_reproduced_by(self, amount: float, slack: float = 0) -> bool:
        """No amount is not a small amount, so the tolerance alone explains no line that one side lacks."""
        allowed = max(cents(self.line["tolerance_usd"]), slack) if amount or self.causes else 0
        return abs(self.theirs - amount) <= (allowed if self.theirs or self.causes else 0)

    def trial(self, label: str = "") -> Trial:
        return Trial(self.day, self.party, label)

    def add(self, kind: str, cause: str | None, moved: int, detail: str, **more: object) -> None:
        """In `more`, `is_carried` says that it was another line that revealed the cause."""
        if not moved:
            return
        self.explained += moved
        goes_with = self.causes[-1]["matter"] if self.causes and cause == "rounding" else None
        matter = goes_with or f"{self.party}: {words.in_words(cause or kind)}"
        row = {"kind": kind, "cause": cause, "explained_usd": usd(moved), "detail": detail, "matter": matter}
        self.causes.append(row | more)

    def doubt_what_was_carried(self) -> None:
        """What another line revealed is no cause of this one, unless it helps to give the ISO's figure."""
        carried = [each for each in self.causes if each.get("is_carried")]
        if not (carried and self.is_open):
            return
        if abs(self.left) <= _PRINTING_CENTS:
            self.add("pattern", "rounding", self.left, "The ISO's figures are printed to a few decimals.")
        elif not (self.is_itemised or self.slots):
            moved = sum(cents(each["explained_usd"]) for each in carried)
            self.causes, self.explained = [each for each in self.causes if each not in carried], self.explained - moved
            names = " and ".join(dict.fromkeys(words.in_words(each["cause"]) for each in carried))
            self.advice.append(
                f"The ISO's {names} would move it by {words.dollars(moved / 100)}, and not to its figure."
            )

    def close(self) -> None:
        if not self.is_open:
            self.add("pattern", "rounding", self.left, "What is left is within the tolerance.")
        found = "Nothing that was tried reproduces the rest." if self.causes else "Nothing tried reproduces it."
        where = [f"The amounts differ in {words.hours(self.slots)}."] if self.slots else []
        twice = ["Rows of it repeat in the statement. Check that they were not given twice."]
        sentences = [*(self.remarks or [found]), *where, *twice * (self.line["note"] == REPEATED), *self.advice]
        self.add("unexplained", None, self.left, " ".join(sentences), **when(self.slots))


def when(slots: Sequence[int]) -> Row:
    """The columns of a cause that say in which intervals it lies."""
    if not slots:
        return {}
    first, last = (words.start_of(slot).astimezone(UTC) for slot in (min(slots), max(slots)))
    return {"first_interval": first, "last_interval": last, "intervals": len(slots), "hours": words.hours(slots)}


def as_causes(inquiries: Iterable[Inquiry]) -> pl.DataFrame:
    schema = dtypes_of(DifferenceCauses)
    rows = [{**each.line, **cause} for each in inquiries for cause in each.causes]
    return pl.DataFrame([[row.get(name) for name in schema] for row in rows], schema, orient="row")


def cents(amount_usd: Decimal | None) -> int:
    return int((amount_usd or 0) * 100)


def usd(amount: int) -> Decimal:
    return Decimal(amount).scaleb(-2)
