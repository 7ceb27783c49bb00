"""explain and diff. See tests/homes.py for the figures."""

import json
import re
from datetime import date

import pytest

from flows.run import run
from flows.upkeep.removal import withdraw
from makewhole.explain.explanation import explain
from makewhole.explain.hours import Hours
from makewhole.explain.layout import as_text
from makewhole.explain.replayed import Replay
from makewhole.explain.steps import Step
from makewhole.published import published
from schemas.errors import UsageError
from tests.homes import GAS, METER, daily_tables
from tests.support import ROOT, SHARED, needs_shared
from transforms.settling.tariff import graph_in_force

HOUR = "2016-07-12 00:00,2016-07-12 01:00"


def words(text):
    return " ".join(text.split())


def test_a_rerate_is_derived_with_its_section_reading_and_source(command, home):
    home.deliver(
        outages=f"outage_id,resource_id,start,end,reason,pmin_mw\nC1,A,{HOUR},PLANT_TROUBLE,60",
        awards=f"resource_id,market,start,end,mw\nA,IFM,{HOUR},60",
        meter=f"{METER}\nA,{HOUR},60",
    )
    text = words(command("explain", "A", "2016-07-12", "--home", home.root).out)
    assert "00:00-01:00 at 60 MW: 1,500.00 + 330.00 an hour [R1] 1,830.00 §30.7.10.2" in text
    assert "-930.00 on the statement, so 930.00 paid" in text
    assert "PLANT_TROUBLE and PLANT_MAINTENANCE are outages of mechanical equipment" in text
    assert "outages.csv, line 2" in text and "gas_prices.csv, line 3" in text


def test_a_refused_cost_has_its_reason_and_dollars(command, home):
    home.deliver(meter=f"{METER}\nA,{HOUR},0")
    told = json.loads(command("explain", "A", "2016-07-12", "--format", "json", "--home", home.root).out)
    assert [(step["amount_usd"], step["section"]) for step in told["refused"]] == [
        (300, "§11.8.2.1.1"),
        (1500, "§11.8.2.1.2"),
    ]
    assert "00:00-01:00: the meter shows it off" in told["refused"][1]["text"]


def test_a_filter_by_charge_and_hour_with_the_isos_amount_and_the_edition(command, home):
    """The ISO pays 750 of the 800."""
    home.deliver(
        iso_statement="trading_day,resource_id,charge_code,amount_usd,statement\n"
        "2016-07-12,A,6630,-750,T+9B\n2016-07-12,A,6011,-1000,T+9B\n2016-07-12,A,9999,5,T+9B",
        meter=f"{METER}\nA,2016-07-12 16:30,2016-07-12 17:15,3\nA,2016-07-12 20:00,2016-07-12 21:00,1",
    )

    def told(*options):
        done = command("explain", "A", "2016-07-12", *options, "--home", home.root)
        return words(done.out + done.err)

    text = told()
    assert "so 800.00 paid The ISO's T+9B has -750.00: a difference of 50.00, against the coordinator" in text
    assert "has -1,000.00, which matches" in text and "9999: The ISO's T+9B has 5.00, which is not checked" in text
    assert "§11.8, §30.4 as in the 2016 minimum load re-rate filing" in text
    assert "16:30-17:15: 4 MW (metered_mw 4, rtd_mw 0) at 20.00 $/MWh 60.00 HE17.7-18.3" in text
    text = told("--charge", "6475", "--hour", "18-19")
    assert "17:00-17:15: 4 MW (metered_mw 4, rtd_mw 0) at 20.00 $/MWh 20.00 HE18.1-18.3" in text
    assert not any(other in text for other in ("6630", "16:30-", "20:00-21:00"))
    assert "Did you mean rtd_energy" in told("--charge", "rtd_enrgy")
    assert "from 1 to 24" in told("--hour", "25")


def test_hours_ending_on_the_days_when_the_clocks_change():
    def label(day, text):
        return Hours(day).labelled([Step(text)])[0].hours

    assert label(date(2016, 11, 6), "01:00 PST-02:00") == "HE25"
    assert label(date(2016, 11, 6), "01:55 PDT-24:00") == "HE2.12-24.12"
    assert label(date(2016, 3, 13), "01:00-04:00") == "HE2-4"
    with pytest.raises(UsageError, match="no hour 3"):
        Hours(date(2016, 3, 13)).parse(["3"])


def test_a_unit_that_never_stopped_has_no_refused_start_and_a_sentence_comes_once(command, home):
    """It runs through midnight, and falls to 30 MW, below PMin less the band, in three intervals of $125 each."""
    night = "2016-07-11 23:00,2016-07-12 01:00"
    dips = [f"A,2016-07-12 00:{minute},2016-07-12 00:{minute + 5},2.5" for minute in (10, 30, 50)]
    home.deliver(meter=f"{METER}\nA,{night},100")
    home.deliver(meter="\n".join([METER, *dips]))
    assert home.sql("SELECT refusal_reason FROM commitment_periods WHERE trading_day = '2016-07-12'") == [
        ("already_on",)
    ]
    text = words(command("explain", "A", "2016-07-12", "--home", home.root).out)
    assert "start-up, 00:00" not in text and text.count("the meter shows it off") == 1
    assert "375.00" in text and "00:30-00:35 125.00 HE1.7" in text


def test_a_held_resource_says_why(command, home):
    home.deliver(awards="resource_id,market,start,end,mw\nA,IFM,2016-07-12 05:00,2016-07-12 06:00,50")
    text = command("explain", "A", "2016-07-12", "--home", home.root).out
    assert "It is held" in text and "No IFM price" in text


