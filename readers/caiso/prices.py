"""OASIS price reports. Times come from the GMT columns only, since OPR_HR is not in order on a clock-change day."""

import polars as pl

from readers.caiso.layout import picked, typed_sheet, word
from readers.reading import Reading
from readers.sheet import LINE, Sheet
from readers.standard import plain_column, standardise, with_warnings
from readers.values.columns import Clock
from schemas.calendar import trading_day_of
from schemas.columns import TIME
from schemas.inputs import INPUT_TABLES
from schemas.settings import ReadingSettings

_SPAN = {"start": "intervalstarttime_gmt", "end": "intervalendtime_gmt"}
_PRICE = ("mw", "prc", "value")
_COMPONENTS = ("MCE", "MCC", "MCL", "MGHG")
_PRODUCTS = {
    "NR": "non_spinning",
    "SR": "spinning",
    "RU": "regulation_up",
    "RD": "regulation_down",
    "RMU": "mileage_up",
    "RMD": "mileage_down",
}


def lmps(sheet: Sheet, settings: ReadingSettings) -> Reading:
    prices = sheet.with_cells(sheet.cells.filter(word("lmp_type") == "LMP"))
    prices = picked(prices, "LMP report", node=("node", "node_id"), market="market_run_id", usd_per_mwh=_PRICE, **_SPAN)
    prices = prices.with_cells(prices.cells.with_columns(word("market").replace("RTM", "RTD")))
    reading = standardise(INPUT_TABLES["lmps"], prices, settings, in_gmt=True)
    others = sheet.cells.filter(~word("lmp_type").is_in(["LMP", *_COMPONENTS]).fill_null(False))
    if others.height:
        return with_warnings(
            reading, f"line {others[LINE][0]}: {others.height:,} rows of an unknown LMP_TYPE are passed over."
        )
    if reading.rows.is_empty() and sheet.cells.height:
        return with_warnings(reading, "LMP_TYPE: it has only components of prices, and no row of type LMP.")
    return reading


def reserve_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    columns = {"region": "anc_region", "market": "market_run_id", "product": "anc_type"}
    prices = picked(sheet, "ancillary service price report", usd_per_mw=_PRICE, **columns, **_SPAN)
    cells = prices.cells.with_columns(word("product").replace(_PRODUCTS), word("market").replace("RTM", "FMM"))
    return standardise(INPUT_TABLES["reserve_prices"], prices.with_cells(cells), settings, in_gmt=True)


def gas_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """The report repeats the day's price in every hour."""
    return _daily("gas_prices", sheet, settings, fuel_region="fuel_region_id", usd_per_mmbtu="prc")


def ghg_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    return _daily("ghg_prices", sheet, settings, usd_per_tonne="ghg_prc_idx")


def _daily(table: str, sheet: Sheet, settings: ReadingSettings, **columns: str) -> Reading:
    prices = picked(sheet, "price index report", trading_day=(_SPAN["start"], "opr_dt"), **columns)
    if sheet.has(_SPAN["start"]):
        starts, _ = typed_sheet(prices, [plain_column("trading_day", TIME)], settings, Clock(in_gmt=True))
        prices = prices.with_cells(
            prices.cells.with_columns(starts.cells.select(trading_day_of(pl.col("trading_day"))))
        )
    return standardise(INPUT_TABLES[table], prices, settings)
