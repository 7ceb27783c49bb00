"""The manual's rule files, and made-up inputs for them."""

import re

from tests.support import ROOT

_PAGE = (ROOT / "docs" / "your-rules.md").read_text(encoding="utf-8")
FEE, DEVIATION, TOLL, REPLACEMENT = re.findall(r"(?s)```python\n(.*?)```", _PAGE)
(SETTINGS,) = re.findall(r"(?s)```toml\n(.*?)```", _PAGE)
(SCHEDULES,) = re.findall(r"(?s)```csv\n(.*?)```", _PAGE)
IMPORTS = "import polars as pl\nfrom makewhole.rules import *\n"


def _each_day(header, *rows):
    return "\n".join([header, *(row.format(day) for day in ("2026-07-14", "2026-07-15") for row in rows)])


# UNIT is scheduled 50 MW for two hours at $30, and delivers that. TIE is registered, and idle.
INPUTS = {
    "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nUNIT,SC,N,steam,0,100\nTIE,SC,T,steam,0,200",
    "awards": _each_day("resource_id,market,start,end,mw", "UNIT,IFM,{0} 10:00,{0} 12:00,50"),
    "meter": _each_day("resource_id,start,end,mwh", "UNIT,{0} 10:00,{0} 12:00,100"),
    "lmps": _each_day(
        "node,market,start,end,usd_per_mwh",
        *(f"N,{market},{{0}} 00:00,{{0}} 24:00,30" for market in ("IFM", "FMM", "RTD")),
        *("T,FMM,{0} 10:00,{0} 10:45,16", "T,FMM,{0} 10:45,{0} 11:00,60"),
        *("T,RTD,{0} 10:00,{0} 10:05,100", "T,RTD,{0} 10:05,{0} 11:00,12"),
    ),
}
# The quarters of TIE's hour cost $50, $10, $10 and $30 for 7.5 MWh each.
DEVIATION_USD = 750
