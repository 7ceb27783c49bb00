"""What a run did, for the terminal and for Prefect's UI."""

from dataclasses import dataclass, field
from datetime import date

from schemas.words import day_range, how_many

SHOWN = 10  # findings that a summary lists


@dataclass
class Summary:
    run_id: int
    ingested: int = 0
    unchanged: int = 0
    refused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    settled: list[date] = field(default_factory=list)
    restated: list[date] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    """Of a dry run: every error and warning, in full."""
    held: int = 0
    warnings: int = 0
    published: bool = False
    compared: list[date] = field(default_factory=list)
    """The days that this run compared with the ISO's statements."""
    differences: int = 0
    deadlines: list[str] = field(default_factory=list)
    is_dispute_due: bool = False
    """Of a nightly run: an open line can be disputed for no more than ten business days."""
    not_sent: list[str] = field(default_factory=list)
    """Of a nightly run: why its digest did not reach some address."""

    @property
    def ok(self) -> bool:
        return not (self.refused or self.failed or self.errors)

    def problems(self) -> list[str]:
        """Everything that needs the user, most urgent first."""
        return [
            *(f"Refused: {message}" for message in self.refused),
            *(f"Failed: {message}" for message in _first(self.failed)),
            *(self.findings or (f"Error: {message}" for message in _first(self.errors))),
        ]

    def shown_notes(self) -> list[str]:
        return [*(f"Note: {note}" for note in _first(self.notes)), *self.deadlines, *self.not_sent]

    def lines(self) -> list[str]:
        return [self.headline(), *self.problems(), *self.shown_notes()]

    def headline(self) -> str:
        parts = [
            counted(self.ingested, "file", "ingested"),
            counted(self.unchanged, "file", "unchanged"),
            counted(len(self.refused), "file", "refused"),
            counted(len(self.settled), "day", f"settled ({day_range(self.settled)})") if self.settled else "",
            counted(len(self.restated), "new version") or ("no amount changed" if self.published else ""),
            counted(len(self.compared), "day", "compared with the ISO"),
            counted(self.differences, "difference"),
            counted(self.held, "resource-day", "held"),
            counted(len(self.failed), "failure"),
            counted(self.warnings, "warning"),
        ]
        return f"Run {self.run_id}: {', '.join(filter(None, parts)) or 'nothing done'}."


def counted(count: int, noun: str, rest: str = "") -> str:
    return f"{how_many(count, noun)} {rest}".rstrip() if count else ""


def _first(messages: list[str]) -> list[str]:
    more = len(messages) - SHOWN
    return messages if more <= 0 else [*messages[:SHOWN], f"and {more:,} more."]
