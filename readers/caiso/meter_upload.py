"""The meter data upload file [U]. Its times are interval ends, in GMT."""

import polars as pl

from readers.caiso.layout import picked, typed_sheet
from readers.conflicts import within_file
from readers.reading import Reading
from readers.sheet import Sheet
from readers.standard import plain_column, standardise
from readers.values.columns import Clock
from schemas import spans
from schemas.columns import TIME
from schemas.inputs import INPUT_TABLES
from schemas.settings import ReadingSettings

_TABLE = INPUT_TABLES["meter"]
_SOURCES = {
    "resource_id": "res_id",
    "channel": "msmt_type",
    "end": "interval_end_time",
    "mwh": "value",
    "unit": "uom",
    "minutes": "interval_length",
}
_COLUMNS = (
    _TABLE.columns["resource_id"],
    plain_column("channel", pl.String(), "GEN", "LOAD"),
    plain_column("end", TIME),
    plain_column("mwh", pl.Float64()),
    plain_column("unit", pl.String(), "M", "K"),
    plain_column("minutes", pl.String(), "5", "15", "60"),
    plain_column("quality", pl.String(), "A", "E", optional=True),
    _TABLE.columns["submitted_on"],
)
_OPTIONAL = {"quality": "msmt_quality", "submitted_on": "submitted_on"}
_MWH, _ESTIMATED = pl.col("mwh"), pl.col("quality").eq_missing("E")


def meter(sheet: Sheet, settings: ReadingSettings) -> Reading:
    optional = {name: source for name, source in _OPTIONAL.items() if sheet.has(source)}
    given = picked(sheet, "meter data upload", **_SOURCES, **optional)
    upload, warnings = typed_sheet(given, _COLUMNS, settings, Clock(in_gmt=True))
    has_actual = (~_ESTIMATED).any().over("resource_id", "channel", "end", "minutes", "submitted_on")
    values = upload.cells.filter(~_ESTIMATED | ~has_actual)
    if estimated := values.select(_ESTIMATED.sum()).item():
        warnings.append(f"MSMT_QUALITY: {estimated:,} values are estimated, and are settled as they stand.")
    mwh = pl.when(unit="K").then(_MWH / 1000).otherwise(_MWH)
    values = values.with_columns(
        start=pl.col("end") - pl.duration(minutes=pl.col("minutes").cast(pl.Int64)),
        mwh=pl.when(channel="LOAD").then(0 - mwh).otherwise(mwh),
    )
    generation, load = (
        within_file(_TABLE, standardise(_TABLE, upload.with_cells(values.filter(channel=channel)), settings).rows)
        for channel in ("GEN", "LOAD")
    )
    return Reading(_TABLE, _net(pl.concat([generation, load])), tuple(warnings))


def _net(rows: pl.DataFrame) -> pl.DataFrame:
    """A resource that has both channels in an interval is settled on their difference."""
    pieces = spans.cut(spans.with_ranges(_TABLE, rows), _TABLE.key, _TABLE.spread)
    net = pieces.group_by(*_TABLE.key, "lo", "hi").agg(_MWH.sum(), pl.col("member", "line").min())
    return spans.without_ranges(_TABLE, net.sort("line", "lo")).select(rows.columns)
