"""§30.5.1(j) to (p) and the transition matrix, on a made-up plant whose ranges leave out 160 to 180 MW."""

import pytest

from tests.costs.support import DAY, costed

PLANT = {
    "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nCC,GEN,N,combined_cycle,80,450",
    "configurations": "resource_id,config_id,pmin_mw,pmax_mw\nCC,ONE,80,160\nCC,TWO,180,320\nCC,DUCT,300,450",
}
HEADERS = {
    "commitments": "market,committed_by,config_id",
    "awards": "market,product,mw,self_schedule_mw",
    "energy_bids": "market,config_id,from_mw,to_mw,usd_per_mwh",
}
STEPS = "resource_id,from_config_id,to_config_id\nCC,ONE,TWO\nCC,TWO,DUCT"
RA = f"resource_id,kind,first_day,last_day,mw\nCC,ra,{DAY},{DAY},300"
BID_ONE, BID_TWO, BID_DUCT = "9-10 IFM,ONE,80,160,30", "9-10 IFM,TWO,180,320,30", "9-10 IFM,DUCT,300,450,30"


def spans(name, rows):
    """Each row is the hours that it covers, such as 9-9:30, and then its cells."""

    def line(row):
        hours, cells = row.split()
        start, end = (f"{DAY} {(time if ':' in time else time + ':00').zfill(5)}" for time in hours.split("-"))
        return f"CC,{start},{end},{cells}"

    return "\n".join([f"resource_id,start,end,{HEADERS[name]}", *map(line, rows)])


def findings(**given):
    texts = {name: spans(name, rows) if isinstance(rows, list) else rows for name, rows in given.items()}
    return costed(**PLANT | texts)["findings"].select("code", "message").rows()


def assert_only(found, code, words):
    """With no words there must be no finding."""
    assert [each for each, _ in found] == [code] * bool(words)
    assert all(words in message for _, message in found)


@pytest.mark.parametrize(
    ("commitments", "awards", "words"),
    [
        (["9-11 RUC,iso,TWO", "9-11 RTM,self,ONE"], [], "in ONE in real time, but must be in TWO, which the RUC"),
        (["9-10 RUC,iso,ONE", "9-10 RTM,self,TWO"], [], "§30.5.1(n)"),
        (["9-10 IFM,iso,ONE", "9-10 RTM,self,TWO"], [], "§30.5.1(o)"),
        (["9-10 IFM,iso,ONE", "9-10 RTM,self,TWO"], ["9-10 IFM,spinning,20,"], "§30.5.1(m)"),
        (["9-10 RUC,iso,ONE"], ["9-10 FMM,energy,200,200"], "at 200 MW"),
        (["9-10 IFM,iso,TWO"], ["9-10 FMM,energy,200,100"], "at 100 MW"),
        (["9-10 IFM,iso,TWO"], ["9-10 RTD,energy,170,170"], ""),  # a ramp
        (["9-10 IFM,iso,TWO"], ["9-10 FMM,energy,250,200"], ""),
        (["9-10 IFM,iso,ONE", "9-10 RUC,iso,TWO", "9-10 RTM,self,TWO"], [], ""),
        (["9-10 IFM,iso,ONE", "9-10 RTM,iso,TWO", "10-11 RTM,self,TWO"], [], ""),
    ],
)
def test_a_real_time_self_schedule_keeps_the_day_ahead_configuration(commitments, awards, words):
    found = findings(commitments=commitments, **({"awards": awards} if awards else {}))
    assert_only(found, "self_schedule_in_other_configuration", words)


@pytest.mark.parametrize(("change", "words"), [("9:30", "from 09:00 it is self-committed in the RTM"), ("10", "")])
def test_an_hour_has_one_self_scheduled_configuration(change, words):
    found = findings(commitments=[f"9-{change} RTM,self,ONE", f"{change}-11 RTM,self,TWO"])
    assert_only(found, "self_schedule_in_several_configurations", words)


@pytest.mark.parametrize(
    ("bids", "more", "words"),
    [
        ([BID_ONE, BID_TWO, BID_DUCT], {}, ""),
        ([BID_ONE, BID_DUCT], {}, "leave out 180 to 300 MW"),
        ([BID_TWO], {}, "leave out 80 to 160 MW"),
        ([BID_TWO, BID_ONE.replace("IFM", "RTM")], {}, "The IFM energy bids"),
        ([BID_TWO], {"awards": ["9-10 IFM,energy,200,160"]}, ""),
        ([BID_TWO], {"commitments": ["9-10 IFM,self,TWO"]}, ""),
    ],
)
def test_the_bids_together_cover_the_range(bids, more, words):
    assert_only(findings(energy_bids=bids, **more), "configuration_bids_gap", words)


