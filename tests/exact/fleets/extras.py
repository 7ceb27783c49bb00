"""The rest of a whole market: demand, and the instructions that CAISO classes apart. The reference reads neither."""

from tests.exact.fleets.plants import amount
from tests.exact.fleets.rows import add
from tests.exact.fleets.runs import over, parts
from tests.reference.clock import ONE_DAY, slots_of_day

ENERGY_TYPES = ("standard_ramping", "ramping_deviation", "residual", "regulation", "load_following")


def add_instructions(resource, readings):
    for slots, _ in readings:
        if resource.chance(0.06):
            kind = resource.rng.choice(ENERGY_TYPES)
            bid = resource.price(20, 80) if kind == "residual" else None
            resource.add("instructed_energy", **over(slots), energy_type=kind, mwh=resource.mw(-2, 2), usd_per_mwh=bid)
        if resource.chance(0.03):
            resource.add("shut_down_flags", **over(slots))
    for row in resource.tables["commitments"]:
        if row["resource_id"] == resource.id and row["committed_by"] == "iso" and resource.chance(0.03):
            row["terminated_after_minutes"] = str(resource.rng.randint(5, 60))


def add_demand(tables, rng, days):
    for day in [*days, days[-1] + ONE_DAY]:
        for slots in parts(slots_of_day(day), 72):
            for sc_id in ("SC_A", "SC_B", "SC_C"):
                mwh = {"measured_mwh": amount(rng, 500, 4000), "day_ahead_mwh": amount(rng, 500, 4000)}
                add(tables, "demand", sc_id=sc_id, **over(slots), **mwh)
