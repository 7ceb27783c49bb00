"""Prices with an evening peak, and the files in which OASIS would serve them."""

from dataclasses import dataclass
from datetime import timedelta
from random import Random

from .clock import INTERVALS, PER_DAY, PER_HOUR, hours, moment, span

Row = dict[str, object]
Prices = dict[str, list[float]]
"""One node's price in each interval, by market."""

_HOURLY_USD_PER_MWH = (29, 27, 25, 24, 25, 28, 30, 28, 27, 28, 30, 32, 34, 37, 40, 43, 47, 53, 61, 64, 54, 44, 36, 31)
_DAY_SCALES = (0.98, 1.04, 0.95)
_NODE_SCALES = {"FOOTHILL_N001": 1.03, "HARBOR_N001": 1.0, "ORCHARD_N001": 0.96}
_SPIKE, _SPIKE_USD_PER_MWH = hours(27, 18.75, 19), 140
_RESERVE_SHARES = {"regulation_up": 0.17, "spinning": 0.11, "non_spinning": 0.01}
_BEHIND_GMT = timedelta(hours=7)


@dataclass(frozen=True)
class Report:
    name: str
    market_run_id: str
    intervals: int
    price_column: str
    suffix: str

    @property
    def file_name(self) -> str:
        return f"20160726_20160729_{self.name}_{self.market_run_id}_20160801_09_00_00_v1{self.suffix}"


REPORTS = {
    "IFM": Report("PRC_LMP", "DAM", 12, "MW", ".csv"),
    "FMM": Report("PRC_RTPD_LMP", "RTPD", 3, "PRC", ".zip"),
    "RTD": Report("PRC_INTVL_LMP", "RTM", 1, "MW", ".zip"),
}


def usual_price(interval: int) -> float:
    return _HOURLY_USD_PER_MWH[interval % PER_DAY // PER_HOUR] * _DAY_SCALES[interval // PER_DAY]


def node_prices(random: Random) -> dict[str, Prices]:
    """Each market strays from the one before it."""
    system: Prices = {}
    before = [usual_price(interval) for interval in INTERVALS]
    for market, report in REPORTS.items():
        strays = [random.uniform(0.94, 1.05) for _ in INTERVALS[:: report.intervals]]
        system[market] = before = [before[interval] * strays[interval // report.intervals] for interval in INTERVALS]
    for interval in _SPIKE:
        system["RTD"][interval] += _SPIKE_USD_PER_MWH
    return {
        node: {market: [round(price * scale, 2) for price in prices] for market, prices in system.items()}
        for node, scale in _NODE_SCALES.items()
    }


def oasis_rows(market: str, prices: dict[str, Prices]) -> list[Row]:
    report = REPORTS[market]
    return [
        {
            "INTERVALSTARTTIME_GMT": _gmt(interval),
            "INTERVALENDTIME_GMT": _gmt(interval + report.intervals),
            "OPR_DT": moment(interval).date(),
            "OPR_HR": moment(interval).hour + 1,
            "OPR_INTERVAL": 0 if market == "IFM" else interval % PER_HOUR // report.intervals + 1,
            **dict.fromkeys(("NODE_ID_XML", "NODE_ID", "NODE"), node),
            "MARKET_RUN_ID": report.market_run_id,
            "LMP_TYPE": "LMP",
            "XML_DATA_ITEM": "LMP_PRC",
            "PNODE_RESMRID": node,
            "GRP_TYPE": "ALL",
            "POS": 1,
            report.price_column: prices[node][market][interval],
            "GROUP": group,
        }
        for group, node in enumerate(prices, 1)
        for interval in INTERVALS[:: report.intervals]
    ]


def reserve_prices() -> list[Row]:
    return [
        {"region": "AS_SYSTEM", "market": "IFM", "product": product}
        | span(range(interval, interval + PER_HOUR))
        | {"usd_per_mw": round(usual_price(interval) * share, 2)}
        for product, share in _RESERVE_SHARES.items()
        for interval in INTERVALS[::PER_HOUR]
    ]


def _gmt(interval: int) -> str:
    return f"{moment(interval) + _BEHIND_GMT:%Y-%m-%dT%H:%M:%S}-00:00"
