"""OASIS's public bids: the energy curves of masked resources. A price holds from its point up to the next [U]."""

import polars as pl

from readers.caiso.common import picked, typed_sheet, word
from readers.reading import Reading
from readers.sheets.sheet import LINE, Sheet
from readers.sheets.standard import standardise, with_warnings
from readers.values.columns import Clock
from schemas import calendar
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables import spans
from schemas.tables.columns import TIME, plain_column

_TABLE = INPUT_TABLES["energy_bids"]
_SOURCES = {
    "resource_id": "resourcebid_seq",
    "kind": "resource_type",
    "product": "marketproducttype",
    "market": "market_run_id",
    "start": "sch_bid_timeintervalstart_gmt",
    "end": "sch_bid_timeintervalstop_gmt",
    "from_mw": "sch_bid_xaxisdata",
    "usd_per_mwh": "sch_bid_y1axisdata",
}
_COLUMNS = (
    *(_TABLE.columns[name] for name in ("resource_id", "market", "from_mw", "usd_per_mwh")),
    plain_column("kind", pl.String()),
    plain_column("start", TIME),
    plain_column("end", TIME),
)
_BIDDER = ["resource_id", "market"]
_CURVE = [*_BIDDER, "lo"]
_MW, _PRICE, _IS_LOAD = pl.col("from_mw"), pl.col("usd_per_mwh"), word("kind") == "LOAD"


def energy_bids(sheet: Sheet, settings: ReadingSettings) -> Reading:
    bids = picked(sheet, "public bid report", **_SOURCES)
    is_point = (word("product") == "EN") & (word("from_mw") != "")
    points, warnings = typed_sheet(bids.filter(is_point), _COLUMNS, settings, Clock(in_gmt=True))
    if others := bids.cells.height - points.cells.height:
        warnings.append(f"MARKETPRODUCTTYPE: {others:,} rows are self-schedules or reserve bids, and are not used.")
    curves = spans.cut(spans.with_ranges(_TABLE, points.cells), _BIDDER).sort(*_CURVE, _MW, _PRICE, LINE)
    curves = curves.unique([*_CURVE, "from_mw", "usd_per_mwh"], keep="first", maintain_order=True)
    reading = standardise(_TABLE, points.with_cells(_segments(curves)), settings)
    return with_warnings(reading, *warnings, *_irregular(curves))


def _segments(curves: pl.DataFrame) -> pl.DataFrame:
    """Where a MW point repeats, its lowest price stands. A load's MW are consumption, and so negative here."""
    points = curves.unique([*_CURVE, "from_mw"], keep="first", maintain_order=True)
    to_mw = pl.col("to_mw")
    segments = points.with_columns(to_mw=_MW.shift(-1).over(_CURVE)).drop_nulls("to_mw")
    signed = segments.with_columns(
        from_mw=pl.when(_IS_LOAD).then(0 - to_mw).otherwise(_MW), to_mw=pl.when(_IS_LOAD).then(0 - _MW).otherwise(to_mw)
    )
    return spans.without_ranges(_TABLE, signed).with_columns(at_intertie=word("kind") == "INTERTIE").drop("kind")


def _irregular(curves: pl.DataFrame) -> list[str]:
    """A warning for each resource with a curve whose MW repeat or whose prices run the wrong way."""
    rise = _PRICE.diff().over(_CURVE)
    odd = (_MW.diff().over(_CURVE) == 0) | pl.when(_IS_LOAD).then(rise > 0).otherwise(rise < 0)
    found = (
        curves.filter(odd)
        .group_by(_BIDDER)
        .agg(pl.col(LINE).min(), count=pl.col("lo").n_unique(), first=pl.col("lo").min())
    )
    found = found.sort(LINE).with_columns(first=calendar.trading_day_of(calendar.start_of(pl.col("first"))))
    return [
        f"line {line}: {count} {market} curves of {resource_id} from {day} repeat a MW point or are not monotonic, "
        "as when configurations share an identifier. At a repeated point the lowest price is kept."
        for resource_id, market, line, count, day in found.iter_rows()
    ]
