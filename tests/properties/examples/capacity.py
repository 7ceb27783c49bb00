"""Examples for capacity payments and their allocation."""

from tests.properties.examples.case import ANOTHER, AUGUST, OF_ANOTHER, OTHER_DAYS, UNIT, Case
from tests.properties.examples.recovery import PRICED

DESIGNATION = UNIT | AUGUST | {"designation_id": "D@", "kind": "significant_event", "status": "accepted", "mw": 60}
DESIGNATION["tac_area"] = "NORTH@"  # so that only this copy's coordinators share its cost
IDLE_HOUR = {"start": "2016-08-25 10:00", "end": "2016-08-25 11:00"}  # with no uplift to allocate
PAID = Case().having(resources=PRICED.tables["resources"], cpm_designations=DESIGNATION)
PART_MONTH = PAID.where("cpm_designations", last_day="2016-08-20")
DISPATCHED = PAID.where("cpm_designations", kind="exceptional_dispatch", need="system", last_day="2016-08-30")
FLEXIBLE = PAID.having(cpm_designations=[DESIGNATION | {"designation_id": "F@", "kind": "flexible"}, DESIGNATION])
APPROVED = PAID.having(cpm_approved_prices=UNIT | {"approved_on": "2016-08-15", "usd_per_kw_year": 120})
JANUARY = {"first_day": "2016-01-01", "last_day": "2016-01-31"}
FIXED_PRICE = PAID.where("cpm_designations", **JANUARY).having(
    cpm_availability=UNIT | JANUARY | {"availability_percent": 98}
)
BY_DEMAND = PAID.having(
    demand=[
        {"sc_id": sc_id, **IDLE_HOUR, "measured_mwh": 40, "tac_area": area}
        for sc_id, area in (("EAST@", "NORTH@"), ("WEST@", "NORTH@"), ("FAR@", "SOUTH@"))
    ],
)
SHORT = AUGUST | {"kind": "local_monthly", "tac_area": "NORTH@", "deficiency_mw": 30}
BY_DEFICIENCY = PAID.where("cpm_designations", kind="local_monthly").having(
    cpm_deficiencies=[SHORT | {"sc_id": "EAST@"}, SHORT | {"sc_id": "WEST@"}]
)
ANNUAL = {"kind": "local_annual", "first_day": "2016-07-01"}
CREDITED = BY_DEFICIENCY.having(
    cpm_designations=[
        DESIGNATION | {"kind": "local_monthly"},
        DESIGNATION | ANNUAL | {"designation_id": "A@", "mw": 10},
    ],
    cpm_deficiencies=[SHORT | {"sc_id": "EAST@"}, SHORT | {"sc_id": "WEST@"}, SHORT | ANNUAL | {"sc_id": "EAST@"}],
)
INFLEXIBLE = SHORT | {"kind": "flexible", "tac_area": "", "authority": "STATE"}
BY_AUTHORITY = BY_DEFICIENCY.where("cpm_designations", kind="flexible", tac_area="").having(
    alone=True,
    cpm_deficiencies=[
        INFLEXIBLE | {"sc_id": "EAST@"},
        INFLEXIBLE | {"sc_id": "WEST@"},
        INFLEXIBLE | {"sc_id": "FAR@", "authority": "CITY", "deficiency_mw": -50},
    ],
)
BY_LOAD = PAID.where("cpm_designations", kind="collective").having(
    cpm_load_shares=[AUGUST | {"sc_id": sc_id, "tac_area": "NORTH@", "load_mw": 300} for sc_id in ("EAST@", "WEST@")],
)

EXAMPLES = [
    *PAID.changes("cpm_designations", **OF_ANOTHER, **OTHER_DAYS, status="declined", mw=70, usd_per_kw_month=5),
    *PART_MONTH.changes("cpm_designations", kind="system"),
    *DISPATCHED.changes("cpm_designations", need="non_system", needed_mw=70),
    *FLEXIBLE.changes("cpm_designations", inflexible_mw=20),
    *BY_DEMAND.changes("cpm_designations", tac_area="SOUTH@"),
    *BY_DEMAND.changes("demand", tac_area="SOUTH@"),
    *APPROVED.changes("cpm_approved_prices", **OF_ANOTHER, approved_on="2016-08-20", usd_per_kw_year=130),
    *APPROVED.changes("cpm_approved_prices", filed_on="2016-08-02"),
    *FIXED_PRICE.changes("cpm_availability", **OF_ANOTHER, first_day="2016-01-20", last_day="2016-01-10"),
    *FIXED_PRICE.changes("cpm_availability", availability_percent=90),
    *BY_DEFICIENCY.changes("cpm_deficiencies", **OTHER_DAYS, sc_id=ANOTHER, kind="local_annual", tac_area="SOUTH@"),
    *BY_DEFICIENCY.changes("cpm_deficiencies", deficiency_mw=40, added_mw=10),
    *CREDITED.changes("cpm_deficiencies", net_of_credits=True),
    *BY_AUTHORITY.changes("cpm_deficiencies", authority="CITY"),
    *BY_LOAD.changes("cpm_load_shares", **OTHER_DAYS, sc_id=ANOTHER, tac_area="SOUTH@", load_mw=400, added_mw=10),
]
