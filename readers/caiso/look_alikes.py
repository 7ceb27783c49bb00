"""OASIS reports that have the columns of settlement prices, and are something else."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from readers.caiso.common import nothing, word
from readers.reading import Reading, printable
from readers.sheets.sheet import Sheet, plain_name
from readers.sheets.standard import with_warnings

REPORT = "oasis_report"  # the column that holds the report's name, which only the XML form gives
_MITIGATION = "prices of the mitigation run"
_OTHERS = {
    r"prc_mpm(_rtm)?(_lmp)?|mpm(_rtm)?_lmp": _MITIGATION,
    r"(prc_)?hasp_lmp": "advisory prices of the hour-ahead run",
    r"prc_cd_(intvl|sptie)_lmp": "prices of contingency dispatch",
    r"as_req": "reserve requirements in MW",
    r"as_results|as_op_rsrv": "reserves procured in MW",
}
_LAP = r"(prc_)?rtm_lap(ap)?"
_SETTLED = rf"prc_((rtpd_|intvl_|sptie_)?lmp|(intvl_)?as|fuel|ghg_allowance)|{_LAP}"
_AS_OASIS_NAMES_IT = re.compile(r"\d{8}_\d{8}_((?:prc|as|ene)_[a-z_]+?)(?:_dam|_rtm|_rtpd|_hasp|_n)*_v?\d")
_MITIGATION_ITEMS = r"MPM|_(CC|NC)_PRC$"  # competitive and non-competitive congestion
_MINUTES = {"IFM": 60, "FMM": 15, "RTD": 5, "LAP": 60}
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


def by_span(lmps: Reading, names: Sequence[str], stated: Sequence[str], of_oasis: bool) -> Reading:
    """Unless a name vouches for them, prices that outlast an interval of their market are averages of some kind.

    Those of PRC_RTM_LAP say RTM, as five-minute prices do. `stated` are the reports that an XML file says it holds.
    """
    minutes, market = (pl.col("end") - pl.col("start")).dt.total_minutes(), pl.col("market")
    is_hourly = market.eq("RTD") & minutes.eq(60)
    named = [report for name in names if (report := _find(_SETTLED, name))]
    if any(_find(_LAP, report) for report in [*filter(None, stated)] or named[:1]):
        return _as_lap(lmps, is_hourly)
    if named:
        return lmps
    coarse = lmps.rows.filter(pl.any_horizontal(market.eq(name) & minutes.gt(most) for name, most in _MINUTES.items()))
    if coarse.is_empty():
        return lmps
    if lmps.rows.select((is_hourly & pl.col("node").str.contains(_LOAD_POINT)).all()).item():
        if not of_oasis:
            return passed_over("lmps", "hourly averages of real-time prices of load")
        why = "its RTM prices are hourly and all at load aggregation points, so it is taken for PRC_RTM_LAP."
        return with_warnings(_as_lap(lmps, is_hourly), f"{why} If it is, keep that in its name; if not, remove it.")
    line, name = coarse.select("line", market).row(0)
    return with_warnings(
        lmps,
        f"line {line}: {coarse.height:,} prices last longer than an interval of {name}, which is {_MINUTES[name]} "
        "minutes. If they are averages, give each interval's own price.",
    )


def _as_lap(lmps: Reading, where: pl.Expr) -> Reading:
    return replace(lmps, rows=lmps.rows.with_columns(market=pl.when(where).then(pl.lit("LAP")).otherwise("market")))


def passed_over(table: str, what: str) -> Reading:
    return nothing(table, f"passed over: it is {printable(what)}, and not a report of settlement prices.")


def _find(pattern: str, name: str) -> str | None:
    found = re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", plain_name(name))
    return found[0].upper() if found else None
