"""Examples for trades, congestion revenue rights and shared costs."""

from tests.properties.examples.case import ANOTHER, DAY, EVE, HOUR, MORROW, SHORTER, UNIT
from tests.properties.examples.recovery import IFM, PRICED, RUNS

TERM, PRICED_SPAN = {"first_day": EVE, "last_day": DAY}, {"start": f"{EVE} 00:00", "end": f"{MORROW} 00:00"}
TRADE = {"trade_id": "TRADE@", "sc_id": "SC@", "market": "IFM", "node": "NODE@", **HOUR, "side": "sell", "mw": 10}
RIGHT = {"crr_id": "RIGHT@", "sc_id": "SC@", "source": "SOURCE@", "sink": "SINK@", **TERM, "time_of_use": "on_peak"}
CONGESTION = [
    {"node": node, "market": "IFM", **PRICED_SPAN, "usd_per_mwh": 20, "congestion_usd_per_mwh": usd}
    for node, usd in (("SOURCE@", 3), ("SINK@", 1))
]

TRADES = RUNS.having(trades=TRADE)
HOLDS_A_RIGHT = RUNS.having(crrs=RIGHT | {"mw": 10, "kind": "obligation"}, lmps=[*CONGESTION, *RUNS.tables["lmps"]])
SERVES_LOAD = (
    PRICED.where("resources", technology="load", pmin_mw=-100, pmax_mw=0)
    .having(awards=IFM | HOUR | {"mw": -80}, meter=UNIT | HOUR | {"mwh": -90}, alone=True)
    .having(charge_bases={"charge_code": 9100, "charge": "new_fee", "base": "metered_demand"})
    .having(charge_rates={"charge_code": 9100, **HOUR, "total_usd": 50, "total_mwh": 1000})
)

EXAMPLES = [
    *TRADES.changes("trades", **SHORTER, sc_id=ANOTHER, market="FMM", node=ANOTHER, side="buy", mw=20),
    *HOLDS_A_RIGHT.changes("crrs", first_day=DAY, last_day=EVE, sc_id=ANOTHER, source=ANOTHER, sink=ANOTHER),
    *HOLDS_A_RIGHT.changes("crrs", time_of_use="off_peak", mw=20, kind="option"),
    *HOLDS_A_RIGHT.changes("lmps", congestion_usd_per_mwh=5),
    *SERVES_LOAD.changes("charge_rates", **SHORTER, charge_code=6477, usd_per_mwh=2, factor=0.5),
    *SERVES_LOAD.changes("charge_rates", total_usd=60, total_mwh=500),
    *SERVES_LOAD.changes("charge_bases", charge_code=9101, charge="other_fee", base="demand_over_schedule"),
]
