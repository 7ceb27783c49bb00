"""The rules of §37 can be amended and overridden like any other. The amendments are made up."""

from polars import Expr

from tests.penalties.support import charged, csv_of, found, meter, penalties, violation
from transforms.graph import determinant
from transforms.graph.checks import checked_graph
from transforms.settling.tariff import graph_in_force

DAY, NEXT_DAY, LATE = "2019-10-01", "2019-10-02", "2020-02-03"
ERRORS = meter((DAY, 200, ""), (DAY, 100, LATE), (NEXT_DAY, 200, ""), (NEXT_DAY, 100, LATE))
VIOLATIONS = csv_of(violation(), violation(violation_id="V2", trading_day=NEXT_DAY))


def overriding(subject, name, value):
    return f"resource_id,start,end,determinant,value\n{subject},{DAY} 09:00,{DAY} 10:00,{name},{value}"


def test_an_amended_penalty_stands_on_its_own_days():
    @determinant(name="calculated_penalty_usd", per="meter_penalty_days", replaces=True, first_day=NEXT_DAY)
    def half_the_value(value_usd: Expr) -> Expr:
        """Half the error's value."""
        return value_usd / 2

    graph = checked_graph([*graph_in_force().declarations, *half_the_value.declarations])
    assert charged(penalties(graph, meter=ERRORS), "meter_penalty") == ["1200.00", "2000.00"]


def test_an_overridden_price_moves_the_meter_penalty():
    results = penalties(meter=ERRORS, overrides=overriding("DAM", "applicable_price_usd_per_mwh", 50))
    assert charged(results, "meter_penalty") == ["1500.00", "1200.00"]


def test_an_overridden_step_moves_the_sanction_and_its_reason():
    results = penalties(violations=VIOLATIONS, overrides=overriding("NORTH", "ladder_step_count", 3))
    assert charged(results, "sanction") == ["10000.00", "5000.00"]
    assert results["sanctions"].sort("violation_id")["reason"][0].startswith("Step 3, $10000.00")
    assert not found(results, "unknown_amount")
