"""The same supplier's load, wind farm, trade, right and shared costs. Their numbers can be checked by hand."""

from collections import defaultdict
from collections.abc import Iterator

from .clock import DAYS, INTERVALS, PER_DAY, PER_HOUR, hours
from .portfolio_2026 import SAMPLE
from .prices import Row, usual_price

FIXED_TABLES = {
    "resources": """
resource_id,sc_id,node,technology,pmin_mw,pmax_mw,made_up,first_day
PINE_LOAD,SC_MESA,DLAP_MESA,load,-300,0,true,2026-01-01
QUINCE_WIND,SC_MESA,RIDGE_N001,wind,0,80,true,2026-01-01
""",
    "energy_bids": """
resource_id,market,start,end,from_mw,to_mw,usd_per_mwh
QUINCE_WIND,IFM,2026-08-26 00:00,2026-08-29 00:00,0,80,-15
QUINCE_WIND,RTM,2026-08-26 00:00,2026-08-29 00:00,0,80,-15
""",
    "trades": "trade_id,sc_id,market,node,start,end,side,mw\n"
    + "".join(f"T-{day},SC_MESA,IFM,DLAP_MESA,2026-08-{day} 17:00,2026-08-{day} 21:00,buy,25\n" for day in DAYS),
    "crrs": """
crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw
CRR-1,SC_MESA,RIDGE_N001,DLAP_MESA,2026-08-01,2026-08-31,on_peak,30
""",
    "charge_rates": """
charge_code,start,end,usd_per_mwh
6477,2026-08-26 00:00,2026-08-29 00:00,0.35
6947,2026-08-26 00:00,2026-08-29 00:00,-0.6
""",
    "tariff_values": """
name,first_day,value
crr_services_usd_per_mwh,2026-01-01,0.005
""",
}
_LOAD, _WIND = "PINE_LOAD", "QUINCE_WIND"
_LOAD_MW = (*[120] * 6, *[150] * 6, *[180] * 4, *[220] * 6, *[150] * 2)
_WIND_MW = (*[50] * 6, *[20] * 10, *[60] * 8)
_HEAT, _HEAT_MW = hours(27, 17, 20), 12
_LULL, _LULL_MW = hours(27, 20, 22), 20
_CONGESTION_USD_PER_MWH = {"DLAP_MESA": 3, "RIDGE_N001": -2}
_REAL_TIME_MARKETS = {"DLAP_MESA": ("LAP",), "RIDGE_N001": ("FMM", "RTD")}
_REAL_TIME_PREMIUM_USD_PER_MWH = 4


def hourly_tables() -> dict[str, list[Row]]:
    tables = defaultdict(list)
    for first in INTERVALS[::PER_HOUR]:
        span = SAMPLE.clock.span(range(first, first + PER_HOUR))
        for name, subject, values in (*_prices(first), *_load(first), *_wind(first)):
            tables[name].append({**subject, **span, **values})
    return tables


def _prices(first: int) -> Iterator[tuple[str, Row, Row]]:
    for node, congestion in _CONGESTION_USD_PER_MWH.items():
        price = round(usual_price(SAMPLE, first)) + congestion
        yield "lmps", {"node": node, "market": "IFM"}, {"usd_per_mwh": price, "congestion_usd_per_mwh": congestion}
        for market in _REAL_TIME_MARKETS[node]:
            yield "lmps", {"node": node, "market": market}, {"usd_per_mwh": price + _REAL_TIME_PREMIUM_USD_PER_MWH}


def _load(first: int) -> Iterator[tuple[str, Row, Row]]:
    """It takes its schedule, and more on a hot evening."""
    mw = _LOAD_MW[first % PER_DAY // PER_HOUR]
    yield "awards", {"resource_id": _LOAD, "market": "IFM"}, {"mw": -mw}
    yield "meter", {"resource_id": _LOAD}, {"mwh": -mw - _HEAT_MW * (first in _HEAT)}


def _wind(first: int) -> Iterator[tuple[str, Row, Row]]:
    """It gives all that its forecast allows, which in a lull is less than its schedule."""
    scheduled_mw = _WIND_MW[first % PER_DAY // PER_HOUR]
    mw = _LULL_MW if first in _LULL else scheduled_mw
    for market, level_mw in {"IFM": scheduled_mw, "FMM": mw, "RTD": mw}.items():
        yield "awards", {"resource_id": _WIND, "market": market}, {"mw": level_mw}
    yield "forecasts", {"resource_id": _WIND, "market": "FMM"}, {"forecast_mw": mw}
    yield "meter", {"resource_id": _WIND}, {"mwh": mw}
