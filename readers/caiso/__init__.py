"""CAISO's own formats, each known by its columns."""

from collections.abc import Callable

from readers.caiso import meter_upload, outage_report, prices, public_bids
from readers.caiso.names import stamp_of
from readers.caiso.outage_report import cards_of_a_file
from readers.reading import Reading
from readers.sheet import Sheet
from schemas.settings import ReadingSettings

__all__ = ["cards_of_a_file", "read_if_known", "stamp_of"]

_FORMATS: dict[tuple[str, ...], Callable[[Sheet, ReadingSettings], Reading]] = {
    ("market_run_id", "lmp_type"): prices.lmps,
    ("market_run_id", "anc_type"): prices.reserve_prices,
    ("fuel_region_id", "prc"): prices.gas_prices,
    ("ghg_prc_idx",): prices.ghg_prices,
    ("resourcebid_seq",): public_bids.energy_bids,
    ("res_id", "msmt_type"): meter_upload.meter,
}


def read_if_known(sheet: Sheet, settings: ReadingSettings, names: tuple[str, ...] = ()) -> Reading | None:
    """`names` are those of the sheet, its file and the archives around it, from the inside out."""
    if sheet.has("outage_mrid"):
        return outage_report.outages(sheet, settings, names)
    return next((read(sheet, settings) for telling, read in _FORMATS.items() if sheet.has(*telling)), None)
