"""Runs the rules of §37 alone on made-up tables."""

import polars as pl

from schemas.results import RESULT_TABLES
from schemas.tariff.values import TariffValues
from tests.support import tables
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph.evaluation import Evaluation
from transforms.settling.day import Inputs
from transforms.settling.tariff import graph_in_force

RESOURCES = """
    resource_id,sc_id,node,technology,pmin_mw,pmax_mw,first_day
    DAM,NORTH,MID,hydro,0,300,2015-01-01
    PEAK,NORTH,MID,hydro,0,300,2015-01-01
"""
LMPS = """
    node,market,start,end,usd_per_mwh
    MID,RTD,2019-10-01 00:00,2019-10-04 00:00,40
"""


def day_results(given):
    wanted = ["meter_errors_view", "overlapping_meter_errors", "late_without_earlier"]
    evaluation = Inputs.of(given, given["meter"]["trading_day"].unique().to_list()).evaluation(wanted)
    return outputs.merge(*map(evaluation.results, wanted))


def penalties(graph=None, **texts):
    """Every result table, from the day's own work and the ledgers."""
    given = tables(**{"resources": RESOURCES, "lmps": LMPS, **texts})
    daily = outputs.merge({name: table.empty() for name, table in RESULT_TABLES.items()}, day_results(given))
    held = daily["findings"].filter(severity="error").select(RESOURCE_DAY).unique()
    history = {"meter_error_days": daily["meter_error_days"].join(held, on=RESOURCE_DAY, how="anti"), "held": held}
    graph = graph or graph_in_force()
    wanted = [name for name in graph.writers(ledgers=True) if graph.nodes[name].first.stage == "penalties"]
    wanted.append("lines_of_the_ledgers")
    supplied = {"tables": given, "history": history, "days": [], "values": TariffValues(given["tariff_values"])}
    return outputs.merge(daily, *map(Evaluation(graph, supplied, wanted).results, wanted))


def charged(results, charge):
    """A charge's amounts as text, in order of day."""
    lines = results["statement_lines"].filter(charge=charge).sort("trading_day", "resource_id", "sc_id")
    return lines["amount_usd"].cast(pl.String).to_list()


def found(results, code):
    return results["findings"].filter(code=code).to_dicts()


def csv_of(*rows):
    """CSV text from dictionaries, which need not have the same keys."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    return "\n".join([",".join(names), *(",".join(str(row.get(name, "")) for name in names) for row in rows)])


def meter(*versions):
    """Versions of DAM's hour from 09:00, each as trading day, MWh and submission date."""
    rows = (
        {"resource_id": "DAM", "start": f"{day} 09:00", "end": f"{day} 10:00", "mwh": mwh, "submitted_on": submitted_on}
        for day, mwh, submitted_on in versions
    )
    return csv_of(*rows)


def meter_error(**changes):
    days = {"first_day": "2019-10-01", "last_day": "2019-10-03"}
    return {"error_id": "E1", "resource_id": "DAM", **days, "found_by": "sc", "rerun": "true", **changes}


def violation(**changes):
    first = {"violation_id": "V1", "kind": "inaccurate_information", "trading_day": "2019-10-01", "sc_id": "NORTH"}
    return first | changes
