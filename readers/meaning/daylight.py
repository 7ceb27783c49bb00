"""Labels such as PST and daylight-saving flags: they tell the two 01:30s apart, and must fit the calendar."""

import polars as pl

from readers.checks.problems import Problems
from readers.meaning.zoning import Zoning
from readers.sheets.sheet import Sheet, plain_name
from readers.values import words
from readers.values.distinct import Distinct
from schemas.calendar import PACIFIC
from schemas.settings.zones import Zone, ways_to_name

FLAG = "dst_flag"
_FLAG_WORDS = {"d": "y", "dst": "y", "pdt": "y", "daylight": "y", "x": "y", "s": "n", "std": "n", "pst": "n"}
_FLAG_WORDS |= {"standard": "n"}


def second_time(
    name: str, moment: pl.Series, twice: pl.Series, naive: pl.Series, cells: Sheet, zoning: Zoning, problems: Problems
) -> pl.Series | None:
    """For each row, whether a time that occurs twice is the second; null, or None for all, where nothing says.

    `moment` is the row's time `name`, at its first occurrence.
    """
    claims = [(zone, rows) for zone, rows in zoning.zones if zone.daylight is not None]
    region = next((zone.region for zone, _ in zoning.zones), None) or PACIFIC
    an_hour = pl.duration(hours=1)
    times = moment.to_frame("at").select(
        daylight=_in_daylight(pl.col("at"), region),
        at_the_change=_in_daylight(pl.col("at") - an_hour, region) != _in_daylight(pl.col("at") + an_hour, region),
    )
    daylight, plain = times["daylight"], ~times["at_the_change"] & ~twice
    if not claims:
        return _by_flag(cells, daylight, plain, twice, problems, _which(Zone(region))) if cells.has(FLAG) else None
    said = pl.select(
        pl.coalesce(
            pl.when(True if rows is None else rows).then(pl.repeat(zone.daylight, len(moment))) for zone, rows in claims
        )
    ).to_series()
    for is_daylight, kind in ((False, "standard"), (True, "daylight")):
        which = _which(Zone(region, daylight=is_daylight))
        fix = f"{zoning.source} says {kind} time, which clocks do not show then. {which}"
        problems.add(name, naive & plain & (said == is_daylight) & (daylight != is_daylight), fix)
    return ~said


def is_said(cells: Sheet, zoning: Zoning) -> bool:
    return cells.has(FLAG) or any(zone.daylight is not None for zone, _ in zoning.zones)


def _which(zone: Zone) -> str:
    changing, fixed = ways_to_name(zone)
    return f'Give the zone in a layout: "{changing}" if the clocks follow daylight saving, "{fixed}" if they do not.'


def _in_daylight(moment: pl.Expr, region: str) -> pl.Expr:
    return moment.dt.convert_time_zone(region).dt.dst_offset() > pl.duration()


def _by_flag(
    cells: Sheet, daylight: pl.Series, plain: pl.Series, twice: pl.Series, problems: Problems, which: str
) -> pl.Series | None:
    """A flag says either that daylight saving is in force, or that this is the repeated hour. Other rows show which."""
    texts = cells.cells[FLAG].cast(pl.String).str.strip_chars().str.to_lowercase().replace(_FLAG_WORDS)
    flag = Distinct(texts).read(FLAG, problems, words.truth, pl.Boolean).fill_null(False)
    heading = plain_name(cells.labels[FLAG])
    of_repeats = not ("dst" in heading or "daylight" in heading)
    in_force, marks_repeat = not (plain & (flag != daylight)).any() and not of_repeats, not (plain & flag).any()
    if in_force and (not marks_repeat or heading.startswith("is")):
        return ~flag
    if in_force and twice.any() and flag.filter(twice)[0] and not flag.filter(twice)[-1]:
        problems.warn(FLAG, twice & flag, "the flag is taken to mark daylight time, as the order of the rows suggests.")
        return ~flag
    if in_force:
        fix = "no other row shows what the flag marks. Head it is_dst if daylight time, or repeated_hour if that."
        problems.add(FLAG, twice, fix)
    elif marks_repeat and (of_repeats or (twice & flag).any()):
        return flag
    elif marks_repeat and "flag" in heading:
        problems.warn(FLAG, plain & daylight, f"the flag is taken to mark only the repeated hour. If not: {which}")
    else:
        problems.add(FLAG, plain & (flag != daylight), f"the flag does not fit the clocks of that day. {which}")
    return None
