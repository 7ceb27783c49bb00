"""OASIS reports that have the columns of settlement prices, and are something else."""

import re
from collections.abc import Sequence

import polars as pl

from readers.caiso.layout import word
from readers.sheet import Sheet, plain_name

REPORT = "oasis_report"  # the column that holds the report's name, which only the XML form gives
_MITIGATION, _HOURLY_LOAD = "prices of the mitigation run", "hourly real-time prices of load"
_OTHERS = {
    r"prc_mpm(_rtm)?(_lmp)?|mpm(_rtm)?_lmp": _MITIGATION,
    r"(prc_)?rtm_lap(ap)?": _HOURLY_LOAD,
    r"(prc_)?hasp_lmp": "advisory prices of the hour-ahead run",
    r"prc_cd_(intvl|sptie)_lmp": "prices of contingency dispatch",
    r"as_req": "reserve requirements in MW",
    r"as_results|as_op_rsrv": "reserves procured in MW",
}
_SETTLED = r"prc_((rtpd_|intvl_|sptie_)?lmp|(intvl_)?as|fuel|ghg_allowance)"
_AS_OASIS_NAMES_IT = re.compile(r"\d{8}_\d{8}_((?:prc|as|ene)_[a-z_]+?)(?:_dam|_rtm|_rtpd|_hasp|_n)*_v?\d")
_MITIGATION_ITEMS = r"MPM|_(CC|NC)_PRC$"  # competitive and non-competitive congestion
_LOAD_POINT = r"^[CDES]LAP_"


def other_report(name: str) -> str | None:
    """What the report in a name holds, if it is known not to be settlement prices."""
    found = ((_find(pattern, name), what) for pattern, what in _OTHERS.items())
    return next((f"{report}, {what}" for report, what in found if report), None)


def by_name(sheet: Sheet, names: Sequence[str], has_price_columns: bool) -> str | None:
    """The innermost name that speaks of a report decides. OASIS's own name for an unknown one is enough."""
    for stated in sheet.cells[REPORT].unique().sort() if sheet.has(REPORT) else ():
        if stated and (other_report(stated) or not _find(_SETTLED, stated)):
            return other_report(stated) or str(stated)[:40]
    for name in names:
        if what := other_report(name):
            return what
        if _find(_SETTLED, name):
            return None
        if has_price_columns and _find("mpm", name):
            return _MITIGATION
        if has_price_columns and (unknown := _AS_OASIS_NAMES_IT.match(plain_name(name))):
            return unknown[1].upper()
    return None


def by_content(sheet: Sheet) -> str | None:
    """For a file that was renamed."""
    if sheet.has("anc_type", "result_type"):
        return other_report("as_results")
    items = sheet.cells.select(pl.col("xml_data_item").unique()) if sheet.has("xml_data_item") else None
    if items is not None and items.select(word("xml_data_item").str.contains(_MITIGATION_ITEMS).any()).item():
        return _MITIGATION
    return None


def of_load_points(lmps: pl.DataFrame, names: Sequence[str]) -> str | None:
    """Five-minute prices by their market, but an hour long and at load aggregation points alone."""
    hourly = (pl.col("market") == "RTD") & (pl.col("end") - pl.col("start") == pl.duration(hours=1))
    if lmps.is_empty() or any(_find(_SETTLED, name) for name in names) or not lmps.select(hourly.all()).item():
        return None
    return _HOURLY_LOAD if lmps["node"].str.contains(_LOAD_POINT).all() else None


def _find(pattern: str, name: str) -> str | None:
    found = re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", plain_name(name))
    return found[0].upper() if found else None
