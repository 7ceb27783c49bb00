"""OASIS price reports. Times come from the GMT columns only, since OPR_HR is not in order on a clock-change day."""

from dataclasses import replace

import polars as pl

from readers.caiso.common import nothing, only, picked, span_of, typed_sheet, word
from readers.reading import Problem, Reading, Refusal
from readers.sheets.sheet import LINE, Sheet
from readers.sheets.standard import standardise, with_warnings
from readers.values.columns import Clock
from schemas.calendar import trading_day_of
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import TIME, plain_column

LMP_TYPES = {
    "LMP_PRC": "LMP",
    "LMP_ENE_PRC": "MCE",
    "LMP_CONG_PRC": "MCC",
    "LMP_LOSS_PRC": "MCL",
    "LMP_GHG_PRC": "MGHG",
}
_LMPS, _RESERVES = INPUT_TABLES["lmps"], INPUT_TABLES["reserve_prices"]
_PRICE = ("mw", "prc", "value")
_OTHER_RUNS = ("HASP", "RUC", "REAL_TIME_HOURLY")
_NOT_A_PRICE = "which is no settlement price"


def lmps(sheet: Sheet, settings: ReadingSettings) -> Reading:
    _refuse_without_market(sheet, "DAM for PRC_LMP, RTPD for PRC_RTPD_LMP or RTM for PRC_INTVL_LMP")
    if not sheet.has("lmp_type") and sheet.has("xml_data_item"):
        sheet = sheet.with_columns(lmp_type=word("xml_data_item").replace(LMP_TYPES))
    picked(sheet, "LMP report", kind="lmp_type")
    sheet, kind = sheet.with_columns(word("lmp_type")), pl.col("lmp_type")
    prices, warnings = _of_items(sheet.filter(kind == "LMP"), "^LMP_PRC$")
    reading = with_warnings(_at_nodes(prices, settings), *warnings)
    congestion = sheet.filter(kind == "MCC")
    if reading.table is _LMPS and reading.rows.height and congestion.cells.height:
        congestion, _ = _of_items(congestion, "^LMP_CONG_PRC$")
        is_given = word(next(filter(sheet.has, _PRICE))).fill_null("") != ""
        parts = _at_nodes(congestion.filter(is_given), settings)
        reading = _with_congestion(reading, parts.rows) if parts.table is _LMPS else reading
    others = sheet.cells.filter(~kind.is_in(list(LMP_TYPES.values())).fill_null(False))
    if others.height:
        return with_warnings(
            reading, f"line {others[LINE][0]}: {others.height:,} rows of an unknown LMP_TYPE are passed over."
        )
    if reading.rows.is_empty() and sheet.cells.height and not reading.warnings:
        return with_warnings(reading, "LMP_TYPE: it has only components of prices, and no row of type LMP.")
    return reading


def lap_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """PRC_RTM_LAP has columns of its own, and names no market."""
    span = {"intervalstarttime_gmt": "interval_start_gmt", "intervalendtime_gmt": "interval_end_gmt"}
    market = {"market_run_id": "market_run_id"} if sheet.has("market_run_id") else {}
    given = {"node": "resource_name", "xml_data_item": "data_item", "value": "value", **span, **market}
    prices = picked(sheet, "report of hourly load prices", **given)
    return lmps(prices if market else prices.with_columns(market_run_id=pl.lit("LAP")), settings)


