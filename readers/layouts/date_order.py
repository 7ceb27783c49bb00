"""Whether a sheet's dates have the day or the month first, as they show or as the name of its file does."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from readers.sheets.place import Place
from readers.sheets.sheet import Sheet
from readers.values import dates
from readers.values.distinct import shown_by
from schemas.settings.model import ReadingSettings

_IN_EITHER_ORDER = re.compile(r"\b\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)\b")
_DAY_IN_A_NAME = re.compile(r"(?<!\d)(?:\d{8}|\d{1,4}[-._]\d\d?[-._]\d{1,4}(?!\d)|\d\d?-?[A-Za-z]{3}-?\d{4})")
_MONTH_IN_A_NAME = re.compile(r"(?<!\d)(20\d\d)[-._]?(0[1-9]|1[0-2])(?![-._]?\d)")
_NEAR_DAYS = 7  # a name may have the day of the export; the two readings of a date lie four weeks apart or more
_FIRST_ROWS = 100  # which show whether a column has dates

Days = list[dict[str, date]]
"""Each date, under each order in which it is one."""


def with_order_of_name(settings: ReadingSettings, sheet: Sheet, place: Place) -> ReadingSettings:
    """A setting comes first, then the file's own dates."""
    if settings.date_order:
        return settings
    if sheet.joined and days_in(sheet):
        places, pieces = sheet.joined.places, sheet.of_each_file()
        own = {at: with_order_of_name(settings, pieces[at], places[at]) for at in places}
        sheet.joined.require_same(lambda at: own[at].date_order)
        return own[min(own)]
    if not any(re.search(r"\d{4}", name) for name in place.names):
        return settings
    days = days_in(sheet)
    order = None if shown_by(days, dates.ORDERS) else _by_name(days, place.names)
    return settings.model_copy(update={"date_order": order}) if order else settings


def order_of(days: Days, names: Sequence[str]) -> str | None:
    return shown_by(days, dates.ORDERS) or _by_name(days, names)


def days_in(sheet: Sheet) -> Days:
    """Those that are written with the year last, in its cells and titles."""
    texts = {cell for cells in sheet.titles.values() for cell in cells}
    for cells in (sheet.cells[name] for name in sheet.names if sheet.cells[name].dtype == pl.String):
        first = (cells.drop_nulls() if cells.has_nulls() else cells).head(_FIRST_ROWS)
        if any(map(_IN_EITHER_ORDER.search, set(first.to_list()))):
            texts.update(cells.unique().drop_nulls().to_list())
    written = {found[0] for found in map(_IN_EITHER_ORDER.search, texts) if found}
    return list(filter(None, map(_days, sorted(written))))


def _days(text: str) -> dict[str, date]:
    return {order: clock.date() for order, (clock, _) in dates.readings(text).items()}


def _by_name(days: Days, names: Sequence[str]) -> str | None:
    """The one order in which some date is near the name's day, or in its month."""
    named = list(_days_in_names(names))
    months = {(int(year), int(month)) for name in names for year, month in _MONTH_IN_A_NAME.findall(name)}
    fitting = {
        order
        for each in days
        if len(set(each.values())) > 1
        for order, day in each.items()
        if (day.year, day.month) in months or any(abs((day - other).days) <= _NEAR_DAYS for other in named)
    }
    return fitting.pop() if len(fitting) == 1 else None


def _days_in_names(names: Sequence[str]) -> Iterator[date]:
    for text in _DAY_IN_A_NAME.findall(" ".join(names)):
        if len(days := set(_days(text.replace("_", "-")).values())) == 1:
            yield days.pop()
