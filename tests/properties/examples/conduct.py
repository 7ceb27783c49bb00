"""Examples for meter penalties, sanctions and their proceeds."""

from tests.properties.examples.case import ANOTHER, AUGUST, DAY, EVE, HOUR, OF_ANOTHER, OTHER_DAYS, UNIT, Case
from tests.properties.examples.recovery import PRICED

CORRECTED = PRICED.where("resources", pmin_mw=0, pmax_mw=400).having(
    meter=[UNIT | HOUR | {"mwh": 20, "submitted_on": "2016-12-01"}, UNIT | HOUR | {"mwh": 320}],
    meter_errors=UNIT | AUGUST | {"error_id": "E@", "found_by": "caiso", "rerun": True},
)
# The second day's error is under the threshold, and is penalised only as a part of the first.
SMALL = UNIT | {"start": f"{EVE} 10:00", "end": f"{EVE} 11:00"}
TWO_DAYS = CORRECTED.having(
    meter=[*CORRECTED.tables["meter"], SMALL | {"mwh": 20, "submitted_on": "2016-12-01"}, SMALL | {"mwh": 30}],
    lmps=[
        *PRICED.tables["lmps"],
        {"node": "NODE@", "market": "RTD", "start": SMALL["start"], "end": SMALL["end"], "usd_per_mwh": 20},
    ],
    meter_errors=[CORRECTED.tables["meter_errors"][0] | {"first_day": day, "last_day": day} for day in (EVE, DAY)],
)
INVESTIGATED = {"discovered_on": "2016-12-01", "investigated_on": "2016-12-15"}
TOO_LATE = {"discovered_on": "2016-08-11", "investigated_on": "2017-06-01", "assessed_on": "2019-01-01"}
RETURNED = CORRECTED.where("meter_errors", rerun=False, service_area="AREA@").having(
    ufe_shares=[AUGUST | {"sc_id": sc_id, "share": 1, "service_area": "AREA@"} for sc_id in ("EAST@", "WEST@")]
)

VIOLATION = UNIT | {"violation_id": "V@", "kind": "operating_order", "trading_day": DAY}
ORDER = Case().having(resources=PRICED.tables["resources"], violations=VIOLATION | {"mwh": 100, "usd_per_mwh": 60})
EMERGENCY = ORDER.where("violations", system_emergency=True)
NO_UNIT = {"resource_id": "", "sc_id": "SC@", "kind": "inaccurate_information"}
REPEATED = ORDER.having(
    violations=[VIOLATION | NO_UNIT, VIOLATION | NO_UNIT | {"violation_id": "W@", "trading_day": EVE}]
)
# Only the first of a day has the lower step, and only one of the two is tripled.
OUTAGE = VIOLATION | {"kind": "unapproved_outage"}
SAME_DAY = ORDER.having(
    resources=[*PRICED.tables["resources"], PRICED.tables["resources"][0] | OF_ANOTHER],
    violations=[
        OUTAGE | {"occurred_at": f"{DAY} 09:00"},
        OUTAGE | OF_ANOTHER | {"violation_id": "W@", "occurred_at": f"{DAY} 10:00"},
    ],
)
LATE = ORDER.having(violations=VIOLATION | {"kind": "late_information", "received_on": "2016-08-20"})
REVIEWED = LATE.where("violations", review_sought_on=EVE, review_decided_on="2016-08-15")
THIRD_REPORT = ORDER.having(
    violations=[
        VIOLATION | {"kind": "late_outage_report", "violation_id": f"V{day}@", "trading_day": f"2016-08-0{day}"}
        for day in (3, 2, 1)
    ]
)
PAYERS = [{"year": 2016, "sc_id": sc_id, "gmc_usd": 90_000} for sc_id in ("EAST@", "WEST@")]
TRUST = {"trust_accounts": {"year": 2016, "interest_usd": 10}, "gmc_payments": PAYERS}
PROCEEDS = ORDER.where("violations", participant_id="OWNER@").having(alone=True, **TRUST)
METER_PROCEEDS = CORRECTED.having(alone=True, **TRUST).where("gmc_payments", participant_id="OWNER@")

EXAMPLES = [
    *CORRECTED.changes("meter", submitted_on="2016-08-20"),
    *CORRECTED.changes("meter_errors", **OF_ANOTHER, **OTHER_DAYS, found_by="sc", rerun=False, status="cancelled"),
    *CORRECTED.changes("meter_errors", excuse="safety", appeal="waived"),
    *CORRECTED.where("meter_errors", **INVESTIGATED).changes("meter_errors", **TOO_LATE),
    *TWO_DAYS.changes("meter_errors", error_id=ANOTHER),
    *METER_PROCEEDS.changes("meter_errors", participant_id="OWNER@"),
    *RETURNED.changes("meter_errors", service_area=ANOTHER),
    *RETURNED.changes("ufe_shares", **OTHER_DAYS, sc_id=ANOTHER, share=2, service_area=ANOTHER),
    *ORDER.changes("violations", trading_day=EVE, mwh=110, usd_per_mwh=70),
    *ORDER.changes("violations", excuse="safety", appeal="waived", ferc_usd=100),
    *ORDER.changes("violations", status="cancelled"),
    *ORDER.where("violations", **INVESTIGATED).changes("violations", **TOO_LATE),
    *EMERGENCY.where("violations", enhancement_approved=True).changes(
        "violations", enhancement_approved=False, manual_instruction=False
    ),
    *REPEATED.changes("violations", kind="maintenance_practice"),
    *REPEATED.changes("violations", sc_id=ANOTHER, participant_id=ANOTHER),
    *SAME_DAY.changes("violations", **OF_ANOTHER, occurred_at=f"{DAY} 11:00"),
    *LATE.changes("violations", received_on="2016-08-15", excused_days=2),
    *REVIEWED.changes("violations", review_sought_on="2016-08-12", review_decided_on="2016-08-17"),
    *THIRD_REPORT.changes("violations", system_emergency=True),
    *THIRD_REPORT.where("violations", system_emergency=True).changes("violations", small_intermittent=True),
    *PROCEEDS.changes(
        "gmc_payments", year=2015, sc_id=ANOTHER, gmc_usd=50_000, participant_id="OWNER@", penalized=True
    ),
    *PROCEEDS.changes(
        "trust_accounts", year=2015, interest_usd=20, other_penalties_usd=20, distributed_on="2017-02-01"
    ),
]
