"""Which input moved which line. See tests/homes.py for the figures."""

import json
from decimal import Decimal

from flows.upkeep.removal import withdraw
from makewhole.published import ONLY_COMPARED
from schemas.inputs import INPUT_TABLES
from tests.homes import GAS

DAY = "2016-07-12"
LMPS = "node,market,start,end,usd_per_mwh"


def moves(command, home, *options):
    told = json.loads(command("diff", DAY, *options, "--format", "json", "--home", home.root).out, parse_float=Decimal)
    return {
        line["charge"]: [(*move["inputs"], move["deliveries"], move["change_usd"]) for move in line["moved_by"]]
        for line in told["lines"]
    }


def test_each_input_has_its_own_dollars_of_each_line(command, home):
    """600 MMBtu at a dollar more, and 50 MWh at $2 more, which the uplift gives back."""
    home.deliver(gas_prices=f"{GAS}\nR,{DAY},4", lmps=f"{LMPS}\nN,IFM,{DAY} 00:00,{DAY} 01:00,22")
    assert moves(command, home) == {
        "ifm_bid_cost_recovery": [("gas_prices", [9], -600), ("lmps", [10], 100)],
        "day_ahead_energy": [("lmps", [10], -100)],
    }
    withdraw(home.root, ["9"])
    row = command("diff", DAY, "--by-input", "--format", "csv", "--home", home.root).out.splitlines()[1]
    assert '600.00,600.00,"gas_prices (delivery 9' in row and row.endswith('gas_prices.csv, withdrawn)"')


def test_a_tariff_value_is_named_and_what_is_not_reproduced_is_said_to_be(command, home, monkeypatch):
    home.deliver(tariff_values=f"name,first_day,value\nmarket_services_usd_per_mwh,{DAY},2")
    ((name, deliveries, _),) = moves(command, home)["ifm_bid_cost_recovery"]
    assert (name, deliveries) == ("market_services_usd_per_mwh", [9])
    monkeypatch.setattr("flows.history.attribution._changes", lambda *_: [])
    told = command("diff", DAY, "--home", home.root).out
    assert "unexplained: settling again does not reproduce" in told
    assert "By a recalled formula, whose tariff text we do not hold: market_services.\n" in told


def test_inputs_that_hold_the_resource_until_all_are_in_move_it_together(command, home):
    """50 MWh at $10 go. With its price withdrawn and not yet its award, the resource would be held."""
    hour = f"{DAY} 05:00,{DAY} 06:00"
    home.deliver(awards=f"resource_id,market,start,end,mw\nA,IFM,{hour},50", lmps=f"{LMPS}\nN,IFM,{hour},10")
    withdraw(home.root, ["9", "10"])
    assert moves(command, home)["day_ahead_energy"] == [("lmps", "awards", [9, 10], 500)]


def test_a_line_of_a_ledger_and_the_way_back(command, home):
    """An unapproved outage costs $5,000 the first time and $10,000 the second (§37.4.2.2)."""
    violations = "violation_id,kind,trading_day,resource_id\n{},unapproved_outage,{},A"
    home.deliver(violations=violations.format("V", DAY))
    home.deliver(violations=violations.format("U", "2016-07-11"))
    assert moves(command, home, "--from", 3, "--to", 2) == {"sanction": [("violations", [10], -5000)]}


def test_a_statement_of_the_isos_is_not_named_as_what_moved_a_line(command, home):
    home.deliver(
        violations=f"violation_id,kind,trading_day,resource_id\nV,unapproved_outage,{DAY},A",
        disputes=f"dispute_id,trading_day,charge_code,claimed_usd,filed_on\nD,{DAY},6630,5,2016-08-01",
    )
    told = command("diff", DAY, "--quick", "--home", home.root).out
    assert "violations.csv" in told and "disputes.csv" not in told
    assert {name for name, table in INPUT_TABLES.items() if table.compared} == ONLY_COMPARED
