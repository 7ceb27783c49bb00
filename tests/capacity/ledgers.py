"""Runs the capacity ledger on made-up tables."""

from schemas.results import RESULT_TABLES
from tests.support import tables
from transforms.settling.ledgers import FEEDS, settle_ledgers

RESOURCES = """
    resource_id,sc_id,node,technology,pmin_mw,pmax_mw
    ALDER,GEN,N1,combustion_turbine,20,100
    BIRCH,GEN,N2,combustion_turbine,0,100
"""


def designation(kind="system", days="2016-06-01,2016-06-30", mw=50, price="", name="D1", resource="ALDER", **more):
    first_day, last_day = days.split(",")
    row = {"designation_id": name, "resource_id": resource, "kind": kind, "status": "accepted"}
    return row | {"first_day": first_day, "last_day": last_day, "mw": mw, "usd_per_kw_month": price} | more


def ledger(*designations, resources=RESOURCES, **others):
    names = list(dict.fromkeys(name for row in designations for name in row))
    rows = [names, *([str(row.get(name, "")) for name in names] for row in designations)]
    given = tables(resources=resources, cpm_designations="\n".join(map(",".join, rows)), **others)
    return settled(given)


def settled(given):
    results = settle_ledgers(given, {name: RESULT_TABLES[name].empty() for name in FEEDS}, [])
    return {name: results.get(name, table.empty()) for name, table in RESULT_TABLES.items()}


def paid(results):
    """Each payment line as the statement shows it, by day and then resource."""
    rows = results["statement_lines"].filter(charge="cpm_payment").sort("trading_day", "resource_id")
    return [str(amount) for amount in rows["amount_usd"]]


def charged(results):
    rows = results["statement_lines"].filter(charge="cpm_allocation")
    return {sc_id: str(amount) for sc_id, amount in rows.select("sc_id", "amount_usd").rows()}


def codes(results):
    return sorted(results["findings"]["code"])


def ra(mw, days="2016-06-01,2016-06-30", kind="ra"):
    return f"resource_id,kind,first_day,last_day,mw\nALDER,{kind},{days},{mw}"
