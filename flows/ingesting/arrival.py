"""In which order the files of one run came, and what follows when two disagree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from readers.checks.conflicts import Disagreement, between_files
from readers.reading import Reading
from schemas.tables.input_table import InputTable

TOO_CLOSE = timedelta(minutes=1)


@dataclass(frozen=True)
class Made:
    """A file, when it was saved, and when CAISO stamped it."""

    path: Path
    modified: datetime
    stamp: datetime | None

    @classmethod
    def of(cls, path: Path, readings: Sequence[Reading]) -> "Made":
        stamps = [reading.stamp.astimezone(UTC) for reading in readings if reading.stamp]
        return cls(path, datetime.fromtimestamp(path.stat().st_mtime, UTC), max(stamps, default=None))

    @property
    def at(self) -> datetime:
        return self.stamp or self.modified


def in_order(files: Iterable[Made]) -> list[Made]:
    """As they were saved, which is how runs in between would have found them. Of those saved together, by stamp."""
    together: list[list[Made]] = []
    for each in sorted(files, key=lambda each: each.modified):
        if not together or each.modified - together[-1][-1].modified >= TOO_CLOSE:
            together.append([])
        together[-1].append(each)
    return [each for group in together for each in sorted(group, key=lambda each: each.at)]


def by_table(read: Mapping[Path, Sequence[Reading]]) -> dict[InputTable, dict[Made, Reading]]:
    """Files that are in memory, the oldest first."""
    tables: dict[InputTable, dict[Made, Reading]] = defaultdict(dict)
    for made in sorted((Made.of(*file) for file in read.items()), key=lambda made: made.at):
        for reading in read[made.path]:
            tables[reading.table][made] = reading
    return tables


def disagreements(read: Mapping[Path, Sequence[Reading]]) -> Iterator[tuple[Made, Made, str]]:
    for table, readings in by_table(read).items():
        files = list(readings)
        for found in between_files(table, [each.rows for each in readings.values()]):
            older, newer = files[found.first], files[found.second]
            yield older, newer, disagreement(older, newer, found)


def too_close(older: Made, newer: Made) -> bool:
    return abs(newer.at - older.at) < TOO_CLOSE and abs(newer.modified - older.modified) < TOO_CLOSE


def disagreement(older: Made, newer: Made, found: Disagreement) -> str:
    both = f"{older.path}, line {found.first_line} and {newer.path}, line {found.second_line}"
    if too_close(older, newer):
        fix = "The files are less than a minute apart, so neither is taken as the newer. Remove one, or run it later."
        return f"{both} disagree about {found.about}. {fix}"
    stands = older if older.stamp and newer.stamp and older.stamp > newer.stamp else newer
    return f"{both} disagree about {found.about}. The newer, {stands.path.name}, stands."
