"""What a coordinator is paid or charged for capacity and in sanctions does not depend on identifiers or row order."""

from datetime import date, timedelta

import polars as pl
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.capacity.ledgers import designation, ledger
from tests.penalties.support import csv_of, penalties

# Made up. Units 0 and 1 have one coordinator, and unit 2 another.
COORDINATORS = ("NORTH", "NORTH", "SOUTH")
UNITS, EVENTS = ("ASH", "ELM", "OAK"), tuple("ABCDEFGH")
DEMAND = """
    sc_id,tac_area,start,end,measured_mwh
    CITY,COAST,2016-06-01 00:00,2016-08-01 00:00,7000
    TOWN,COAST,2016-06-01 00:00,2016-06-20 00:00,1100
    FARM,INLAND,2016-06-01 00:00,2016-08-01 00:00,300
"""
SEEDED = settings(max_examples=12, derandomize=True, database=None, deadline=None, phases=[Phase.generate])
one_of = st.sampled_from
renamings = st.tuples(st.permutations(UNITS), st.permutations(EVENTS[::-1]))

designations = st.fixed_dictionaries(
    {
        "unit": one_of([0, 0, 0, 2]),
        "kind": one_of(["retirement", "significant_event", "flexible"]),
        "days": one_of(["2016-06-01,2016-06-30", "2016-06-01,2016-06-15", "2016-06-16,2016-07-16"]),
        "mw": one_of([35, 70.1]),
        "price": one_of([3.07, 6]),
        "tac_area": one_of(["COAST", "INLAND"]),
    }
)
violations = st.fixed_dictionaries(
    {
        "unit": one_of([0, 1, 2]),
        "kind": one_of(["operating_order", "load_curtailment", "ra_availability", "unapproved_outage"]),
        "trading_day": one_of([date(2019, 10, 1) + timedelta(days) for days in (0, 0, 0, 1)]),
        "participant_id": one_of(["OWNER", "OWNER", ""]),
        "more": one_of(
            [
                {},
                {"system_emergency": "true"},
                {"system_emergency": "true", "enhancement_approved": "true"},
                {"ferc_usd": 1200},
                {"appeal": "pending"},
            ]
        ),
    }
)


def resources(units):
    rows = (f"{unit},{sc_id},N,steam,0,100" for unit, sc_id in zip(units, COORDINATORS, strict=True))
    return "\n".join(["resource_id,sc_id,node,technology,pmin_mw,pmax_mw", *rows])


def by_coordinator(results):
    key = ["trading_day", "sc_id", "charge"]
    return results["statement_lines"].group_by(key).agg(pl.col("amount_usd").sum()).sort(key).rows()


def named(rows, names):
    """In the order of their names, so that a renaming shuffles them too."""
    return sorted(zip(names, map(dict, rows), strict=False), key=lambda pair: pair[0])


def capacity_amounts(rows, units, names):
    given = [designation(name=name, resource=units[row.pop("unit")], **row) for name, row in named(rows, names)]
    ra = f"resource_id,kind,first_day,last_day,mw\n{units[0]},ra,2016-06-10,2016-07-05,45"
    return by_coordinator(ledger(*given, resources=resources(units), capacity=ra, demand=DEMAND))


def sanction_amounts(rows, units, names):
    given = [
        {"violation_id": name, "resource_id": units[row.pop("unit")], **row.pop("more"), **row}
        for name, row in named(rows, names)
    ]
    return by_coordinator(penalties(violations=csv_of(*given), resources=resources(units)))


@SEEDED
@given(st.lists(designations, min_size=4, max_size=6), renamings)
def test_capacity_amounts_do_not_depend_on_names(rows, renaming):
    amounts = capacity_amounts(rows, UNITS, EVENTS)
    assert amounts or all(row["kind"] == "retirement" and row["unit"] == 0 for row in rows)  # rescinded for RA
    assert capacity_amounts(rows, *renaming) == amounts


@SEEDED
@given(st.lists(violations, min_size=6, max_size=8), renamings)
def test_sanctions_do_not_depend_on_names(rows, renaming):
    assert sanction_amounts(rows, *renaming) == sanction_amounts(rows, UNITS, EVENTS)
