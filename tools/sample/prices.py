"""Prices with an evening peak, and the files in which OASIS would serve them."""

from dataclasses import dataclass
from datetime import timedelta
from random import Random

from .clock import INTERVALS, PER_DAY, PER_HOUR, Clock, hours
from .plans import Sample

Row = dict[str, object]
Prices = dict[str, list[float]]
"""One node's price in each interval, by market."""

_DAY_SCALES = (0.98, 1.04, 0.95)
_SPIKE, _SPIKE_USD_PER_MWH = hours(27, 18.75, 19), 140
_BEHIND_GMT = timedelta(hours=7)


@dataclass(frozen=True)
class Report:
    name: str
    market_run_id: str
    intervals: int
    price_column: str
    suffix: str

    def file_name(self, clock: Clock) -> str:
        days = f"{clock.moment(0):%Y%m%d}_{clock.moment(len(INTERVALS)):%Y%m%d}"
        return f"{days}_{self.name}_{self.market_run_id}_{clock.year}{clock.month + 1:02}01_09_00_00_v1{self.suffix}"


REPORTS = {
    "IFM": Report("PRC_LMP", "DAM", 12, "MW", ".csv"),
    "FMM": Report("PRC_RTPD_LMP", "RTPD", 3, "PRC", ".zip"),
    "RTD": Report("PRC_INTVL_LMP", "RTM", 1, "MW", ".zip"),
}


def usual_price(sample: Sample, interval: int) -> float:
    return sample.hourly_usd_per_mwh[interval % PER_DAY // PER_HOUR] * _DAY_SCALES[interval // PER_DAY]


def node_prices(sample: Sample, random: Random) -> dict[str, Prices]:
    """Each market strays from the one before it."""
    system: Prices = {}
    before = [usual_price(sample, interval) for interval in INTERVALS]
    for market, report in REPORTS.items():
        strays = [random.uniform(0.94, 1.05) for _ in INTERVALS[:: report.intervals]]
        system[market] = before = [before[interval] * strays[interval // report.intervals] for interval in INTERVALS]
    for interval in _SPIKE:
        system["RTD"][interval] += _SPIKE_USD_PER_MWH
    return {
        node: {market: [round(price * scale, 2) for price in prices] for market, prices in system.items()}
        for node, scale in sample.node_scales.items()
    }


def oasis_rows(clock: Clock, market: str, prices: dict[str, Prices]) -> list[Row]:
    report = REPORTS[market]
    return [
        {
            "INTERVALSTARTTIME_GMT": _gmt(clock, interval),
            "INTERVALENDTIME_GMT": _gmt(clock, interval + report.intervals),
            "OPR_DT": clock.moment(interval).date(),
            "OPR_HR": clock.moment(interval).hour + 1,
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


def reserve_prices(sample: Sample) -> list[Row]:
    return [
        {"region": "AS_SYSTEM", "market": "IFM", "product": product}
        | sample.clock.span(range(interval, interval + PER_HOUR))
        | {"usd_per_mw": round(usual_price(sample, interval) * share, 2)}
        for product, share in sample.reserve_shares.items()
        for interval in INTERVALS[::PER_HOUR]
    ]


def _gmt(clock: Clock, interval: int) -> str:
    return f"{clock.moment(interval) + _BEHIND_GMT:%Y-%m-%dT%H:%M:%S}-00:00"
