"""What the names and titles of CAISO's files say. Names are given from the inside out: sheet, file, archive."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from zoneinfo import ZoneInfo

from readers.sheets.sheet import Sheet, plain_name
from readers.values.dates import readings
from schemas.calendar import PACIFIC

_DAY = re.compile(
    r"(?<![a-z\d])(?:"
    r"(?P<year>20\d\d)_?(?P<month>\d\d)_?(?P<day>\d\d)"
    r"|(?P<month_1>[a-z]{3,9}_?(?=\d)|\d\d?_)(?P<day_1>\d\d?)_?(?P<year_1>20\d\d)"
    r"|(?P<day_2>\d\d?)_?(?P<month_2>[a-z]{3,9})_?(?P<year_2>20\d\d)"
    r"|(?P<month_3>\d\d)(?P<day_3>\d\d)(?P<year_3>20\d\d)"
    r")(?!\d)"
)


def stamp_of(names: Iterable[str]) -> datetime | None:
    """When OASIS made a file, if its name says so."""
    for name in names:
        if found := re.search(r"_(\d{8}_\d\d_\d\d_\d\d)_v\d", name):
            with suppress(ValueError):
                return datetime.strptime(found[1], "%Y%m%d_%H_%M_%S").replace(tzinfo=ZoneInfo(PACIFIC))
    return None


def trade_date_of(sheet: Sheet, names: Iterable[str]) -> date | None:
    """The outage report's own word, in a cell above its header or the next, outlasts a change of name."""
    titles = (
        cell if re.search(r"\d", cell) else " ".join(cells[at : at + 2])
        for cells in sheet.titles.values()
        for at, cell in enumerate(cells)
        if re.match(r"trade_date(_|$)", plain_name(cell))
    )
    return trade_date_in([*titles, *names])


def trade_date_in(texts: Iterable[str]) -> date | None:
    """The day in the first text that has one, as 20250113, 2025-01-13, jan-13-2025, 13 Jan 2025 or 1/13/2025.

    Of several days in a name the last counts, as in a file that joins the reports from one day to another.
    """
    for text in texts:
        apart = re.sub(r"(?<=report)(?=[a-z\d])", "_", plain_name(text))
        if days := list(filter(None, map(_day, _DAY.finditer(apart)))):
            return max(days)
    return None


def _day(found: re.Match[str]) -> date | None:
    parts = {name.partition("_")[0]: text.strip("_") for name, text in found.groupdict().items() if text}
    form = "{year}-{month}-{day}" if parts["month"].isdigit() else "{day} {month} {year}"
    written = readings(form.format(**parts)).get("mdy")
    return written[0].date() if written else None
