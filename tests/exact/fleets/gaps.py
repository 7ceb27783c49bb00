"""Missing rows. Some hold the resource for the day; others were never needed."""

from tests.exact.fleets.meters import deadline
from tests.exact.fleets.rows import add, span
from tests.reference.clock import ONE_DAY, slots_of_day


def lose_a_row(plant):
    table, market = plant.rng.choice(
        [("lmps", "IFM"), ("lmps", "FMM"), ("lmps", "RTD"), ("meter", None), ("meter", None), ("awards", "IFM")]
    )
    rows = plant.tables[table]
    own = [
        at
        for at, row in enumerate(rows)
        if row.get("market") == market and (row.get("resource_id") == plant.id or row.get("node") == f"{plant.id}_NODE")
    ]
    if own:
        del rows[plant.rng.choice(own)]


def add_an_error_in_a_half_priced_hour(tables, day):
    """The energy has its prices, but the penalty needs the whole hour's."""
    half_hour = span(slots_of_day(day)[0], slots_of_day(day)[6])
    plant = {"sc_id": "SC_B", "node": "HALF_NODE", "technology": "hydro", "pmin_mw": 0, "pmax_mw": 400}
    add(tables, "resources", resource_id="HALF_PRICED", **plant)
    add(tables, "lmps", node="HALF_NODE", market="RTD", **half_hour, usd_per_mwh=50)
    for mwh, submitted_on in ((150, deadline(day)), (20, deadline(day) + ONE_DAY)):
        add(tables, "meter", resource_id="HALF_PRICED", **half_hour, mwh=mwh, submitted_on=submitted_on)
