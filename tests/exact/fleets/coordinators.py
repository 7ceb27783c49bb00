"""Two coordinators with load, ties, self-provision, trades and rights, and a rate for every shared cost."""

from collections import defaultdict
from datetime import date
from random import Random

from tests.exact.fleets.plants import amount
from tests.exact.fleets.rows import add, squared
from tests.exact.fleets.runs import over, parts
from tests.reference.clock import slots_of_day
from tests.reference.coordinators import CODES, OBLIGATIONS

# The short day; a holiday on a Saturday; a month's last day; the long day; Thanksgiving, and the working day after it;
# and the Monday on which a Sunday's holiday is kept.
DAYS = [date(2026, *day) for day in ((3, 8), (7, 4), (10, 31), (11, 1), (11, 26), (11, 27))] + [date(2027, 7, 5)]
NEED_A_FACTOR = (*OBLIGATIONS, 6196, 6296, 6596, 6696, 6090, 7256, 7266)
RANGES_MW = {"load": (-300, 0), "import": (-60, 60), "hydro": (0, 200)}


def price(tables, rng, day, hours):
    for node in ("A", "B"):
        for hour in parts(slots_of_day(day), 12):
            prices = {"usd_per_mwh": amount(rng, -20, 90, 5), "congestion_usd_per_mwh": amount(rng, -9, 9, 5)}
            add(tables, "lmps", node=node, market="IFM", **over(hour), **prices)
    for market, every in (("FMM", 3), ("RTD", 12), ("LAP", 12)):
        for slots in parts(hours, every):
            add(tables, "lmps", node="A", market=market, **over(slots), usd_per_mwh=amount(rng, -20, 90, 5))


def operate(tables, rng, resource_id, technology, hours):
    for slots in parts(hours, 6):
        mw = amount(rng, *RANGES_MW[technology])
        own_mw = amount(rng, 0, mw) if mw > 0 else None
        add(tables, "awards", resource_id=resource_id, market="IFM", **over(slots), mw=mw, self_schedule_mw=own_mw)
    for slots in parts(hours, 4):
        add(
            tables,
            "meter",
            resource_id=resource_id,
            **over(slots),
            mwh=round(amount(rng, *RANGES_MW[technology]) / 3, 3),
        )
    for service in OBLIGATIONS.values() if technology == "hydro" else ():
        for market, slots in (("IFM", hours), ("FMM", hours[3:9])):
            mw = amount(rng, 0, 9)
            award = {"product": service, "mw": mw, "self_schedule_mw": mw}
            add(tables, "awards", resource_id=resource_id, market=market, **over(slots), **award)


def rate(tables, rng, hours):
    for code in (9100, *(code for codes in CODES.values() for code in codes)):
        for slots in (hours[:7], hours[7:]):
            totals = {"total_usd": amount(rng, -900, 9000), "total_mwh": amount(rng, 1000, 9000)}
            given = rng.choice([totals, {"usd_per_mwh": amount(rng, -2, 8, 5)}])
            factor = amount(rng, 0, 1, 3) if code in NEED_A_FACTOR or rng.random() < 0.2 else None
            add(tables, "charge_rates", charge_code=code, **over(slots), **given, factor=factor)


def coordinator_fleet(seed):
    rng, tables = Random(seed), defaultdict(list)
    add(tables, "tariff_values", name="crr_services_usd_per_mwh", first_day=DAYS[0], value=amount(rng, 0, 1, 4))
    add(tables, "charge_bases", charge_code=9100, charge="new_fee", base="demand_over_schedule")
    add(tables, "charge_bases", charge_code=6474, charge="unaccounted_for_energy", base="measured_demand")
    hours = {day: slots_of_day(day)[12:36] for day in DAYS}  # the clocks change within them
    for day in DAYS:
        price(tables, rng, day, hours[day])
        rate(tables, rng, hours[day])
    for sc_id, technologies in (("SC_A", ("load", "load", "import", "import", "hydro")), ("SC_B", ("hydro",))):
        for number, technology in enumerate(technologies):
            resource_id, (pmin, pmax) = f"{sc_id}_{number}", RANGES_MW[technology]
            registered = {"sc_id": sc_id, "node": "A", "technology": technology, "pmin_mw": pmin, "pmax_mw": pmax}
            add(tables, "resources", resource_id=resource_id, **registered)
            for day in DAYS:
                operate(tables, rng, resource_id, technology, hours[day])
        for day, market in ((day, market) for day in DAYS for market in ("IFM", "FMM")):
            trade = {"market": market, "node": "A", "side": rng.choice(["sell", "buy"]), "mw": amount(rng, 1, 99)}
            add(tables, "trades", trade_id=market, sc_id=sc_id, **over(hours[day][rng.randrange(12) :]), **trade)
    for kind, hours_of_use in ((kind, use) for kind in ("obligation", "option") for use in ("on_peak", "off_peak")):
        right = {"source": "A", "sink": "B", "time_of_use": hours_of_use, "kind": kind, "mw": amount(rng, 1, 50, 3)}
        term = {"first_day": DAYS[0], "last_day": DAYS[-1]}
        add(tables, "crrs", crr_id=f"{kind}_{hours_of_use}", sc_id=f"HOLDER_{hours_of_use}", **term, **right)
    return squared(tables)
