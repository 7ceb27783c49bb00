"""An amount that rests on a user's own rule says so."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.graph import editions, step
from transforms.graph.charges import charges_of, rests_on
from transforms.graph.declaration import Declaration
from transforms.graph.nodes import Graph

_REPLACED = "Your rule file {} replaces the built-in {}, and the amounts follow from that. See the view user_rules."


@step(writes=["user_rules", "findings"])
def rules_of_the_user(graph: Graph, days: Sequence[date], values: TariffValues) -> Results:
    """For each day and charge, the user's rules that it rests on; and a warning where one replaces a built-in rule."""
    if not (own := [each for each in graph.declarations if each.file]):
        return {}
    behind = {name: rests_on(graph, charge.nodes) for name, charge in charges_of(graph).items()}
    holding = [(day, each) for each in own for day in days if editions.holds_on(each, day, values)]
    charged = {(day, each.charge) for each in graph.declarations if each.is_charge for day in days if _on(each, day)}
    rows = [
        (day, charge, each.name, each.file, each.section or None, each.replaces)
        for day, each in holding
        for charge, names in behind.items()
        if each.name in names and ((day, charge) in charged or charge not in graph.charges)
    ]
    columns = ("trading_day", "charge", "rule", "file", "section", "replaces")
    replaced = [(day, each.file, each.name) for day, each in holding if each.replaces]
    by_file = pl.DataFrame(replaced, {"trading_day": pl.Date, "file": str, "rule": str}, orient="row")
    by_file = by_file.group_by("trading_day", "file").agg(pl.col("rule").sort().str.join(", "))
    warned = outputs.warning(by_file, "replaced_rule", pl.format(_REPLACED, "file", "rule"))
    return warned | (outputs.result("user_rules", pl.DataFrame(rows, columns, orient="row")) if rows else {})


def _on(edition: Declaration, day: date) -> bool:
    return edition.first_day <= str(day) <= edition.last_day