@pytest.mark.parametrize(
    ("bids", "more", "words"),
    [
        ([BID_ONE], {}, "reach 160 MW"),
        ([BID_ONE, BID_TWO], {}, ""),
        ([BID_ONE], {"awards": ["9-10 IFM,energy,300,300"]}, ""),
    ],
)
def test_a_configuration_is_offered_up_to_the_ra_capacity(bids, more, words):
    assert_only(findings(energy_bids=bids, capacity=RA, **more), "configuration_bids_below_ra", words)


@pytest.mark.parametrize(("bids", "out_of_reach"), [([BID_TWO, BID_DUCT], False), ([BID_DUCT], True)])
def test_the_bids_lead_on_from_a_self_schedule(bids, out_of_reach):
    found = dict(findings(energy_bids=bids, commitments=["9-10 IFM,self,ONE"], transition_matrix=STEPS))
    assert ("include DUCT" in found.get("configuration_bid_out_of_reach", "")) == out_of_reach


LEAP = ["9-10 IFM,iso,ONE", "10-11 IFM,iso,DUCT"]
DROP = ["9-10 IFM,iso,DUCT", "10-11 IFM,iso,ONE"]
YESTERDAY = "\nCC,2018-03-19 22:00,2018-03-20 00:00,IFM,iso,ONE"


@pytest.mark.parametrize(
    ("commitments", "matrix", "words"),
    [
        (LEAP, STEPS, "The IFM commitment moves it from ONE to DUCT at 10:00"),
        (LEAP, STEPS + "\nCC,ONE,DUCT", ""),
        (LEAP, None, ""),
        (["9-12 IFM,iso,ONE", "11:15-12 RTM,iso,DUCT"], STEPS, "The RTM commitment moves it from ONE to DUCT at 11:15"),
        (["9-10 IFM,iso,ONE", "10-11 RUC,iso,TWO", "11-12 RTM,iso,DUCT"], STEPS, ""),
        (["9-10 IFM,iso,ONE", "11-12 IFM,iso,DUCT"], STEPS, ""),  # a new start
        (["9-11 IFM,iso,ONE", "10-11 RTM,iso_off,", "11-12 RTM,iso,DUCT"], STEPS, ""),
        (DROP, STEPS, ""),
        (DROP, STEPS + "\nCC,DUCT,TWO", "from DUCT to ONE"),
        (spans("commitments", ["0-2 IFM,iso,DUCT"]) + YESTERDAY, STEPS, "at 00:00"),
    ],
)
def test_a_committed_move_is_in_the_matrix(commitments, matrix, words):
    found = findings(commitments=commitments, **({"transition_matrix": matrix} if matrix else {}))
    assert_only(found, "transition_infeasible", words)


def test_a_bid_for_a_move_that_is_not_in_the_matrix_still_has_its_cost():
    bids = f"resource_id,market,trading_day,from_config_id,to_config_id,usd\nCC,IFM,{DAY},ONE,DUCT,700"
    results = costed(**PLANT, transition_bids=bids, transition_matrix=STEPS)
    assert results["findings"]["code"].to_list() == ["transition_cost_infeasible"]
    leap = results["commitment_costs"].filter(config_id="ONE", to_config_id="DUCT")
    assert leap["cost_usd"].to_list() == [700, 700]


def test_a_matrix_that_names_an_unknown_configuration():
    assert_only(findings(transition_matrix=STEPS + "\nCC,ONE,DUKT"), "unknown_cost_configuration", "DUKT")


def test_the_matrix_says_which_transitions_need_a_registered_cost():
    rows = (f"CC,transition,{pair},500,2018-01-01" for pair in ("ONE,TWO", "TWO,DUCT"))
    registered = "\n".join(["resource_id,kind,config_id,to_config_id,usd,first_day", *rows])
    for matrix, missing in ((STEPS, False), (STEPS + "\nCC,ONE,DUCT", True)):
        found = findings(registered_costs=registered, transition_matrix=matrix)
        assert any("no transition row for ONE" in message for _, message in found) == missing


def test_the_plants_maintenance_adder_is_not_dropped_in_silence():
    resources = PLANT["resources"].replace("pmax_mw", "pmax_mw,maintenance_usd_per_start") + ",900"
    assert_only(findings(resources=resources), "cost_without_configuration", "maintenance_usd_per_start")
