"""A user's charges to idle resources: those that are registered, and have no awards, commitments or meter data.

The built-in rules do not settle these, so they are worked out apart, for the user's charges alone.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph.amounts import amounts_of
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Graph
from transforms.rules.statement.lines import lines_of_the_day

ACTIVE = "active_resources"
_UNKNOWN = (
    "{} has no awards, commitments or meter data, and your charge {} could not be worked out for it: a value that it "
    "rests on is missing, so it has no line. Use priced(quantity, price) where no quantity needs no price."
)


def own_nodes(graph: Graph) -> list[Declaration]:
    """The first editions of those about a resource that the user has added, and not replaced."""
    added = (node.first for node in graph.nodes.values() if all(e.file and not e.replaces for e in node.editions))
    return [each for each in added if each.per in (INTERVALS, RESOURCE_DAYS)]


@lru_cache(maxsize=8)
def has_own_charges(graph: Graph) -> bool:
    return any(each.is_charge for each in own_nodes(graph))


def registered(units: pl.DataFrame) -> pl.DataFrame:
    return units.select(RESOURCE_DAY).unique()


def idle_resources(graph: Graph, given: Mapping[str, Any]) -> Results:
    """Your own charges to the resources that are idle."""
    active = Evaluation(graph, given, [ACTIVE]).value_of(ACTIVE)
    idle = registered(given["units"]).join(active, on=RESOURCE_DAY, how="anti")
    unregistered = _unregistered(given["tables"], registered(given["units"]))
    if idle.is_empty():
        return unregistered
    charges = [each for each in own_nodes(graph) if each.is_charge]
    checks = [*(each.name for each in own_nodes(graph) if each.kind in (Kind.WARNING, Kind.HOLD)), "overridden"]
    evaluation = Evaluation(graph, given, [*checks, *(each.name for each in charges)])
    evaluation.done[ACTIVE] = idle
    amounts = amounts_of([(evaluation.rows(RESOURCE_DAYS, {each.name: each.name for each in charges}), charges)])
    found = outputs.merge(*map(evaluation.results, checks))
    if found:
        found = {"findings": found["findings"].join(idle, on=RESOURCE_DAY, how="semi")}
        amounts = amounts.join(found["findings"].filter(severity="error"), on=RESOURCE_DAY, how="anti")
    is_unknown = pl.col("usd").has_nulls().over(*RESOURCE_DAY, "charge")
    unknown = outputs.warning(amounts.filter(is_unknown), "idle_unknown", pl.format(_UNKNOWN, "resource_id", "charge"))
    return outputs.merge(lines_of_the_day(amounts.filter(~is_unknown)), found, unknown, unregistered)


def _unregistered(tables: Mapping[str, pl.DataFrame], known: pl.DataFrame) -> Results:
    own = (name for name, table in INPUT_TABLES.items() if table.is_users and table.partitioned)
    return outputs.merge(
        *(
            outputs.warning(
                tables[name].select(RESOURCE_DAY).unique().join(known, on=RESOURCE_DAY, how="anti"),
                "unregistered_in_your_table",
                f"{name} has rows of a resource that is not in resources on this day, so no rule reads them.",
            )
            for name in own
            if "resource_id" in tables[name]
        )
    )