def _at_nodes(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """The rows of one LMP_TYPE. Those of the RUC run, if they are alone, are prices of RUC capacity."""
    span, in_gmt = span_of(sheet)
    ties = sheet.cells.get_column("tie", default=None)
    prices = picked(sheet, "LMP report", node=("node", "node_id"), market="market_run_id", usd_per_mwh=_PRICE, **span)
    prices = prices if ties is None else _at_ties(prices, ties)
    if prices.cells.select(pl.col("market").unique()).select(word("market")).to_series().unique().to_list() != ["RUC"]:
        return nodal_prices(prices.with_columns(word("market").replace("RTM", "RTD")), settings, in_gmt)
    prices = prices.mapped(region="node", usd_per_mw="usd_per_mwh", start="start", end="end")
    return standardise(_RESERVES, prices.with_columns(market=pl.lit("IFM"), product=pl.lit("ruc")), settings, in_gmt)


def _with_congestion(prices: Reading, parts: pl.DataFrame) -> Reading:
    """`parts` are the congestion rows, read as if they were prices."""
    key = [*_LMPS.key, "start", "end"]
    parts = parts.unique([*key, "usd_per_mwh"], keep="first", maintain_order=True)
    disagrees = parts.select(key).is_duplicated()
    agreed = parts.filter(~disagrees).select(*key, congestion_usd_per_mwh="usd_per_mwh")
    rows = prices.rows.drop("congestion_usd_per_mwh").join(agreed, on=key, how="left", maintain_order="left")
    warnings = [
        f"line {line}: {disagrees.sum():,} MCC rows disagree with another, and are passed over. Keep one of each."
        for line in parts.filter(disagrees)["line"].head(1)
    ]
    return with_warnings(replace(prices, rows=rows.select(prices.rows.columns)), *warnings)


def _at_ties(prices: Sheet, ties: pl.Series) -> Sheet:
    """A scheduling point has a price for each tie. It is named `NODE TIE`, as gridstatus names it."""
    node, tie = (each.cast(pl.String).str.strip_chars().replace("", None) for each in (prices.cells["node"], ties))
    return prices.with_columns(node=node + (" " + tie).fill_null(""))


def nodal_prices(prices: Sheet, settings: ReadingSettings, in_gmt: bool) -> Reading:
    """From a sheet that has the columns of `lmps`, and its source's own words for the markets."""
    prices, warnings = only(prices, "market", lambda market: ~market.is_in(_OTHER_RUNS), _NOT_A_PRICE)
    return with_warnings(standardise(_LMPS, prices, settings, in_gmt=in_gmt), *warnings)


def reserve_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    _refuse_without_market(sheet, "DAM or HASP for PRC_AS, or RTM for PRC_INTVL_AS")
    prices, warnings = _of_items(sheet, "_CLR_PRC$")
    if warnings and prices.cells.is_empty():
        return nothing("reserve_prices", *warnings)
    span, in_gmt = span_of(sheet)
    columns = {"region": "anc_region", "market": "market_run_id", "product": "anc_type"}
    prices = picked(prices, "ancillary service price report", usd_per_mw=_PRICE, **columns, **span)
    prices = prices.with_columns(word("product"), word("market").replace("RTM", "FMM"))
    return with_warnings(standardise(_RESERVES, prices, settings, in_gmt), *warnings)


def gas_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """The report repeats the day's price in every hour."""
    return _daily("gas_prices", sheet, settings, fuel_region="fuel_region_id", usd_per_mmbtu=("prc", "price"))


def ghg_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    return _daily("ghg_prices", sheet, settings, usd_per_tonne=("ghg_prc_idx", "ghg_allowance_price"))


def _daily(table: str, sheet: Sheet, settings: ReadingSettings, **columns: str | tuple[str, ...]) -> Reading:
    span, in_gmt = span_of(sheet)
    prices = picked(sheet, "price index report", trading_day=(span["start"], "opr_dt"), **columns)
    if sheet.has(span["start"]):
        clock = Clock(in_gmt=in_gmt, takes_first=True)  # either 01:00 of the long day is in that day
        starts, _ = typed_sheet(prices, [plain_column("trading_day", TIME)], settings, clock)
        prices = prices.with_columns(starts.cells.select(trading_day_of(pl.col("trading_day"))))
    return standardise(INPUT_TABLES[table], prices, settings)


def _of_items(sheet: Sheet, pattern: str) -> tuple[Sheet, list[str]]:
    """Reports of MW and of other prices share their columns with these, and differ in the data item."""
    if not sheet.has("xml_data_item"):
        return sheet, []
    return only(sheet, "xml_data_item", lambda item: item.str.contains(pattern), _NOT_A_PRICE)


def _refuse_without_market(sheet: Sheet, markets: str) -> None:
    if not sheet.has("market_run_id"):
        fix = (
            "this looks like an OASIS price report, but lacks MARKET_RUN_ID, which says whose prices they are. "
            f"Use the file as OASIS serves it, or add that column: {markets}."
        )
        raise Refusal([Problem(fix, sheet.header_line)])
