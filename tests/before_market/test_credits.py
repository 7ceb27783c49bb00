"""Credits for those who bear a designation's cost (§43A.9)."""

from datetime import date

import pytest

from schemas.tariff import TariffValues
from tests.before_market.support import called, csv
from tests.support import tables
from transforms.before_market.solicitation.credits import cpm_credits
from transforms.capacity.ledger import capacity_ledger

MARGIN = "demand_and_reserve_margin"
YEAR = "2016-01-01,2016-12-31"


def credits(kind, *stretches):
    """EAST bears three quarters by every measure, and WEST one."""
    parts = {"EAST": 30, "WEST": 10}
    kinds = ("local_annual", "local_monthly", "system", "flexible")
    texts = {
        "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,GEN,N,steam,0,100",
        "cpm_designations": csv(
            "designation_id,resource_id,kind,status,first_day,last_day,mw",
            (f"D,A,{kind},accepted,{each}" for each in stretches),
        ),
        "cpm_deficiencies": csv(
            "sc_id,kind,first_day,last_day,deficiency_mw,tac_area",
            ((sc, each, YEAR, mw, "X") for sc, mw in parts.items() for each in kinds),
        ),
        "cpm_load_shares": csv(
            "sc_id,tac_area,first_day,last_day,load_mw", ((sc, "X", YEAR, mw) for sc, mw in parts.items())
        ),
        "demand": csv(
            "sc_id,start,end,measured_mwh", ((sc, "2016-06-01 00:00,2016-08-01 00:00", mw) for sc, mw in parts.items())
        ),
    }
    given = tables(**texts)
    return called(cpm_credits, given | {"capacity_ledger": capacity_ledger(given, TariffValues())})["cpm_credits"]


@pytest.mark.parametrize(
    ("kind", "last_day", "obligations"),
    [
        ("local_annual", "06-30", [MARGIN, "local"]),
        ("collective", "06-30", [MARGIN]),
        ("system", "06-30", []),
        ("system", "07-01", [MARGIN]),
        ("retirement", "06-30", []),
        ("retirement", "07-31", [MARGIN]),
        ("flexible", "06-30", []),
        ("flexible", "07-31", ["flexible"]),
        ("local_monthly", "06-30", []),
        ("significant_event", "07-30", []),
    ],
)
def test_each_kind_has_its_credits(kind, last_day, obligations):
    rows = credits(kind, f"2016-06-01,2016-{last_day},50").select("sc_id", "obligation", "credit_mw").rows()
    assert rows == [(sc, each, mw) for sc, mw in (("EAST", 37.5), ("WEST", 12.5)) for each in obligations]


def test_the_term_is_all_the_stretches_and_each_has_its_own_mw():
    rows = credits("system", "2016-06-01,2016-06-30,40", "2016-07-01,2016-07-31,80").filter(sc_id="WEST")
    assert rows.select("last_day", "credit_mw").rows() == [(date(2016, 6, 30), 10), (date(2016, 7, 31), 20)]
