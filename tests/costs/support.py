"""Runs the cost rules and their checks alone on made-up tables."""

from datetime import date

from schemas.results import RESULT_TABLES
from tests.support import tables
from transforms.core import outputs
from transforms.settling.day import Inputs
from transforms.settling.tariff import graph_in_force

DAY = date(2018, 3, 20)


def costed(**texts):
    """The results of `DAY`. The day before is its history."""
    given = tables(**texts)
    own = {name: rows.filter(trading_day=DAY) for name, rows in given.items() if name in ("commitments", "awards")}
    histories = {f"{name}_history": given[name] for name in ("commitments", "awards", "lmps")}
    inputs = Inputs.of(given | own | histories, [DAY])
    graph = graph_in_force()
    wanted = [name for name in graph.writers() if graph.nodes[name].first.stage == "costs" and name != "price_indices"]
    return outputs.merge(
        {"findings": RESULT_TABLES["findings"].empty()}, *map(inputs.evaluation(wanted).results, wanted)
    )


def messages(results, code):
    return results["findings"].filter(code=code)["message"].to_list()
