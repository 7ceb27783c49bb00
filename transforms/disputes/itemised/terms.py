"""Our quantities and prices behind each line, as the charges declare them in `terms`."""

from collections.abc import Collection, Iterator

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.exact import priced
from transforms.disputes.codes import editions_with_terms
from transforms.graph.declaration import BY_ROW, INTERVALS, RESOURCE_DAYS, Declaration, Term
from transforms.graph.editions import on_days
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import value_node
from transforms.settling.tariff import graph_in_force

PARTY_LINE = ["trading_day", "resource_id", "charge_code"]
"""A line, where a coordinator's own has the coordinator in `resource_id`."""
TERMS = pl.Schema(
    {
        **{"trading_day": pl.Date, "resource_id": pl.String, "charge_code": pl.Int64, "slot": pl.Int32},
        **{"term": pl.Int32, "quantity_name": pl.String, "price_name": pl.String},
        **dict.fromkeys(("sign", "quantity", "price", "usd"), pl.Float64),
    }
)
"""As a rule `usd` is sign × quantity × price. A level is given as MWh, and a quantity of the day has no `slot`."""


def names_behind(codes: Collection[int]) -> list[str]:
    """The nodes that `terms_of` asks for."""
    nodes, found = graph_in_force().nodes, list[str]()
    for edition in _editions(codes):
        found += [_column(edition, name) for term in edition.terms for name in (term.quantity, term.price)]
        found += filter(None, [edition.hourly, graph_in_force().finer(edition.per)])
    return [name for name in dict.fromkeys(found) if name in nodes]


def terms_of(evaluation: Evaluation, codes: Collection[int]) -> pl.DataFrame:
    pieces = (piece for edition in _editions(codes) for piece in _of_edition(evaluation, edition))
    return pl.concat([TERMS.to_frame(), *pieces]).filter(pl.col("charge_code").is_in(list(codes)))


def _editions(codes: Collection[int]) -> list[Declaration]:
    return list(dict.fromkeys(each for code in sorted(codes) for each in editions_with_terms(code)))


def _of_edition(evaluation: Evaluation, edition: Declaration) -> Iterator[pl.DataFrame]:
    given = evaluation.given
    days = on_days(evaluation.graph.nodes[edition.name].editions, given["days"], given["values"]).get(edition)
    for at, term in enumerate(edition.terms if days else ()):
        grain = _grain(edition, term)
        if not evaluation.rows(grain, {}).height:
            continue
        names = {"our quantity": term.quantity, "our price": term.price, "our hourly": edition.hourly}
        rows = evaluation.rows(grain, {key: _column(edition, name) for key, name in names.items() if name})
        rows = evaluation.grid.named(rows) if grain == INTERVALS else rows
        hours = 1 / INTERVALS_PER_HOUR if "slot" in rows and term.quantity.endswith("_mw") else 1.0
        sign, is_opposite = -1.0 if edition.terms[0].is_paid else 1.0, term.is_paid != edition.terms[0].is_paid
        quantity, price = pl.col("our quantity") * (-hours if is_opposite else hours), pl.col("our price")
        by_hour = "hour" in rows and rows.schema["hour"].is_integer()
        yield (
            rows.filter(pl.col("trading_day").is_in(days or []))
            .select(
                "trading_day",
                resource_id=pl.coalesce(
                    pl.col(name).cast(pl.String) for name in ("resource_id", "sc_id") if name in rows
                ),
                charge_code=pl.col("charge_code") if edition.code == BY_ROW else pl.lit(edition.code),
                slot=pl.col("slot")
                if "slot" in rows
                else pl.col("hour") * INTERVALS_PER_HOUR
                if by_hour
                else pl.lit(None),
                term=at,
                quantity_name=pl.lit(term.quantity),
                price_name=pl.lit(term.price),
                sign=sign,
                quantity=quantity,
                price=price,
                usd=-pl.col("our hourly") * hours * (at == 0) if edition.hourly else sign * priced(quantity, price),
            )
            .cast(TERMS)
        )


def _grain(edition: Declaration, term: Term) -> str:
    graph = graph_in_force()
    if edition.per != RESOURCE_DAYS:
        return graph.finer(edition.per) or edition.per
    grains = (graph.nodes[_column(edition, name)].first.per for name in (term.quantity, term.price))
    return INTERVALS if INTERVALS in grains else RESOURCE_DAYS


def _column(edition: Declaration, name: str) -> str:
    graph = graph_in_force()
    is_own = name in graph.own_columns(graph.finer(edition.per))
    return name if is_own or name in graph.nodes else value_node(name)
