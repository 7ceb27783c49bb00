"""Examples for what default energy bids and commitment costs are made from."""

from datetime import date, timedelta

from tests.properties.examples.case import ANOTHER, DAY, EVE, HOUR, MORROW, OF_ANOTHER, OTHER_DAYS, UNIT
from tests.properties.examples.recovery import HIGH, IFM, LOW, NEVER_RAN, RANGE, RUNS, STAGED

GAS = RUNS.where("resources", fuel_region="GAS@", aux_usd_per_mwh=50).having(
    operating_points=[UNIT | {"mw": mw, "avg_btu_per_kwh": 10_000} for mw in (50, 100)],
    start_ups=UNIT | {"down_minutes": 0, "start_minutes": 60, "fuel_mmbtu": 200, "aux_mwh": 3},
    gas_prices={"fuel_region": "GAS@", "trading_day": DAY, "usd_per_mmbtu": 4},
)
NO_GAS = RUNS.having(
    operating_points=[UNIT | {"mw": mw, "avg_usd_per_mwh": 40} for mw in (50, 100)],
    start_ups=UNIT | {"down_minutes": 0, "start_minutes": 60, "cost_usd": 700},
)
TERMINATED = NO_GAS.having(**NEVER_RAN)
CHARGED = NO_GAS.having(
    alone=True, tariff_values={"name": "market_services_usd_per_mwh", "first_day": DAY, "value": "0.1"}
)
EMITS = GAS.where("resources", ghg_tonnes_per_mmbtu=0.05)
GHG_GIVEN = EMITS.having(ghg_prices={"trading_day": EVE, "usd_per_tonne": 12})
GHG_QUOTED = EMITS.having(
    alone=True,
    ghg_quotes=[
        {"publisher": publisher, "published_on": "2016-08-08", "vintage": 2016, "usd_per_tonne": 12}
        for publisher in ("ice", "cme")
    ],
)
GAS_QUOTED = GAS.having(
    gas_prices=[],
    fuel_regions={"fuel_region": "GAS@", "hub": "HUB@", "transport_usd_per_mmbtu": 0.3},
    gas_quotes=[
        {"hub": "HUB@", "publisher": publisher, "published_on": EVE, "usd_per_mmbtu": 3} for publisher in ("ice", "ngi")
    ],
)
SCALED = GAS_QUOTED.having(tariff_values={"name": "socal_commitment_gas_scalar", "first_day": DAY, "value": "1.75"})
REGISTERS = UNIT | {"kind": "min_load", "usd": 1500, "first_day": "2016-08-01"}
REGISTERED = GAS.where("resources", use_limited=True).having(
    registered_costs=REGISTERS,
    fuel_regions={"fuel_region": "GAS@", "hub": "HUB@"},
    gas_futures={"hub": "HUB@", "traded_on": "2016-07-05", "henry_hub_usd_per_mmbtu": 3, "basis_usd_per_mmbtu": 0.2},
)
REGISTERED_STARTS = REGISTERED.having(
    registered_costs=[REGISTERS | {"kind": "start_up", "down_minutes": down} for down in (120, 0)]
)
STAGED_COSTS = STAGED.having(
    outages=[],
    transition_bids=[],
    operating_points=[UNIT | LOW | {"mw": mw, "avg_usd_per_mwh": 40} for mw in (50, 100)],
    start_ups=UNIT | LOW | {"down_minutes": 0, "start_minutes": 60, "cost_usd": 700},
)
REGISTERED_TRANSITION = STAGED_COSTS.having(
    registered_costs=REGISTERS | LOW | {"kind": "transition", "to_config_id": "HIGH"}
)
# Only a configuration above the lowest startable one borrows what it lacks.
BORROWS = STAGED_COSTS.having(configurations=STAGED.tables["configurations"][::-1])
# A heat rate is capped only below 80% of the configuration's PMax.
NOT_HEAT_RATE_CAPPED = BORROWS.where("configurations", pmax_mw=100).where("operating_points", avg_usd_per_mwh=30)
TEMPORARY = RUNS.having(deb_curves=UNIT | RANGE | {"kind": "temporary", "usd_per_mwh": 33})
NEGOTIATED = NO_GAS.having(negotiated_bids=UNIT | RANGE | {"usd_per_mwh": 55})
RANKS = NEGOTIATED.having(deb_options=UNIT | {"first_choice": "negotiated"})
RANKS_LATER = NEGOTIATED.having(deb_options=UNIT | {"first_choice": "lmp", "second_choice": "frequently_mitigated"})
MITIGATED = NO_GAS.having(
    deb_options=UNIT | {"first_choice": "frequently_mitigated"},
    mitigation_history=[
        UNIT | {"month": f"{year}-{month:02}-01", "run_hours": 100, "mitigated_hours": 81}
        for year, months in ((2016, range(1, 7)), (2015, range(7, 13)))
        for month in months
    ],
)
NEW_UNIT = MITIGATED.having(mitigation_history=UNIT | {"month": "2016-06-01", "run_hours": 100, "mitigated_hours": 90})
ONLY_DOWN = STAGED.having(transition_matrix=UNIT | {"from_config_id": "HIGH", "to_config_id": "LOW"})
BOTH_WAYS = STAGED.having(
    transition_matrix=[UNIT | {"from_config_id": "LOW", "to_config_id": "HIGH"}, *ONLY_DOWN.tables["transition_matrix"]]
)
EARLIER = {"start": f"{date.fromisoformat(DAY) - timedelta(days=7)} 00:00", "end": f"{EVE} 00:00"}
LMP_OPTION = NEGOTIATED.having(
    deb_options=UNIT | {"first_choice": "lmp"},
    awards=[IFM | HOUR | {"mw": 80}, IFM | EARLIER | {"mw": 80}],
    meter=[UNIT | HOUR | {"mwh": 80}, UNIT | EARLIER | {"mwh": 80 * 144}],
    lmps=[*RUNS.tables["lmps"], {"node": "NODE@", "market": "IFM", **EARLIER, "usd_per_mwh": 21}],
)
RAMPS = RUNS.having(
    ramp_rates=UNIT | RANGE | {"min_mw_per_minute": 2, "max_mw_per_minute": 5},
    ramp_rate_bids=IFM | RANGE | {"trading_day": DAY, "mw_per_minute": 4},
)
TOO_FAST = RAMPS.where("ramp_rate_bids", mw_per_minute=9)

