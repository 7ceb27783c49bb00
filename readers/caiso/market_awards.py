"""The MarketAwards document of CAISO's market results service. A quantity comes as CLEARED, MARKET and SELF."""

from functools import partial

import polars as pl

from readers.caiso.common import nothing, only, picked, word
from readers.checks.conflicts import within_file
from readers.reading import Problem, Reading, Refusal
from readers.sheets.sheet import LINE, Sheet
from readers.sheets.standard import standardise, with_warnings
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings

FIELDS = (
    *("executionType", "resource", "resourceType", "bindingFlag", "product", "scheduleType"),
    *("intervalStartTime", "intervalEndTime", "MW"),
)
_TABLE = INPUT_TABLES["awards"]
_SOURCES = {
    "resource_id": "resource",
    "market": "executiontype",
    "product": "product",
    "start": "intervalstarttime",
    "end": "intervalendtime",
    "mw": "mw",
}
# RC_AWD is taken for the RUC capacity that is paid, and RC_CAP for all RUC capacity [U].
_PRODUCTS = ("EN", "RU", "RD", "SR", "NR", "RC_AWD")
# Only these have been seen. The sign and meaning of other records would be a guess.
_READ = {
    "executiontype": ("IFM",),
    "bindingflag": ("Y", "YES", "TRUE"),
    "resourcetype": ("GEN",),
    "product": _PRODUCTS,
    "scheduletype": ("CLEARED", "MARKET", "SELF"),
}
_AWARD = [*_TABLE.key, "start", "end"]
_CLEARED, _MARKET, _SELF = (pl.col(part) for part in _READ["scheduletype"])
_ROUNDING_MW = 0.015  # each of three figures is given to two decimals
_MW_DIGITS = 6


def awards(sheet: Sheet, settings: ReadingSettings) -> Reading:
    if sheet.cells.is_empty():
        return nothing("awards", "CAISO answered that it has no data for the request, so nothing is read.")
    warnings = []
    for name in filter(sheet.has, _READ):
        sheet, passed_over = only(
            sheet, name, partial(pl.Expr.is_in, other=_READ[name]), "which is not read from MarketAwards"
        )
        warnings += passed_over
    records = picked(sheet, "MarketAwards", part="scheduletype", **_SOURCES)
    cells = records.cells.with_columns(word("part"), word("product").replace("RC_AWD", "ruc"))
    if untyped := cells.filter(pl.col("part").fill_null("") == "")[LINE].to_list():
        raise Refusal([Problem("this record has no scheduleType. Use the file as CAISO serves it.", untyped[0])])
    parts = _side_by_side(records.with_cells(cells), settings)
    summed = (_MARKET.fill_null(0) + _SELF.fill_null(0)).round(_MW_DIGITS)
    rest = (_CLEARED - _MARKET).round(_MW_DIGITS)
    rows = parts.with_columns(
        mw=pl.coalesce(_CLEARED, summed), self_schedule_mw=pl.coalesce(_SELF, pl.when(rest != 0).then(rest))
    )
    reading = Reading(_TABLE, rows.select(*_TABLE.columns, "member", "line"))
    return with_warnings(reading, *warnings, *_doubts(parts))


def _side_by_side(records: Sheet, settings: ReadingSettings) -> pl.DataFrame:
    """A row for each award, with a column for each schedule type. It cites the line of the first type that it has."""
    parts = []
    for name in _READ["scheduletype"]:
        reading = standardise(_TABLE, records.filter(pl.col("part") == name), settings, in_gmt=True)
        parts.append(within_file(_TABLE, reading.rows).with_columns(pl.col("mw").alias(name)))
    rows = pl.concat(parts, how="diagonal")
    return rows.group_by(_AWARD, maintain_order=True).agg(pl.all().drop_nulls().first()).sort("line")


def _doubts(parts: pl.DataFrame) -> list[str]:
    lacks_a_part = _CLEARED.is_null() & (_MARKET.is_null() | _SELF.is_null()) & (pl.col("product") != "ruc")
    is_not_the_sum = (_CLEARED - _MARKET - _SELF).abs() > _ROUNDING_MW
    doubts = {
        "have no CLEARED and only one of MARKET and SELF, which is taken as the whole": lacks_a_part,
        "have a CLEARED that is not MARKET plus SELF. CLEARED is taken": is_not_the_sum,
    }
    found = {what: parts.filter(where) for what, where in doubts.items()}
    return [f"line {rows['line'][0]}: {rows.height:,} awards {what}." for what, rows in found.items() if rows.height]
