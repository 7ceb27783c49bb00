"""Dates and clock times as people write them. One order of day and month holds for a whole sheet."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import lru_cache

import polars as pl

from readers.checks.problems import Problems
from readers.values.distinct import Distinct, shown_by

Written = tuple[datetime, int | None]
"""What the clock showed, and its offset from UTC in minutes if the text gave one."""
WRITTEN = pl.Schema({"clock": pl.Datetime("us"), "offset": pl.Int32()})
_Found = list[dict[str, Written] | None]
"""The `readings` of each value of a column; None where it is empty, or is read already."""

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "pst": -480, "pdt": -420, "pt": None, "ppt": None}
_CLOCK = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,3}|[-+]\d\d(?::?\d\d)?)?)?"
)
_FORMS = tuple(
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{day}{_CLOCK}", re.ASCII)
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<next>\d\d?)(?P=mark)(?P<year>\d{4}|(?<!-)\d\d)",
        r"(?P<day>\d\d?)[-/ ]?(?P<month>[a-z]{3,9})\.?[-/ ]?(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
)
_SERIAL = re.compile(r"[3-7]\d{4}(?:[.,](\d+))?", re.ASCII)  # a spreadsheet's days, 1982 to 2119
_SERIAL_ZERO = datetime(1899, 12, 30)
_TO_1904 = datetime(1904, 1, 1) - _SERIAL_ZERO
_ISO = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:00(\.0+)?)?(Z|[-+]00:00|-0[78]:00)?$"
_TEXT = pl.col("text")
_OF_ISO = {
    "clock": pl.when(_TEXT.str.contains(_ISO))
    .then(_TEXT.str.head(16).str.replace("T", " ", literal=True))
    .str.to_datetime("%F %R", time_unit="us", strict=False, cache=False),
    "offset": pl.when(_TEXT.str.ends_with("Z"))
    .then(0)
    .when(_TEXT.str.slice(-6, 2).is_in(["-0", "+0"]))
    .then(_TEXT.str.slice(-6, 3).cast(pl.Int32, strict=False) * 60),
}
ORDERS = {"mdy": "month first", "dmy": "day first"}
_SETTING = "--date-order mdy or dmy (the setting reading.date_order)"
_IN_DOUBT = f"no date in the file shows whether the day or the month comes first. Say which with {_SETTING}."


@lru_cache(maxsize=20_000)
def readings(text: str, from_1904: bool = False) -> dict[str, Written]:
    """A text's meaning under each order of day and month in which it has one."""
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, (_from_serial(text, len(serial[1] or "")) + from_1904 * _TO_1904, None))
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if found is None:
        return {}
    parts = found.groupdict()
    if "first" not in parts:
        ways = dict.fromkeys(ORDERS, (parts["month"], parts["day"]))
    else:
        ways = {"mdy": (parts["first"], parts["next"]), "dmy": (parts["next"], parts["first"])}
    return {order: written for order, (month, day) in ways.items() if (written := _written(parts, month, day))}


def written_times(
    columns: Mapping[str, Distinct], problems: Problems, order: str | None, from_1904: bool
) -> dict[str, pl.DataFrame]:
    """For each column, a `WRITTEN` row for each of its distinct values."""
    quick = {name: _at_once(cells.values) for name, cells in columns.items()}
    left = {name: cells for name, cells in columns.items() if quick[name]["clock"].has_nulls()}
    found = {name: _one_by_one(cells, quick[name]["clock"], from_1904) for name, cells in left.items()}
    order = order or _order(left, found, problems)
    for name, cells in left.items():
        cells.refuse(name, problems, [_fix(each, order) for each in found[name]])
        slow = pl.DataFrame([(each or {}).get(order, (None, None)) for each in found[name]], WRITTEN, orient="row")
        is_read = quick[name]["clock"].is_not_null()
        quick[name] = pl.DataFrame([column.zip_with(is_read, slow[column.name]) for column in quick[name]])
    return quick


def _at_once(values: pl.Series) -> pl.DataFrame:
    """Times that are typed, and whole minutes in ISO's form. The others have no clock yet."""
    if not values.dtype.is_temporal():
        return values.cast(pl.String).to_frame("text").select(**_OF_ISO)
    zone = getattr(values.dtype, "time_zone", None)
    if getattr(values.dtype, "time_unit", None) == "ns":  # one made from a float is a little off, and a cast cuts
        half_microseconds = values.to_physical() // 500
        values = ((half_microseconds + 1) // 2).cast(pl.Datetime("us", zone))
    clock = (values.dt.replace_time_zone(None) if zone else values).cast(WRITTEN["clock"])
    offset = (clock - values.cast(WRITTEN["clock"])).dt.total_minutes() if zone else values.clear(len(values))
    return pl.DataFrame({"clock": clock, "offset": offset.cast(pl.Int32)})


def _one_by_one(cells: Distinct, clocks: pl.Series, from_1904: bool) -> _Found:
    pairs = zip(cells.texts, clocks.is_null().to_list(), strict=True)
    return [readings(text, from_1904) if text and is_left else None for text, is_left in pairs]


def _order(columns: Mapping[str, Distinct], found: Mapping[str, _Found], problems: Problems) -> str:
    shown = shown_by((each for of_column in found.values() for each in of_column if each), ORDERS)
    for name, cells in columns.items():
        if not shown:
            problems.add(name, cells.where([each and len(set(each.values())) > 1 for each in found[name]]), _IN_DOUBT)
        elif problems.sheet.joined:
            orders = [min(each) if each and len(each) == 1 else None for each in found[name]]
            problems.sheet.require_alike(cells.spread(orders, pl.String))
    return shown or "mdy"


def _fix(meanings: Mapping[str, Written] | None, order: str) -> str | None:
    if meanings is None or order in meanings:
        return None
    if meanings:
        return f"the dates are read {ORDERS[order]}, and this one is not. Use one order, or YYYY-MM-DD."
    return "this is not a date or time that exists. Write it as 2016-07-12 or 2016-07-12 14:05."


def _from_serial(text: str, decimals: int) -> datetime:
    """To the minute if the digits given cannot tell it from one; otherwise to the second."""
    seconds = float(text.replace(",", ".")) * 86_400
    on_the_minute = round(seconds / 60) * 60
    return _SERIAL_ZERO + timedelta(
        seconds=on_the_minute if abs(seconds - on_the_minute) <= 86_400 / 10**decimals else round(seconds)
    )


def _written(parts: Mapping[str, str], month: str, day: str) -> Written | None:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    fraction = float((parts["fraction"] or "0").replace(",", "."))
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p") if 1 <= hour <= 12 else 99
    named = (at for at, name in enumerate(_MONTHS, 1) if name.startswith(month))
    try:
        year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
        midnight = datetime(year, int(month) if month.isdigit() else next(named, 0), int(day))
        since = timedelta(hours=hour, minutes=minute, seconds=second + fraction)
        valid = minute < 60 and second < 60 and since <= timedelta(hours=24)
        return (midnight + since, _offset(parts["zone"])) if valid else None
    except (ValueError, KeyError, OverflowError):
        return None


def _offset(zone: str | None) -> int | None:
    if zone is None or zone[0] not in "+-":
        return _ZONES[zone] if zone else None
    hours, minutes = int(zone[1:3]), int(zone[-2:]) if len(zone) > 3 else 0
    if hours > 14 or minutes > 59:
        raise ValueError(zone)
    return (hours * 60 + minutes) * (-1 if zone[0] == "-" else 1)
