"""Units as people write them, and how to bring one to the unit that a column's name ends in."""

import re
import unicodedata
from fractions import Fraction
from functools import cache
from typing import NamedTuple

# By kind, each size and its words.
_SIZES = {
    "mw": {"1": "mw megawatt", "0.001": "kw kilowatt", "1000": "gw"},
    "mwh": {"1": "mwh mwhr megawatthour", "0.001": "kwh kwhr kilowatthour", "1000": "gwh", "0.000001": "wh"},
    "usd": {"1": "$ usd us$ dollar", "0.01": "cent ¢", "1000": "$000 $k k$ kusd thousandsofdollar $thousand"},
    "mmbtu": {"1": "mmbtu dth dekatherm", "0.1": "therm", "0.000001": "btu"},
    "tonne": {"1": "tonne metricton mtco2e", "0.001": "kg", "0.00045359237": "lb"},
    "minute": {"1": "minute min", "60": "hour hr h", "1/60": "second sec"},
    "month": {"1": "month mo", "12": "year yr"},
    "start": {"1": "start"},
    "percent": {"1": "percent % pct"},
}
_WORDS = {
    word: (kind, Fraction(size)) for kind, sizes in _SIZES.items() for size in sizes for word in sizes[size].split()
}
_WORD = "|".join(map(re.escape, sorted(_WORDS, key=len, reverse=True)))
_UNIT = re.compile(rf"(?:in)?({_WORD})s?(?:(?:/|per)({_WORD})s?(?:/|per)?(month|mo|year|yr)?)?")


class Unit(NamedTuple):
    kind: tuple[str, ...]
    """What it measures, then what that is divided by."""
    size: Fraction


class Conversion(NamedTuple):
    factor: Fraction
    hours: int = 0
    """1 if the value is also multiplied by the hours of its span, and -1 if it is divided by them."""

    @property
    def changes(self) -> bool:
        return self.factor != 1 or self.hours != 0


def bare(text: str) -> str:
    """A heading without its case, spaces and punctuation, but with the signs that units are written with."""
    return re.sub(r"[^\w$/%¢]|_", "", unicodedata.normalize("NFKC", text[:100]).casefold())


def unit_of(text: str) -> Unit | None:
    found = _UNIT.fullmatch(bare(text))
    if not found:
        return None
    (kind, size), *divisors = (_WORDS[word] for word in found.groups() if word)
    for _, each in divisors:
        size /= each
    return Unit((kind, *(each for each, _ in divisors)), size)


@cache
def parts_of(column: str) -> tuple[str, Unit | None]:
    """A column's name as what it is and its unit: `vom_usd_per_mwh` is `vom` in $/MWh."""
    words = column.split("_")
    for at in range(len(words)):
        unit = unit_of("".join(words[at:]))
        if unit and unit.kind not in (("start",), ("month",)):
            return "_".join(words[:at]), unit
    return column, None


def conversion(given: Unit, column: str, has_span: bool) -> Conversion | None:
    """None if the column cannot be given in that unit."""
    own = parts_of(column)[1]
    if own is None:
        return None
    if given.kind == own.kind:
        return Conversion(given.size / own.size)
    if given.kind == own.kind[:1] == ("usd",):  # a price is often headed just "$"
        return Conversion(given.size)
    if {given.kind, own.kind} == {("usd", "mwh"), ("usd", "mw")}:  # a MW for an hour
        return Conversion(given.size / own.size)
    if has_span and {given.kind, own.kind} == {("mw",), ("mwh",)}:
        return Conversion(given.size / own.size, hours=1 if own.kind == ("mwh",) else -1)
    return None
