"""Examples for market results, bids and events. Unless a case says otherwise, all happens in one hour."""

from tests.properties.examples.case import (
    ANOTHER,
    AUGUST,
    DAY,
    EVE,
    HOUR,
    MORROW,
    OF_ANOTHER,
    OTHER_DAYS,
    SHORTER,
    UNIT,
    WHOLE_DAY,
    Case,
)

IFM, RTM = UNIT | {"market": "IFM"}, UNIT | {"market": "RTM"}
DAILY = IFM | {"trading_day": DAY}
RANGE = {"from_mw": 50, "to_mw": 100}
NEXT_HOUR = {"start": HOUR["end"], "end": f"{DAY} 12:00"}
BEFORE = UNIT | {"start": f"{DAY} 00:00", "end": HOUR["start"], "mwh": 0}
DAILY_ELSEWHERE = OF_ANOTHER | {"market": "RTM", "trading_day": EVE}

PRICED = Case().having(
    resources=UNIT | {"sc_id": "SC@", "node": "NODE@", "technology": "steam", "pmin_mw": 50, "pmax_mw": 100},
    lmps=[{"node": "NODE@", "market": market, **WHOLE_DAY, "usd_per_mwh": 20} for market in ("IFM", "FMM", "RTD")],
)
RUNS = PRICED.having(
    commitments=IFM | HOUR | {"committed_by": "iso"},
    awards=IFM | HOUR | {"mw": 80},
    meter=[UNIT | HOUR | {"mwh": 80}, BEFORE],
    energy_bids=[market | HOUR | RANGE | {"usd_per_mwh": 60} for market in (IFM, RTM)],
)
BIDS = RUNS.having(
    min_load_bids=DAILY | {"usd_per_hour": 3000},
    start_up_bids=DAILY | {"usd": 900, "start_minutes": 60},
    negotiated_bids=UNIT | RANGE | {"usd_per_mwh": 45},
)
HOT_START = BIDS.having(
    start_up_bids=[DAILY | {"usd": 1500, "down_minutes": 120}, DAILY | {"usd": 900}],
    meter=[UNIT | HOUR | {"mwh": 80}, UNIT | {"start": f"{DAY} 06:00", "end": f"{DAY} 07:00", "mwh": 60}],
)
NEVER_RAN = {
    "commitments": IFM | HOUR | {"committed_by": "iso", "terminated_after_minutes": 30},
    "awards": IFM | HOUR | {"mw": 50},
    "meter": UNIT | HOUR | {"mwh": 0},
}
TERMINATED = BIDS.having(**NEVER_RAN)
FLAGGED = BIDS.having(shut_down_flags=UNIT | HOUR)
RAISED = BIDS.having(
    awards=[UNIT | HOUR | {"market": "FMM", "mw": 95}, IFM | HOUR | {"mw": 80}],
    meter=[UNIT | HOUR | {"mwh": 95}, BEFORE],
)
RESIDUAL = BIDS.having(
    instructed_energy=UNIT | HOUR | {"energy_type": "residual", "mwh": 10, "usd_per_mwh": 70},
    awards=[UNIT | HOUR | {"market": "RTD", "mw": 95}, IFM | HOUR | {"mw": 80}],
    meter=[UNIT | HOUR | {"mwh": 95}, BEFORE],
)
IMPORT = RAISED.where("resources", technology="import", pmin_mw=0).having(commitments=[])
CARD = UNIT | HOUR | {"outage_id": "CARD@", "reason": "PLANT_TROUBLE"}
RERATED = BIDS.having(outages=CARD | {"pmin_mw": 70})
RAMPS_TO_A_RERATE = RAISED.where("resources", ramp_mw_per_minute=1).having(outages=CARD | NEXT_HOUR | {"pmin_mw": 100})
BOUGHT_BACK = (
    RAISED.where("awards", mw=55).where("meter", mwh=55).having(energy_bids=RTM | HOUR | RANGE | {"usd_per_mwh": 5})
)
DERATED = BOUGHT_BACK.having(outages=CARD | {"pmax_mw": 70})
TWICE_DERATED = DERATED.having(
    outages=[CARD | {"outage_id": name, "pmax_mw": 80, "curtailed_mw": 20} for name in ("CARD@", "SECOND@")]
)
OPEN_CARD = CARD | {"end": "", "pmax_mw": 90}
REPORTED = BIDS.having(
    outages=[OPEN_CARD | {"reported_on": EVE}, CARD | {"outage_id": "SECOND@", "pmax_mw": 90, "reported_on": DAY}]
)
DISPATCHED = RAISED.having(
    exceptional_dispatches=UNIT | HOUR | {"dispatch_id": "ED@", "mw": 95, "reason": "delta_dispatch"}
)
DECLINED = DISPATCHED.having(
    cpm_designations=UNIT
    | AUGUST
    | {"designation_id": "D@", "kind": "exceptional_dispatch", "status": "declined", "mw": 50},
    capacity=UNIT | AUGUST | {"kind": "ra", "mw": 90},
)
ON_PATH_15 = DISPATCHED.where("exceptional_dispatches", reason="constraint", constraint_id="LINE@").having(
    transmission_constraints={"constraint_id": "LINE@", "path": "path_15"}
)
SPINNING = {"product": "spinning"} | HOUR
RESERVES = BIDS.where("resources", reserve_regions="REGION@").having(
    awards=[IFM | SPINNING | {"mw": 20}, IFM | HOUR | {"mw": 80}],
    reserve_bids=IFM | SPINNING | {"usd_per_mw": 4},
    reserve_prices=[
        {"region": region, "market": "IFM", **SPINNING, "usd_per_mw": 9} for region in ("NODE@", "REGION@")
    ],
)
RESCINDED = RESERVES.where("awards", market="FMM").having(
    reserve_bids=RTM | SPINNING | {"usd_per_mw": 30},
    reserve_prices=[row | {"market": "FMM"} for row in RESERVES.tables["reserve_prices"]],
    no_pay=UNIT | SPINNING | {"mw": 5},
)
RAMPS_BY_RANGE = RAMPS_TO_A_RERATE.where("resources", ramp_mw_per_minute="").having(
    ramp_rates=[
        UNIT | {"from_mw": low, "to_mw": high, "min_mw_per_minute": 0.5, "max_mw_per_minute": rate}
        for low, high, rate in ((50, 75, 1), (75, 100, 2))
    ]
)
PUMPS = PRICED.where("resources", technology="pumped_storage", pmin_mw=-100).having(
    awards=IFM | HOUR | {"mw": -100},
    meter=[UNIT | HOUR | {"mwh": -100}, UNIT | NEXT_HOUR | {"mwh": 0}],
    pump_bids=DAILY | {"pumping_usd_per_hour": 1500, "shut_down_usd": 300},
)
LOW, HIGH = {"config_id": "LOW"}, {"config_id": "HIGH"}
STAGED = PRICED.where("resources", pmax_mw=200).having(
    configurations=[UNIT | HIGH | {"pmin_mw": 120, "pmax_mw": 200}, UNIT | LOW | {"pmin_mw": 50, "pmax_mw": 100}],
    commitments=[IFM | NEXT_HOUR | HIGH | {"committed_by": "iso"}, IFM | HOUR | LOW | {"committed_by": "iso"}],
    awards=[IFM | NEXT_HOUR | {"mw": 150}, IFM | HOUR | {"mw": 80}],
    meter=[UNIT | NEXT_HOUR | {"mwh": 150}, UNIT | HOUR | {"mwh": 80}, BEFORE],
    energy_bids=IFM | HOUR | LOW | RANGE | {"usd_per_mwh": 60},
    min_load_bids=DAILY | LOW | {"usd_per_hour": 6000},
    start_up_bids=DAILY | LOW | {"usd": 900},
    transition_bids=DAILY | {"from_config_id": "LOW", "to_config_id": "HIGH", "usd": 700},
    negotiated_bids=UNIT | LOW | RANGE | {"usd_per_mwh": 45},
    outages=CARD | LOW | {"pmin_mw": 70},
)
STAGE_RAMPS = STAGED.where("configurations", ramp_mw_per_minute=1).having(
    awards=[UNIT | NEXT_HOUR | {"market": "FMM", "mw": 180}, *STAGED.tables["awards"]],
    meter=[UNIT | NEXT_HOUR | {"mwh": 180}, *STAGED.tables["meter"][1:]],
    energy_bids=RTM | NEXT_HOUR | HIGH | {"from_mw": 120, "to_mw": 200, "usd_per_mwh": 60},
    outages=CARD | HIGH | {"start": f"{DAY} 12:00", "end": f"{DAY} 13:00", "pmin_mw": 190},
)
OVERRIDDEN = BIDS.having(overrides=UNIT | HOUR | {"determinant": "adjustment_factor", "value": 0.5})
ALLOCATED = BIDS.having(
    alone=True,
    demand=[{"sc_id": sc_id, **HOUR, "measured_mwh": 40, "day_ahead_mwh": 30} for sc_id in ("EAST@", "WEST@")],
)

