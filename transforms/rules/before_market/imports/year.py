"""One year's assignment as it stands, step after step."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction

from schemas.errors import did_you_mean
from transforms.rules.before_market.imports.sharing import ZERO
from transforms.rules.before_market.rows import Row, as_written


class Halt(Exception):
    """Bad input that leaves this step and those after it without meaning."""

    def __init__(self, code: str, *problems: str) -> None:
        self.code, self.problems = code, problems


@dataclass(frozen=True)
class Assignment:
    step: int
    lse_id: str
    intertie: str | None
    requested_mw: Fraction | None
    assigned_mw: Fraction
    reason: str
    requested_at: datetime | None = None


@dataclass
class Year:
    step: int = 1
    """The step that has been reached."""
    interties: list[Row] = field(default_factory=list)
    left_mw: dict[str, Fraction] = field(default_factory=dict)
    """By intertie, what is not assigned yet."""
    shares: dict[str, Fraction] = field(default_factory=dict)
    load_share_quantity_mw: dict[str, Fraction] = field(default_factory=dict)
    post_trading_mw: dict[str, Fraction] = field(default_factory=dict)
    assignments: list[Assignment] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)

    def assign(self, assignment: Assignment) -> None:
        self.assignments.append(assignment)
        if assignment.intertie:
            self.left_mw[assignment.intertie] -= assignment.assigned_mw

    def assigned_mw(self, by: str, *steps: int) -> defaultdict[str, Fraction]:
        """What some steps assigned, by `lse_id` or by `intertie`."""
        sums: defaultdict[str, Fraction] = defaultdict(Fraction)
        for each in self.assignments:
            sums[getattr(each, by)] += each.assigned_mw if each.step in steps else ZERO
        return sums


def require_known(table: str, rows: Iterable[Row], column: str, known: Collection[str]) -> None:
    """A misspelt intertie or entity would move MW to the wrong party, so it stops the assignment."""
    code, listed_in = ("intertie", "interties") if column == "intertie" else ("entity", "import_load_shares")
    last_first = sorted(rows, key=lambda row: row["line"], reverse=True)
    first_lines = {row[column]: row["line"] for row in last_first if row[column] not in known}
    if first_lines:
        problems = (
            f"{table}, line {line}: {name} is not in {listed_in} for that year.{did_you_mean(name, sorted(known))} "
            "Mend the name, or add it there."
            for name, line in sorted(first_lines.items())
        )
        raise Halt(f"import_unknown_{code}", *problems)


def summed(rows: Iterable[Row], outer: str, inner: str) -> dict[str, dict[str, Fraction]]:
    """The rows' MW by two of their columns, in the order of the names."""
    sums: dict[str, dict[str, Fraction]] = {}
    for row in sorted(rows, key=lambda row: (row[outer], row[inner])):
        of_outer = sums.setdefault(row[outer], {})
        of_outer[row[inner]] = of_outer.get(row[inner], ZERO) + as_written(row["mw"])
    return sums