EXAMPLES = [
    *GAS.changes("resources", technology="combustion_turbine", fuel_region=ANOTHER, vom_usd_per_mwh=1),
    *GAS.changes("resources", aux_usd_per_mwh=60, maintenance_usd_per_start=10, maintenance_usd_per_hour=10),
    *GHG_GIVEN.changes("resources", ghg_tonnes_per_mmbtu=0.06),
    *REGISTERED.changes("resources", use_limited=False),
    *GAS.changes("operating_points", **OF_ANOTHER, **OTHER_DAYS, mw=60, avg_btu_per_kwh=11_000),
    *NO_GAS.changes("operating_points", avg_usd_per_mwh=45),
    *GAS.changes("start_ups", **OF_ANOTHER, **OTHER_DAYS, down_minutes=30, fuel_mmbtu=300, aux_mwh=4),
    *NO_GAS.changes("start_ups", cost_usd=800),
    *TERMINATED.changes("start_ups", start_minutes=90),
    *STAGED_COSTS.changes("operating_points", **HIGH),
    *STAGED_COSTS.changes("start_ups", **HIGH),
    *NOT_HEAT_RATE_CAPPED.changes("configurations", pmax_mw=130),
    *BORROWS.changes("configurations", startable=False),
    *CHARGED.changes("tariff_values", name="bid_segment_fee_usd", first_day=MORROW, value="0.2"),
    *GAS.changes("gas_prices", fuel_region=ANOTHER, trading_day=MORROW, usd_per_mmbtu=5, market="RTM"),
    *GHG_GIVEN.changes("ghg_prices", trading_day=DAY, usd_per_tonne=13),
    *GHG_QUOTED.changes("ghg_quotes", publisher="cme", published_on=EVE, vintage=2017, usd_per_tonne=13),
    *GAS_QUOTED.changes("gas_quotes", hub=ANOTHER, publisher="snl", published_on=DAY, usd_per_mmbtu=4),
    *GAS_QUOTED.changes("fuel_regions", **OTHER_DAYS, fuel_region=ANOTHER, hub=ANOTHER, transport_usd_per_mmbtu=0.4),
    *SCALED.changes("fuel_regions", socal=True),
    *REGISTERED.changes("fuel_regions", alternative_gas_price=True),
    *REGISTERED.changes("gas_futures", hub=ANOTHER, traded_on="2016-07-25", henry_hub_usd_per_mmbtu=4),
    *REGISTERED.changes("gas_futures", basis_usd_per_mmbtu=0.3),
    *REGISTERED.changes("registered_costs", **OF_ANOTHER, **OTHER_DAYS, kind="start_up", usd=1600, switched_on=EVE),
    *REGISTERED_STARTS.changes("registered_costs", down_minutes=240),
    *REGISTERED_TRANSITION.changes("registered_costs", config_id="OTHER", to_config_id="OTHER"),
    *TEMPORARY.changes("deb_curves", **OF_ANOTHER, **OTHER_DAYS, kind="rmr", from_mw=60, to_mw=90, usd_per_mwh=34),
    *STAGED_COSTS.having(deb_curves=UNIT | LOW | RANGE | {"kind": "rmr", "usd_per_mwh": 33}).changes(
        "deb_curves", **HIGH
    ),
    *RANKS.changes("deb_options", **OF_ANOTHER, **OTHER_DAYS, first_choice="variable_cost"),
    *RANKS_LATER.changes("deb_options", second_choice="negotiated", third_choice="negotiated"),
    *MITIGATED.changes("deb_options", bid_adder_usd_per_mwh=10),
    *NEW_UNIT.changes("deb_options", first_market_day="2016-06-01"),
    *ONLY_DOWN.changes("transition_matrix", **OF_ANOTHER, **OTHER_DAYS),
    *BOTH_WAYS.changes("transition_matrix", from_config_id="OTHER", to_config_id="OTHER"),
    *LMP_OPTION.changes("deb_options", changed_on=EVE),
    *MITIGATED.changes("mitigation_history", run_hours=200, mitigated_hours=10),
    *MITIGATED.where("mitigation_history", mitigated_hours=10).changes(
        "mitigation_history", **OF_ANOTHER, month="2014-01-01"
    ),
    *RAMPS.changes("ramp_rates", min_mw_per_minute=5),
    *TOO_FAST.changes("ramp_rate_bids", **OF_ANOTHER, market="RTM", trading_day=EVE, config_id="OTHER"),
    *RAMPS.changes("ramp_rate_bids", from_mw=60, to_mw=90, mw_per_minute=9),
]
