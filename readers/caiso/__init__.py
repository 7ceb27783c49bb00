"""CAISO's own formats and those of gridstatus, each known by its columns."""

from collections.abc import Callable
from dataclasses import replace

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
from readers.caiso.layout import STARTS
from readers.caiso.names import stamp_of
from readers.caiso.outage_report import cards_of_a_file
from readers.caiso.unknown_columns import unknown_columns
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
_WITH_LOOK_ALIKES = (prices.lmps, prices.reserve_prices, gridstatus.lmps, gridstatus.reserve_prices)


def read_if_known(sheet: Sheet, settings: ReadingSettings, names: tuple[str, ...] = ()) -> Reading | None:
    """`names` are those of the sheet, its file and the archives around it, from the inside out."""
    if sheet.has("outage_mrid"):
        return outage_report.outages(sheet, settings, names)
    outage_report.refuse_the_morning_report(sheet)
    read = next((read for groups, read in _FORMATS.items() if all(any(map(sheet.has, g)) for g in groups)), None)
    may_be_a_report = not sheet.names or any(map(sheet.has, ("xml_data_item", "data_item", look_alikes.REPORT)))
    if read in _WITH_LOOK_ALIKES or (read is None and may_be_a_report):
        what = look_alikes.by_name(sheet, names, read is not None) or (read and look_alikes.by_content(sheet))
        if what:
            return look_alikes.passed_over("reserve_prices" if sheet.has("anc_type") else "lmps", what)
    if read is None:
        return None
    reading = read(sheet, settings)
    if reading.table.name in _PRICES:
        reading = replace(reading, ignored=unknown_columns(sheet))
    return look_alikes.by_span(reading, names) if reading.table.name == "lmps" else reading
