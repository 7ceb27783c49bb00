"""Time zones as people write them."""

import re
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

_PACIFIC = "America/Los_Angeles"
_REGIONS = {
    "pacific": (_PACIFIC, -8),
    "mountain": ("America/Denver", -7),
    "central": ("America/Chicago", -6),
    "eastern": ("America/New_York", -5),
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]) ?(\d\d?)(?::?(\d\d)|\.0)?")


class Zone(NamedTuple):
    region: str | None
    """The name of a zone whose clocks change; None for a fixed offset."""
    minutes: int = 0
    """The offset from UTC, where `region` is None or `daylight` is known."""
    daylight: bool | None = None
    """What a name such as PST or PDT claims."""

    @property
    def fixed(self) -> "Zone":
        """PST taken at its word: eight hours behind UTC, all year."""
        return self if self.daylight is None else Zone(None, self.minutes)

    @property
    def prevailing(self) -> "Zone":
        return Zone(self.region) if self.region else self

    @property
    def offsets(self) -> set[float]:
        """Its minutes from UTC in winter and in summer, with PST taken at its word."""
        if self.region is None or self.daylight is not None:
            return {self.minutes}
        days = (datetime(2025, month, 15, tzinfo=ZoneInfo(self.region)) for month in (1, 7))
        return {(day.utcoffset() or timedelta()) / timedelta(minutes=1) for day in days}


UTC, PACIFIC = Zone(None), Zone(_PACIFIC)


def _named() -> dict[str, Zone]:
    zones = dict.fromkeys(("utc", "gmt", "z", "zulu", "0", "greenwichmean", "coordinateduniversal", "etcutc"), UTC)
    zones |= dict.fromkeys(("local", "localprevailing", "prevailing", "market"), PACIFIC)
    for word, (region, hours) in _REGIONS.items():
        zones |= dict.fromkeys((word, f"us{word}", f"{word}prevailing", f"{word[0]}t", f"{word[0]}pt"), Zone(region))
        zones |= dict.fromkeys((f"{word}standard", f"{word[0]}st"), Zone(region, 60 * hours, False))
        zones |= dict.fromkeys((f"{word}daylight", f"{word[0]}dt"), Zone(region, 60 * hours + 60, True))
    return zones | dict.fromkeys(("pstpdt", "pdtpst", "pst8pdt", "americalosangeles"), PACIFIC)


NAMED = _named()


def zone_of(text: str) -> Zone | None:
    text = text.strip().lower().replace("−", "-")
    if found := _OFFSET.fullmatch(text):
        hours, minutes = int(found[2]), int(found[3] or 0)
        return Zone(None, (60 * hours + minutes) * int(f"{found[1]}1")) if hours <= 14 and minutes < 60 else None
    if named := NAMED.get(re.sub(r"[\W_]|time$", "", text)):
        return named
    return Zone(_regions()[text]) if "/" in text and text in _regions() else None


def ways_to_name(zone: Zone) -> tuple[str, str]:
    """What a layout calls a region's clocks, and the same with no changes: America/Denver and MST."""
    word = next((word for word, (region, _) in _REGIONS.items() if region == zone.region), "pacific")
    return "Pacific" if word == "pacific" else _REGIONS[word][0], f"{word[0]}{'d' if zone.daylight else 's'}t".upper()


@cache
def _regions() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}
