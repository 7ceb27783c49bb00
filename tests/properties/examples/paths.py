"""Examples for the tests of competitive paths."""

from tests.properties.examples.case import ANOTHER, DAY, EVE, HOUR, OTHER_DAYS
from tests.properties.examples.recovery import ON_PATH_15

# Ten congested hours are just enough to count.
TEN_HOURS = {"constraint_id": "LINE@", "market": "RTM", "start": f"{EVE} 08:00", "end": f"{EVE} 18:00"}
TESTED = ON_PATH_15.having(path_tests=TEN_HOURS | {"competitive": False})

SUPPLY = {"constraint_id": "LINE@", "market": "FMM", **HOUR, "shift_factor": -0.5, "scheduled_mw": 40}
ON_LINE = SUPPLY | {"bid_max_mw": 100, "pmin_mw": 20, "previous_mw": 40}
FLOWS = ON_PATH_15.having(
    counter_flows=[
        ON_LINE | {"supply_id": f"{name}@", "sc_id": f"{name}@", "bid_max_mw": mw}
        for name, mw in (("A", 100), ("B", 90), ("C", 80), ("D", 70))
    ],
    portfolios=[{"sc_id": "A@", "portfolio_id": "GROUP@"}, {"sc_id": "B@", "portfolio_id": "GROUP@"}],
)
RAMP_LIMITED = FLOWS.where("counter_flows", ramp_mw_per_minute=1)
OFF_LINE = FLOWS.where("counter_flows", previous_mw=0, start_minutes=10)

EXAMPLES = [
    *FLOWS.where("portfolios", portfolio_id="", daily_net_demand_mwh=500).changes(
        "portfolios", physical_resources=False
    ),
    *TESTED.changes("path_tests", constraint_id=ANOTHER, market="IFM", competitive=True, binding=False),
    *TESTED.changes("path_tests", start=f"{EVE} 09:00", end=f"{EVE} 17:00"),
    *FLOWS.changes("counter_flows", constraint_id=ANOTHER, market="IFM", sc_id=ANOTHER, shift_factor=-0.4),
    *FLOWS.changes("counter_flows", scheduled_mw=50, kind="external", bid_max_mw=95, derated_pmax_mw=60),
    *FLOWS.changes("counter_flows", reserve_up_mw=10, reserve_down_mw=10, bid_min_mw=30, pmin_mw=30),
    *FLOWS.having(counter_flows=FLOWS.tables["counter_flows"][:1]).changes(
        "counter_flows", start=f"{DAY} 09:00", end=f"{DAY} 12:00"
    ),
    *RAMP_LIMITED.changes("counter_flows", previous_mw=50, ramp_mw_per_minute=2),
    *OFF_LINE.changes("counter_flows", start_minutes=30),
    *FLOWS.changes("portfolios", **OTHER_DAYS, sc_id=ANOTHER, portfolio_id=ANOTHER, daily_net_demand_mwh=500),
]
