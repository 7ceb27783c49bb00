"""What `makewhole check` says about several files: each one's fate, layouts to try, and what is still needed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from flows.ingesting import arrival, intake
from flows.ingesting.needs import Holdings, holdings_of, needs, without_forecasts
from flows.running.summary import counted
from readers.files import read_file
from readers.reading import Reading, Refusal
from readers.together import read_together
from schemas.errors import UsageError
from schemas.file_warnings import each_once, without_those_of_loads
from schemas.settings.model import SETTINGS_FILE, ReadingSettings
from schemas.tables.input_table import Timing
from schemas.words import day_ranges
from store.home import Home
from store.lake.inputs import InputLake

_MOST_STRETCHES = 4
_MOST_EMPTY = 3  # more are as a rule the templates of `init`, and would bury the rest


@dataclass(frozen=True)
class Checked:
    messages: list[str]
    """Warnings, refusals and drafts."""
    lines: list[str]
    """One for each file, then the days."""
    refused: bool


def check_files(paths: Sequence[Path], settings: ReadingSettings, folder: Path) -> Checked:
    home = Home.at(folder)
    files = list(intake.files_of(home, paths).values())
    if not files:
        raise UsageError(f"There is no file to read in {', '.join(map(str, paths))}.")
    read: dict[Path, list[Reading]] = {}
    refusals: dict[Path, Refusal] = {}
    together = {path: readings for found in read_together(files, settings) for path, readings in found.items()}
    for path in files:
        try:
            read[path] = together.get(path) or read_file(path, settings)
        except Refusal as refusal:
            refusals[path] = refusal
    warnings = [warning for readings in read.values() for each in readings for warning in each.warnings]
    for older, newer, message in arrival.disagreements(read):
        if arrival.too_close(older, newer):
            refusals |= dict.fromkeys((older.path, newer.path), Refusal(message))
        else:
            warnings.append(message)

    taken = [each for path in read.keys() - refusals.keys() for each in read[path]]
    holdings = holdings_of(taken, InputLake(home, home.catalog()) if home.lake.exists() else None)
    warnings = each_once(without_those_of_loads(warnings, lambda: holdings.tables["resources"]))
    messages = [f"Warning: {each}" for each in warnings]
    messages += dict.fromkeys(f"Refused: {each}" for each in refusals.values())
    messages += drafts_text(list(refusals.values()), settings, folder)
    empty = {path for path in read.keys() - refusals.keys() if not any(len(e.rows) or e.warnings for e in read[path])}
    unlisted = empty if len(empty) > _MOST_EMPTY else set()
    listed = (path for path in files if path not in unlisted)
    lines = [f"{path}: {_refused(refusals[path]) if path in refusals else _read(read[path])}" for path in listed]
    lines += [f"{len(unlisted)} files have a header and no rows, such as {min(unlisted)}."] if unlisted else []
    return Checked(messages, [*lines, *_forecasts(holdings), *_days(holdings)], bool(refusals))


def drafts_text(refusals: Sequence[Refusal], settings: ReadingSettings, home: Path) -> list[str]:
    """Files of one kind share a draft, and no two drafts share a name."""
    drafts: dict[tuple[str, ...], str] = {}
    names = set(settings.layouts)
    for text in (draft() for refusal in refusals for draft in refusal.drafts):
        title, *lines = text.splitlines()
        subject = tuple(line for line in lines if line.startswith(("files", "sheet")))
        if subject not in drafts:
            name = stem = re.sub(r'^\[layouts\."?|"?\]$', "", title)
            while name in names:
                name = f"{stem}_{int(name[len(stem) + 1 :] or 1) + 1}"
            names.add(name)
            drafts[subject] = "\n".join([title.replace(f"{stem}]", f"{name}]"), *lines])
    advice = f"To read such files as they are, paste this into {home / SETTINGS_FILE}, correct it, and check again:"
    return [f"\n# {advice}\n\n" + "\n\n".join(drafts.values()) + "\n"] if drafts else []


def _refused(refusal: Refusal) -> str:
    return f"refused, for {counted(refusal.count, 'problem')}."


def _read(readings: Sequence[Reading]) -> str:
    tables = [
        f"{counted(each.rows.height, 'row')} of {each.table.name}{_when(each)}" for each in readings if len(each.rows)
    ]
    warnings = counted(sum(len(each.warnings) for each in readings), "warning")
    return f"{'; '.join(filter(None, [*(tables or ['no rows']), warnings]))}."


def _when(reading: Reading) -> str:
    if reading.table.timing not in (Timing.INTERVALS, Timing.DAY):
        return ""
    return f" ({_stretches(reading.stored['trading_day'].unique().sort().to_list())})"


def _forecasts(holdings: Holdings) -> list[str]:
    why = "Without them there is no forecast fee, and whether a drop was the weather is a guess."
    return [f"For wind and solar, still needed: {what}. {why}" for what in without_forecasts(holdings)]


def _days(holdings: Holdings) -> list[str]:
    lacking = needs(holdings)
    if not lacking:
        return [
            "These files have no day to settle: a day needs awards, meter and lmps, and its resources in resources."
        ]
    return [
        f"To settle {_stretches(days)}, still needed: {'; '.join(what)}."
        if what
        else f"To settle {_stretches(days)}, every needed table is there."
        for what, days in lacking.items()
    ]


def _stretches(days: Sequence[date]) -> str:
    ranges = day_ranges(days)
    return ranges if ranges.count(",") < _MOST_STRETCHES else f"{len(days):,} days from {days[0]} to {days[-1]}"
