"""An exception to a pump's shut-down cost is a determinant, and so can be overridden."""

import shutil

import makewhole
from tests.support import ROOT


def test_a_stop_that_the_user_puts_down_to_an_outage_is_not_paid(tmp_path):
    inbox = shutil.copytree(ROOT / "tests/scenarios/recovery/pump-stops/inbox", tmp_path / "inbox")
    (inbox / "overrides.csv").write_text(
        "resource_id,start,end,determinant,value\n"
        "DERATED_RT,2016-08-10 11:00,2016-08-10 12:00,stop_is_due_to_outage,true\n"
    )
    lines = makewhole.settle(makewhole.read(inbox))["statement_lines"].filter(charge="rt_bid_cost_recovery")
    paid = dict(lines.select("resource_id", "amount_usd").rows())
    # Each is short by $1,400 on its pumping, and a stop costs $600.
    assert (paid["DERATED_RT"], paid["GENERATOR_OUT"]) == (-1400, -2000)
