"""CAISO's own formats and those of gridstatus, each known by its columns."""

import re
from collections.abc import Callable
from dataclasses import replace

import polars as pl

from readers.caiso import (
    capacity_prices,
    gridstatus,
    look_alikes,
    market_awards,
    meter_upload,
    outage_report,
    prices,
    public_bids,
)
from readers.caiso.common import STARTS, unknown_columns
from readers.caiso.names import stamp_of
from readers.caiso.outage_report import cards_of_a_file
from readers.reading import Reading
from readers.sheets.sheet import Sheet
from schemas.settings.model import ReadingSettings

__all__ = ["cards_of_a_file", "read_if_known", "stamp_of"]

_Reader = Callable[[Sheet, ReadingSettings], Reading]
_OF_OASIS = ("market_run_id", "intervalstarttime_gmt", "opr_dt", "xml_data_item")
# A format has one column from each of its groups. They are few, so that its reader can name another that is missing.
_FORMATS: dict[tuple[tuple[str, ...], ...], _Reader] = {
    (("lmp_type",), _OF_OASIS): prices.lmps,
    (("anc_type",), _OF_OASIS): prices.reserve_prices,
    (("marginal_clearing_price",), _OF_OASIS): capacity_prices.reserve_prices,
    (("node", "node_id"), ("intervalstarttime_gmt",), ("market_run_id", "xml_data_item")): prices.lmps,
    (("resource_name",), ("data_item",), ("interval_start_gmt",)): prices.lap_prices,
    (("fuel_region_id",), ("prc",)): prices.gas_prices,
    (("ghg_prc_idx",),): prices.ghg_prices,
    (("resourcebid_seq",),): public_bids.energy_bids,
    (("res_id",), ("msmt_type",)): meter_upload.meter,
    (("res_id",), ("interval_end_time",), ("interval_length",), ("uom",)): meter_upload.meter,
    (("executiontype",), ("scheduletype",)): market_awards.awards,
    (("location",), ("lmp",), STARTS): gridstatus.lmps,
    (("region",), tuple(gridstatus.PRODUCTS), STARTS): gridstatus.reserve_prices,
    (("location",), ("product",), ("mcp",), STARTS): capacity_prices.reserve_prices,
    (("fuel_region_id",), ("price",), STARTS): prices.gas_prices,
    (("ghg_allowance_price",), STARTS): prices.ghg_prices,
}
_PRICES = ("lmps", "reserve_prices", "gas_prices", "ghg_prices")
_WITH_LOOK_ALIKES = (prices.lmps, prices.lap_prices, prices.reserve_prices, gridstatus.lmps, gridstatus.reserve_prices)


def read_if_known(sheet: Sheet, settings: ReadingSettings, names: tuple[str, ...] = ()) -> Reading | None:
    """`names` are those of the sheet, its file and the archives around it, from the inside out."""
    if sheet.has("outage_mrid"):
        sheet.keep_apart()
        return outage_report.outages(sheet, settings, names)
    outage_report.refuse_the_morning_report(sheet)
    read = next((read for groups, read in _FORMATS.items() if all(any(map(sheet.has, g)) for g in groups)), None)
    may_be_a_report = not sheet.names or any(map(sheet.has, ("xml_data_item", "data_item", look_alikes.REPORT)))
    if read or may_be_a_report:
        _require_one_report(sheet, read)
    if read in _WITH_LOOK_ALIKES or (read is None and may_be_a_report):
        what = look_alikes.by_name(sheet, names, read is not None) or (read and look_alikes.by_content(sheet))
        if what:
            return look_alikes.passed_over("reserve_prices" if sheet.has("anc_type") else "lmps", what)
    if read is None:
        return None
    reading = read(sheet, settings)
    if reading.table.name in _PRICES:
        reading = replace(reading, ignored=unknown_columns(sheet))
    if reading.table.name != "lmps":
        return reading
    stated = sheet.cells[look_alikes.REPORT].unique().to_list() if sheet.has(look_alikes.REPORT) else []
    return look_alikes.by_span(reading, names, stated, of_oasis=read is not gridstatus.lmps)


def _require_one_report(sheet: Sheet, read: _Reader | None) -> None:
    """Of joined files. A price report is known by its name and its words, and its rows may be paired."""
    if not sheet.joined or read is meter_upload.meter:
        return
    start = next(filter(sheet.has, STARTS), None)
    where = [name for name in ("node", "node_id", "location", "anc_region", "region") if sheet.has(name)]
    if read not in _WITH_LOOK_ALIKES or not start or not where or sheet.has(look_alikes.REPORT):
        return sheet.keep_apart()
    places = sheet.joined.places
    sheet.joined.require_same(lambda at: tuple(re.sub(r"\d", "0", name) for name in places[at].names))
    for name in filter(sheet.has, ("market_run_id", "market", "xml_data_item", "lmp_type")):
        sheet.require_alike(pl.col(name))
    sheet.keep_overlaps_apart(where[:1], pl.col(start), pl.col(start))
