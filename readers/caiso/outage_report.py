"""The daily report of curtailed and non-operational generators, as CAISO serves it or as gridstatus saves it.

It has derates, and no re-rates of PMin.
"""

from dataclasses import replace
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import polars as pl

from readers.caiso.common import picked, typed_sheet, word
from readers.caiso.names import trade_date_of
from readers.reading import Reading, Refusal, more_like_it
from readers.sheets.sheet import Sheet
from readers.sheets.standard import standardise, with_warnings
from readers.values.columns import Clock
from schemas.calendar import PACIFIC, days_after, trading_day_of
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables import curtailments
from schemas.tables.columns import TIME, plain_column
from schemas.tables.curtailments import HAS_LENGTH, IS_REPORTED

_TABLE = INPUT_TABLES["outages"]
_SOURCES = {
    "outage_id": "outage_mrid",
    "resource_id": "resource_id",
    "reason": "nature_of_work",
    "start": ("curtailment_start_date_time", "curtailment_start_time"),
    "end": ("curtailment_end_date_time", "curtailment_end_time"),
    "curtailed_mw": "curtailment_mw",
    "pmax_mw": "resource_pmax_mw",
}
_OPTIONAL = {"published": "publish_time", "status": "outage_status"}
_COLUMNS = (
    *(_TABLE.columns[name] for name in ("outage_id", "resource_id", "start", "end", "status")),
    replace(_TABLE.columns["reason"], default="NOT_GIVEN"),
    plain_column("curtailed_mw", pl.Float64()),
    plain_column("pmax_mw", pl.Float64()),
    plain_column("published", TIME, optional=True),
)
_START, _END, _HOUR = pl.col("start"), pl.col("end"), pl.duration(hours=1)


def outages(sheet: Sheet, settings: ReadingSettings, names: tuple[str, ...]) -> Reading:
    optional = {name: source for name, source in _OPTIONAL.items() if sheet.has(source)}
    given = picked(sheet, "outage report", **_SOURCES, **optional)
    if given.has("status"):  # its words are unconfirmed [U], so only a plain cancellation counts
        cancelled = pl.when(word("status").str.starts_with("CANCEL")).then(pl.lit("cancelled"))
        given = given.with_columns(status=cancelled)
    report, warnings = typed_sheet(given, _COLUMNS, settings, Clock(takes_first=True))
    published_for = days_after(trading_day_of(pl.col("published")), -1)
    cards = _across_the_repeated_hour(report.cells).with_columns(
        pmax_mw=(pl.col("pmax_mw") - pl.col("curtailed_mw")).round(curtailments.MW_DIGITS).clip(lower_bound=0),
        reported_on=published_for.fill_null(pl.lit(trade_date_of(sheet, names), pl.Date)),
    )
    # Reports of different days name their segments apart: the newer is an update, and no disagreement.
    name = pl.concat_str("reported_on", "resource_id", _START.dt.strftime("%FT%TZ"), separator=" ", ignore_nulls=True)
    cards = cards.with_columns(segment=curtailments.REPORTED + name).drop("published")
    reading = with_warnings(standardise(_TABLE, report.with_cells(cards), settings), *warnings)
    day = cards["reported_on"].max()
    return (
        replace(reading, stamp=datetime.combine(day, time(), ZoneInfo(PACIFIC))) if isinstance(day, date) else reading
    )


def refuse_the_morning_report(sheet: Sheet) -> None:
    has_times = any(word in name for name in sheet.names for word in ("start", "begin", "from", "time"))
    if sheet.has("resource_id", "outage_type", "capacity_mw", "curtailed_mw") and not has_times:
        raise Refusal(
            "this is CAISO's morning (AM) report of curtailed generators, which has no cards or times. "
            "Remove it, and give the prior trade date report instead."
        )


def cards_of_a_file(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """What stands of all the outage rows of a file, whatever its layout; and a warning of those that never hold."""
    rows = curtailments.standing(rows)
    # The report has segments of no length beside a card's others.
    idle = rows.filter(~HAS_LENGTH & ~(IS_REPORTED & HAS_LENGTH.any().over("outage_id")), status="active")
    if idle.is_empty():
        return rows, []
    first, more = idle.row(0, named=True), more_like_it(idle.height - 1)
    place = ", ".join(filter(None, (first["member"], f"line {first['line']}")))
    fix = "The end is excluded: for a whole day, end it on the next."
    return rows, [f"{place}: card {first['outage_id']} has no length, and so is never in force{more}. {fix}"]


def _across_the_repeated_hour(cards: pl.DataFrame) -> pl.DataFrame:
    """On the long day, 01:00 to 01:00 is the first of the two hours.

    After a segment that ends in the second hour, those of its card that follow on from it are in the second too.
    """
    whole_hour = (_START == _END) & _is_in_first_hour(_START) & (_START.dt.minute() == 0)
    cards = cards.with_columns(end=pl.when(whole_hour).then(_END + _HOUR).otherwise(_END))
    crossed = _is_in_first_hour(_END - _HOUR).fill_null(False)
    cards = cards.with_columns(placed=crossed)
    while (ends := cards.filter("placed", crossed).select("outage_id", start=_END - _HOUR).unique()).height:
        follows = pl.struct("outage_id", "start").is_in(ends.to_struct().implode()) & ~pl.col("placed")
        if not cards.select(follows.any()).item():
            break
        cards = cards.with_columns(
            start=pl.when(follows).then(_START + _HOUR).otherwise(_START),
            end=pl.when(follows & _is_in_first_hour(_END)).then(_END + _HOUR).otherwise(_END),
            placed=follows | pl.col("placed"),
        )
    return cards.drop("placed")


def _is_in_first_hour(moment: pl.Expr) -> pl.Expr:
    """Pacific clocks show the same again an hour later."""
    return moment.dt.convert_time_zone(PACIFIC).dt.hour() == (moment + _HOUR).dt.convert_time_zone(PACIFIC).dt.hour()