EXAMPLES = [
    *BIDS.changes("resources", **OF_ANOTHER, **OTHER_DAYS, sc_id=ANOTHER, node=ANOTHER, pmin_mw=60),
    *BIDS.where("meter", mwh=70).changes("resources", pmax_mw=400),
    *RAMPS_TO_A_RERATE.changes("resources", ramp_mw_per_minute=10),
    *RESERVES.changes("resources", reserve_regions=""),
    *BIDS.changes("lmps", node=ANOTHER, **SHORTER, usd_per_mwh=25),
    *BIDS.having(lmps=PRICED.tables["lmps"][:1]).changes("lmps", market="FMM"),
    *BIDS.changes("commitments", **OF_ANOTHER, **SHORTER, market="RUC", committed_by="self"),
    *TERMINATED.changes("commitments", terminated_after_minutes=15),
    *BIDS.changes("awards", **OF_ANOTHER, **SHORTER, market="FMM", mw=70, self_schedule_mw=70),
    *RESERVES.changes("awards", product="non_spinning", self_schedule_mw=10),
    *BIDS.where("resources", technology="import").changes("resources", resource_specific=True),
    *IMPORT.changes("awards", hourly_block=True),
    *BIDS.changes("meter", **OF_ANOTHER, **SHORTER, mwh=60),
    *BIDS.changes("energy_bids", **OF_ANOTHER, **SHORTER, from_mw=60, to_mw=70, usd_per_mwh=50),
    *BIDS.having(energy_bids=BIDS.tables["energy_bids"][:1]).changes("energy_bids", market="RTM"),
    *BIDS.changes("min_load_bids", **DAILY_ELSEWHERE, usd_per_hour=2000),
    *BIDS.changes("start_up_bids", **DAILY_ELSEWHERE, usd=800),
    *HOT_START.changes("start_up_bids", down_minutes=240),
    *TERMINATED.changes("start_up_bids", start_minutes=90),
    *FLAGGED.changes("shut_down_flags", **OF_ANOTHER, **SHORTER, disqualified=False),
    *RESIDUAL.changes("instructed_energy", **OF_ANOTHER, energy_type="regulation", mwh=5, usd_per_mwh=30),
    *RESIDUAL.changes("instructed_energy", start=f"{DAY} 09:00", end=f"{DAY} 12:00"),
    *RERATED.changes("outages", **OF_ANOTHER, **SHORTER, reason="UNIT_TESTING", pmin_mw=60, status="cancelled"),
    *RERATED.changes("outages", submitted_at=f"{DAY} 10:30"),
    *DERATED.changes("outages", pmax_mw=60),
    *REPORTED.changes("outages", reported_on=DAY),
    *TWICE_DERATED.changes("outages", curtailed_mw=""),
    *RERATED.changes("negotiated_bids", **OF_ANOTHER, **OTHER_DAYS, usd_per_mwh=50),
    *BIDS.changes("negotiated_bids", from_mw=55, to_mw=90),
    *DISPATCHED.changes("exceptional_dispatches", **OF_ANOTHER, **SHORTER, mw=90, reason="other", direction="down"),
    *DISPATCHED.changes("exceptional_dispatches", status="cancelled"),
    *ON_PATH_15.changes("exceptional_dispatches", constraint_id=ANOTHER),
    *ON_PATH_15.changes("transmission_constraints", **OTHER_DAYS, constraint_id=ANOTHER, path="other"),
    *DECLINED.changes("capacity", **OF_ANOTHER, **OTHER_DAYS, kind="csp_offer", mw=85),
    *RESERVES.changes("reserve_bids", **OF_ANOTHER, **SHORTER, market="RTM", product="ruc", usd_per_mw=5),
    *RESERVES.changes("reserve_prices", **SHORTER, region=ANOTHER, market="FMM", product="ruc", usd_per_mw=5),
    *RESCINDED.changes("no_pay", **OF_ANOTHER, **SHORTER, product="ruc", mw=10),
    *PUMPS.changes("pump_bids", **DAILY_ELSEWHERE, pumping_usd_per_hour=1000, shut_down_usd=400),
    *STAGED.changes("configurations", **OF_ANOTHER, config_id="OTHER", first_day=MORROW, pmin_mw=130),
    *STAGED.changes("configurations", last_day=EVE, maintenance_usd_per_hour=50, maintenance_usd_per_start=50),
    *STAGE_RAMPS.changes("configurations", ramp_mw_per_minute=10),
    *PUMPS.having(pump_bids=[]).changes("resources", pumping_usd_per_hour=1000, pump_shut_down_usd=400),
    *RAMPS_BY_RANGE.changes("ramp_rates", **OF_ANOTHER, **OTHER_DAYS, from_mw=70, to_mw=55, max_mw_per_minute=5),
    *RAMPS_BY_RANGE.changes("ramp_rates", config_id="OTHER"),
    *STAGED.changes("commitments", **LOW),
    *(
        example
        for table in ("energy_bids", "min_load_bids", "start_up_bids", "negotiated_bids", "outages")
        for example in STAGED.changes(table, **HIGH)
    ),
    *STAGED.changes("transition_bids", **DAILY_ELSEWHERE, from_config_id="OTHER", to_config_id="OTHER", usd=600),
    *OVERRIDDEN.changes("overrides", **OF_ANOTHER, **SHORTER, determinant="performance_metric", value=0.25),
    *OVERRIDDEN.changes("overrides", note="as CAISO had it"),
    *ALLOCATED.changes(
        "demand", sc_id=ANOTHER, start=f"{DAY} 09:00", end=f"{DAY} 12:00", measured_mwh=70, day_ahead_mwh=10
    ),
]
