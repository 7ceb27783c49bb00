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


def add_a_deviation_without_an_index(tables, day):
    """Its bid would do, had it not deviated; its default energy bid needs a gas price that nobody gave."""
    hour, unit = span(slots_of_day(day)[0], slots_of_day(day)[12]), {"resource_id": "NO_INDEX"}
    plant = {"sc_id": "SC_B", "node": "NO_INDEX_NODE", "technology": "steam", "pmin_mw": 0, "pmax_mw": 100}
    add(tables, "resources", **unit, **plant, fuel_region="UNPRICED", ramp_mw_per_minute=1)
    for mw in (0, 100):
        add(tables, "operating_points", **unit, mw=mw, avg_btu_per_kwh=9000)
    add(tables, "lmps", node="NO_INDEX_NODE", market="RTD", **hour, usd_per_mwh=50)
    add(tables, "energy_bids", **unit, market="RTM", **hour, from_mw=0, to_mw=100, usd_per_mwh=60)
    add(tables, "awards", **unit, market="RTD", **hour, mw=50)
    add(tables, "meter", **unit, **hour, mwh=80)
