"""The daily report of curtailed and non-operational generators. It has derates, and no re-rates of PMin."""

from dataclasses import replace

import polars as pl

from readers.caiso.layout import picked, typed_sheet
from readers.reading import Reading
from readers.sheet import Sheet
from readers.standard import plain_column, standardise, with_warnings
from readers.values.columns import Clock
from schemas.inputs import INPUT_TABLES
from schemas.settings import ReadingSettings

_TABLE = INPUT_TABLES["outages"]
_SOURCES = {
    "outage_id": "outage_mrid",
    "resource_id": "resource_id",
    "reason": "nature_of_work",
    "start": "curtailment_start_date_time",
    "end": "curtailment_end_date_time",
    "lost_mw": "curtailment_mw",
    "pmax_mw": "resource_pmax_mw",
}
_COLUMNS = (
    *(_TABLE.columns[name] for name in ("outage_id", "resource_id", "start", "end")),
    replace(_TABLE.columns["reason"], default="NOT_GIVEN"),
    plain_column("lost_mw", pl.Float64()),
    plain_column("pmax_mw", pl.Float64()),
)
_REPORTED = "report "  # begins the names of the segments that come from the report
_MW_DIGITS = 6  # a difference of decimals is not exact in binary


def outages(sheet: Sheet, settings: ReadingSettings) -> Reading:
    report, warnings = typed_sheet(
        picked(sheet, "outage report", **_SOURCES), _COLUMNS, settings, Clock(takes_first=True)
    )
    cards = report.cells.with_columns(
        pmax_mw=(pl.col("pmax_mw") - pl.col("lost_mw")).round(_MW_DIGITS).clip(lower_bound=0),
        segment=_REPORTED + pl.col("start").dt.strftime("%FT%TZ"),
    )
    return with_warnings(standardise(_TABLE, report.with_cells(cards.drop("lost_mw")), settings), *warnings)


def last_of_each_segment(rows: pl.DataFrame) -> pl.DataFrame:
    """Each day's report repeats an outage's segments, and the last row for an MRID and start wins."""
    reported = pl.col("segment").str.starts_with(_REPORTED).fill_null(False)
    return rows.filter(~reported | pl.struct("outage_id", "segment").is_last_distinct())
