"""The page that a run leaves in Prefect, made without a server."""

from flows.orchestration.artifact import page
from store.home import Home
from tests.homes import DAYS, GAS, METER


def test_it_has_the_dollars_that_moved_with_their_total_last_and_names_as_text(home):
    summary = home.deliver(
        gas_prices=f"{GAS}\nR,{DAYS[2]},4", meter=f"{METER}\n[a](b)|`c,{DAYS[2]} 00:00,{DAYS[2]} 01:00,1"
    )
    lines = page(Home.at(home.root), summary).splitlines()
    at = lines.index("| `ifm_bid_cost_recovery` | -1,400.00 | -600.00 |")  # 600 MMBtu at a dollar more
    assert lines[at + 1 : at + 3] == ["| `total` | -2,400.00 | -600.00 |", ""]
    assert f"| `{DAYS[2]}` | `[a](b)¦'c` | `unknown_resource` |" in lines
