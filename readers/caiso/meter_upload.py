"""The meter data upload file [U]. Its times are interval ends, in GMT."""

from functools import partial

import polars as pl

from readers.caiso.common import only, picked, typed_sheet, unknown_columns, word
from readers.checks.conflicts import within_file
from readers.reading import Reading, more_like_it
from readers.sheets.joined import file_of
from readers.sheets.sheet import Sheet
from readers.sheets.standard import standardise
from readers.values.columns import Clock
from schemas import file_warnings
from schemas.calendar import PACIFIC
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables import spans
from schemas.tables.columns import TIME, plain_column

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
_DEMAND_RESPONSE = ("CBL", "TMNT", "MBMA")  # baselines and their monitoring
_MWH, _ESTIMATED = pl.col("mwh"), pl.col("quality").eq_missing("E")


def meter(sheet: Sheet, settings: ReadingSettings) -> Reading:
    optional = {name: source for name, source in _OPTIONAL.items() if sheet.has(source)}
    given = picked(sheet, "meter data upload", **_SOURCES, **optional)
    given, passed_over = only(
        given, "channel", lambda kind: ~kind.is_in(_DEMAND_RESPONSE), "which is demand response and not settled energy"
    )
    given = given.with_columns(word("minutes").str.replace(r"[.,]0+$", ""))
    upload, warnings = typed_sheet(given, _COLUMNS, settings, Clock(in_gmt=True))
    start = pl.col("end") - pl.duration(minutes=pl.col("minutes").cast(pl.Int64))
    upload.keep_overlaps_apart(["resource_id"], start + pl.duration(microseconds=1), pl.col("end"))
    has_actual = (~_ESTIMATED).any().over("resource_id", "channel", "end", "minutes", "submitted_on")
    values = upload.cells.filter(~_ESTIMATED | ~has_actual)
    warnings += sheet.warn_each_file(
        values.filter(_ESTIMATED),
        lambda rows: f"MSMT_QUALITY: {rows.height:,} values are estimated, and are settled as they stand.",
    )
    mwh = pl.when(unit="K").then(_MWH / 1000).otherwise(_MWH)
    values = values.with_columns(start=start, mwh=pl.when(channel="LOAD").then(0 - mwh).otherwise(mwh))
    unknown = [unknown_columns(sheet)]
    generation, load = (
        within_file(
            _TABLE, standardise(_TABLE, upload.with_cells(values.filter(channel=channel)), settings).rows, unknown
        )
        for channel in ("GEN", "LOAD")
    )
    rows, lacking = _net(sheet, pl.concat([generation.with_columns(is_gen=True), load.with_columns(is_gen=False)]))
    return Reading(_TABLE, rows.select(generation.columns), (*warnings, *passed_over, *lacking))


def _net(sheet: Sheet, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """A resource that has both channels is settled on their difference. Where its GEN is missing, there is a gap."""
    pieces = spans.cut(spans.with_ranges(_TABLE, rows), _TABLE.key, _TABLE.spread)
    net = pieces.group_by(*_TABLE.key, "lo", "hi").agg(
        _MWH.sum(),
        pl.col("quality").max(),  # estimated, if either channel is
        pl.col("member", "line").min(),
        gen=pl.col("is_gen").any(),
        load=(~pl.col("is_gen")).any(),
    )
    net = spans.without_ranges(_TABLE, net.sort("line", "lo"))
    gen, load = pl.col("gen"), pl.col("load")
    generates, consumes = (each.any().over("resource_id", file_of("line")) for each in (gen, load))
    lacks = {
        "a LOAD value and no GEN value, so that is a gap in its meter data. Add the GEN row": generates & ~gen,
        "a GEN value and no LOAD value, so GEN alone is taken. If it consumed, add the LOAD row": consumes & ~load,
        file_warnings.ONLY_LOAD: ~generates,
    }
    warnings = [
        text
        for what, where in lacks.items()
        for text in sheet.warn_each_file(net.filter(where), partial(_lacking, what), "line")
    ]
    return net.filter(gen | ~generates), warnings


def _lacking(what: str, rows: pl.DataFrame) -> str:
    start = pl.col("start").dt.convert_time_zone(PACIFIC).dt.strftime("%F %H:%M")
    line, resource_id, when = rows.head(1).select("line", "resource_id", start).row(0)
    more = more_like_it(rows.height - 1)
    if what == file_warnings.ONLY_LOAD:
        more = file_warnings.others_text(rows["resource_id"].unique(maintain_order=True).to_list()[1:])
    return f"line {line}: from {when} Pacific, {resource_id} has {what}.{more}"
