"""CAISO's own formats, each known by its columns."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from readers.caiso import meter_upload, outage_report, prices, public_bids
from readers.caiso.outage_report import last_of_each_segment
from readers.reading import Reading
from readers.sheet import Sheet
from schemas.calendar import PACIFIC
from schemas.settings import ReadingSettings

__all__ = ["last_of_each_segment", "read_if_known", "stamp_of"]

_FORMATS: dict[tuple[str, ...], Callable[[Sheet, ReadingSettings], Reading]] = {
    ("market_run_id", "lmp_type"): prices.lmps,
    ("market_run_id", "anc_type"): prices.reserve_prices,
    ("fuel_region_id", "prc"): prices.gas_prices,
    ("ghg_prc_idx",): prices.ghg_prices,
    ("resourcebid_seq",): public_bids.energy_bids,
    ("outage_mrid",): outage_report.outages,
    ("res_id", "msmt_type"): meter_upload.meter,
}
_STAMPS = {
    r"_(\d{8}_\d\d_\d\d_\d\d)_v\d": "%Y%m%d_%H_%M_%S",  # OASIS
    r"(?i)trade.?date.?report.?(\d{8})": "%Y%m%d",  # the outage report
}


def read_if_known(sheet: Sheet, settings: ReadingSettings) -> Reading | None:
    return next((read(sheet, settings) for telling, read in _FORMATS.items() if sheet.has(*telling)), None)


def stamp_of(names: Sequence[str]) -> datetime | None:
    """When CAISO made a file, if its name says so."""
    for name in names:
        for pattern, form in _STAMPS.items():
            if found := re.search(pattern, name):
                try:
                    return datetime.strptime(found[1], form).replace(tzinfo=ZoneInfo(PACIFIC))
                except ValueError:
                    return None
    return None