def test_every_line_of_the_sample_is_explained_by_rules_that_exist(sample_home, monkeypatch):
    named, declarations = set(), Replay.declarations

    def watched(replay, names):
        named.update(names)
        return declarations(replay, names)

    monkeypatch.setattr(Replay, "declarations", watched)
    assert_every_line_is_explained_and_its_steps_add_up(sample_home, ["2016-07-27", "2016-07-31", "2026-08-27"])
    assert not named - {each.name for each in graph_in_force().declarations}


@pytest.mark.parametrize(
    "name", ["recovery/configuration-changes", "recovery/pumping", "penalties/meter_adjustment_return"]
)
def test_every_line_of_a_scenario_is_explained(name, tmp_path):
    run(tmp_path, [ROOT / f"tests/scenarios/{name}/inbox"])
    assert_every_line_is_explained_and_its_steps_add_up(tmp_path)


def test_the_factors_named_are_those_of_the_reading_and_alternative_costs_have_no_total(command, tmp_path):
    """A decommitted unit is scheduled at 140 MW and meters 35, so its metric is 105/140. Both apply from the 11th."""
    run(tmp_path, [ROOT / "tests/scenarios/recovery/rival-readings/inbox"])

    def told(day, *options):
        return words(command("explain", "DECOMMITTED", day, *options, "--home", tmp_path).out)

    one, both = told("2016-08-10"), told("2016-08-11")
    assert "that the performance metric took off" in one and "dispatch 0, factor 0.75" in one
    assert "that the adjustment factor and the performance metric took off" in both
    assert "in all" not in told("2016-08-10", "--determinant", "min_load_fuel_usd").partition("§")[0]


def test_a_running_total_and_a_cap_have_no_total(command, tmp_path):
    """CAPPED accrues $300 in each of twelve intervals, under a cap of $6,310."""
    run(tmp_path, [ROOT / "tests/scenarios/exceptional/cap-and-windows/inbox"])

    def told(name, *options):
        return command("explain", "CAPPED", "2016-08-01", "--determinant", name, *options, "--home", tmp_path).out

    running = words(told("uncapped_supplemental_usd")).partition("§")[0]
    assert "300.00 to 3,600.00 $" in running and "in all" not in running
    totals = {"supplemental_cap_usd": None, "dispatch_uplift_usd": 36 * 120}
    for name, total in totals.items():
        assert json.loads(told(name, "--format", "json"))["determinants"][0].get("total") == pytest.approx(total)


def assert_every_line_is_explained_and_its_steps_add_up(home, days=()):
    with published(home) as views:
        for row in views.rows("SELECT DISTINCT trading_day, coalesce(resource_id, sc_id) AS name FROM statement_lines"):
            if days and str(row["trading_day"]) not in days:
                continue
            told = explain(views, row["name"], row["trading_day"])
            assert not told.notes
            assert row["name"] in as_text(told, 100)
            for line in (each for each in told.lines if each.amount_usd):
                amounts = [step.amount_usd for step in line.steps if step.amount_usd is not None]
                if line.charge.endswith("bid_cost_recovery"):
                    cost, revenue, _ = amounts
                    assert abs(sum(step.amount_usd or 0 for step in line.steps[0].steps) - cost) < 0.01
                    amounts = [cost - revenue]
                assert abs(abs(sum(amounts)) - abs(line.amount_usd)) < 0.01, (row, line.charge)


@needs_shared
def test_the_filings_figures(tmp_path):
    run(tmp_path, [SHARED / "cases/filing-figures/inbox"])
    with published(tmp_path) as views:
        text = words(as_text(explain(views, "B", date(2016, 5, 23)), 120))
    assert "7,000.00 + 4,250.00 an hour [R1] 11,250.00 §30.7.10.2" in text
    assert "Cost 14,500.00" in text and "so 2,000.00 paid" in text


def test_diff_names_the_lines_and_the_delivery(command, home):
    assert command("diff", "2016-07-12", "--home", home.root).status == 0
    home.deliver(gas_prices=f"{GAS}\nR,2016-07-12,4")
    done = command("diff", "2016-07-12", "--home", home.root)
    assert done.status == 1
    assert "ifm_bid_cost_recovery 6630 -800.00 -1,400.00 -600.00" in words(done.out)
    assert "Delivery 9" in done.out and "came in" in done.out
    withdraw(home.root, ["9"])
    assert "was withdrawn" in command("diff", "2016-07-12", "--home", home.root).out
    assert command("diff", "2016-07-12", "--from", 1, "--to", 3, "--home", home.root).status == 0


def test_diff_names_a_tariff_value_and_a_delivery_to_a_ledger(command, home):
    home.deliver(tariff_values="name,first_day,value\nbid_segment_fee_usd,2016-07-12,5")
    assert (
        "bid_segment_fee_usd went from the built-in value to 5"
        in command("diff", "2016-07-12", "--home", home.root).out
    )
    home.deliver(violations="violation_id,kind,trading_day,resource_id\nV,unapproved_outage,2016-07-12,A")
    (cause,) = json.loads(command("diff", "2016-07-12", "--format", "json", "--home", home.root).out)["causes"]
    assert "violations.csv" in cause["text"]


def test_a_cost_that_holds_a_default_adder_of_2022_is_marked_recalled(command, home):
    """A frame turbine's start adds $52.13 for each of its 100 MW."""
    home.deliver(**daily_tables([date(2022, 1, 1)]))
    told = words(command("explain", "A", "2022-01-01", "--home", home.root).out)
    (mark,) = re.findall(r"(\[recalled\d\]) The adders of 2022", told)
    assert "5,213.00" in told and told.count(mark) == 2  # the start, and its footnote
