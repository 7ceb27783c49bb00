"""Which MW of a RUC award are paid (§30.5.2.7), and which imports recover commitment costs (§30.5.2.4)."""

import pytest

from tests.recovery.units import DAY, Fleet, paid, span, uplift

HOUR = "10:00 11:00"
# Each has a schedule of 60 MW, 130 MW of obligations, and a RUC award of 60 MW.
TOP_MW = {"PLAIN": 120, "RESERVES": 60 + 30 + 10 + 60, "RTM_RAISES": 120, "RTM_LOWERS": 120 + 60, "FLEXIBLE": 160}


@pytest.fixture(scope="module")
def results():
    fleet = Fleet()
    fleet.tables["reserve_prices"] = [
        {"region": "N", "market": "IFM", "product": product, **span(HOUR), "usd_per_mw": 1}
        for product in ("ruc", "spinning", "regulation_up", "regulation_down")
    ]
    for name in TOP_MW:
        fleet.unit(name, "combined_cycle").meter(HOUR, 60).add("awards", HOUR, market="IFM", product="ruc", mw=60)
        if name == "FLEXIBLE":
            terms = {"status": "accepted", "first_day": "2023-03-01", "last_day": "2023-03-31"}
            fleet.add("cpm_designations", designation_id="A", kind="system", mw=100, **terms)
            fleet.add("cpm_designations", designation_id="B", kind="flexible", mw=90, inflexible_mw=40, **terms)
        else:
            fleet.add("capacity", kind="ra", first_day=DAY, last_day=DAY, mw=130)
        if name in ("RESERVES", "FLEXIBLE"):
            fleet.add("awards", HOUR, market="IFM", product="spinning", mw=30, self_schedule_mw=20)
            fleet.add("awards", HOUR, market="IFM", product="regulation_up", mw=10)
            fleet.add("awards", HOUR, market="IFM", product="regulation_down", mw=5)
        if name.startswith("RTM"):
            fleet.add("configurations", config_id="LOW", pmin_mw=50, pmax_mw=100)
            fleet.add("configurations", config_id="HIGH", pmin_mw=120, pmax_mw=200)
            ruc, rtm = ("LOW", "HIGH") if name == "RTM_RAISES" else ("HIGH", "LOW")
            for market, config_id in (("IFM", "LOW"), ("RUC", ruc), ("RTM", rtm)):
                fleet.add("commitments", HOUR, market=market, committed_by="iso", config_id=config_id)
        fleet.run("IFM", HOUR, 60)
    for name, said in (
        ("SPECIFIC", {"resource_specific": "yes"}),
        ("OTHER", {"resource_specific": "no"}),
        ("UNSAID", {}),
    ):
        fleet.unit(name, "import", **said).costs().run("IFM", HOUR, 50, "iso").run("RTM", "14:00 15:00", 50, "iso")
        fleet.meter(HOUR, 50).meter("14:00 15:00", 50)
    return fleet.settle()


@pytest.mark.parametrize("name", TOP_MW)
def test_ruc_pays_for_the_mw_above_the_obligations(results, name):
    assert paid(results, name, "ruc_availability") == max(0, TOP_MW[name] - 130)


def test_only_a_resource_specific_import_recovers_commitment_costs(results):
    assert uplift(results, "SPECIFIC") == (700 + 3000 - 1000, 700 + 3000 - 1000)
    assert uplift(results, "OTHER") == uplift(results, "UNSAID") == (0, 0)
    assert results["findings"].filter(code="import_not_resource_specific")["resource_id"].to_list() == ["UNSAID"]
