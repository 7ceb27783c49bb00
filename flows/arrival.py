"""Which of two files is the newer, and what follows when they disagree."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from readers.conflicts import Disagreement
from readers.reading import Reading

TOO_CLOSE = timedelta(minutes=1)


@dataclass(frozen=True)
class Made:
    """A file and when it was made: by the stamp in CAISO's file name, else by its modification time."""

    at: datetime
    path: Path

    @classmethod
    def of(cls, path: Path, readings: Sequence[Reading]) -> "Made":
        stamps = [reading.stamp.astimezone(UTC) for reading in readings if reading.stamp]
        return cls(max(stamps, default=datetime.fromtimestamp(path.stat().st_mtime, UTC)), path)


def too_close(older: Made, newer: Made) -> bool:
    return newer.at - older.at < TOO_CLOSE


def disagreement(older: Made, newer: Made, found: Disagreement) -> str:
    both = f"{older.path}, line {found.first_line} and {newer.path}, line {found.second_line}"
    if too_close(older, newer):
        cure = "The files are less than a minute apart, so neither is taken as the newer. Remove one, or run it later."
        return f"{both} disagree about {found.about}. {cure}"
    return f"{both} disagree about {found.about}. The newer, {newer.path.name}, stands."
