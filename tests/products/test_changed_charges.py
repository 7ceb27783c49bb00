"""The views product_charges and bcr_daily agree with the statement, whoever gives the lines. All is made up."""

import polars as pl
import pytest

import makewhole
from tests.support import frame
from tests.user_rules.examples import IMPORTS, INPUTS

HOUR = "2026-07-15 10:00,2026-07-15 11:00"
# UNIT sells 10 MW of spinning reserve for an hour at $4, and its coordinator 5 MW of virtual supply at $30.
PRODUCTS = INPUTS | {
    "awards": f"resource_id,market,product,start,end,mw\nUNIT,IFM,spinning,{HOUR},10",
    "reserve_prices": f"region,market,product,start,end,usd_per_mw\nN,IFM,spinning,{HOUR},4",
    "virtual_awards": f"sc_id,node,direction,start,end,mw\nSC,N,supply,{HOUR},5",
}


def replacing(name, arguments, body, options):
    return (
        f'{IMPORTS}@charge("A", replaces=True, first_day="2026-07-15", {options})\n'
        f'def {name}_usd({arguments}):\n    """Mine."""\n    return {body}\n'
    )


def overriding(name, value):
    return f"resource_id,start,end,determinant,value\nUNIT,{HOUR},{name}_usd,{value}"


def differences(results):
    """What the user changed, once the view is seen to add up."""
    view, key = results["product_charges"], ["trading_day", "resource_id", "charge"]
    sums = view.group_by(key).agg(-pl.sum("paid_usd")).filter(pl.col("paid_usd").abs() > 0.005)
    lines = results["statement_lines"].filter(pl.col("charge").is_in(view["charge"].implode()))
    billed = {tuple(line): float(usd) for *line, usd in lines[*key, "amount_usd"].rows()}
    assert {tuple(line): usd for *line, usd in sums.rows()} == pytest.approx(billed, abs=0.0051)
    return view.filter(part="your_rule_or_override")["charge", "paid_usd"].rows()


def settle(rules=(), **more):
    return makewhole.settle({name: frame(rows) for name, rows in (PRODUCTS | more).items()}, rules=rules)


def test_the_built_in_terms_leave_no_difference():
    assert differences(settle()) == []


@pytest.mark.parametrize(
    ("name", "arguments", "body", "options", "more_paid_usd"),
    [
        ("day_ahead_spinning", "ifm_spinning_paid_mw", "-over_the_day(ifm_spinning_paid_mw * 7)", "code=6100", 30),
        ("day_ahead_regulation_up", "metered_mw", "-over_the_day(metered_mw)", "code=6500", 100),
        ("virtual_day_ahead", "mw", "-over_the_day(mw * 20)", 'code=6013, per="virtual_intervals"', -50),
    ],
)
def test_a_replaced_charge_shows_its_difference(tmp_path, name, arguments, body, options, more_paid_usd):
    (path := tmp_path / "mine.py").write_text(replacing(name, arguments, body, options), encoding="utf-8")
    assert differences(settle([path])) == [(name, pytest.approx(more_paid_usd))]


@pytest.mark.parametrize(("value", "more_paid_usd"), [(-55, 15), (0, -40)])
def test_an_overridden_charge_shows_its_difference(value, more_paid_usd):
    results = settle(overrides=overriding("day_ahead_spinning", value))
    assert differences(results) == [("day_ahead_spinning", pytest.approx(more_paid_usd))]


def test_an_uplift_with_no_interval_behind_it_is_in_bcr_daily():
    daily = settle(overrides=overriding("rt_bid_cost_recovery", -70))["bcr_daily"].filter(market="RT")
    assert daily["resource_id", "cost_usd", "bid_mwh", "uplift_usd"].rows() == [("UNIT", 0, 0, 70)]
