"""The one warning of a day after 2016: its recovery and penalties rest on a text that we do not hold."""

from collections.abc import Collection

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import RECALLED, SEEN, Internal, daily, editions, ledger, step
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Graph

_RULE, _RESOURCE = pl.col("rule"), pl.col("resource_id")
_GRID = (INTERVALS, RESOURCE_DAYS)
_NO_USES = pl.DataFrame(schema={"trading_day": pl.Date, "resource_id": pl.String, "rule": pl.String})
_MOST_NAMED = 3
_PENALTY_CODE = 1591


def _is_later(node: Declaration) -> bool:
    """A later rule has one of the two marks, and is a charge, holds from a date, or is chosen by a tariff value."""
    is_dated = node.first_day > "2016" or node.reading is not None
    return node.kind is Kind.DETERMINANT and node.mark in (SEEN, RECALLED) and (node.is_charge or is_dated)


@daily()
def lacks_tariff_text(later_tariff_warning: Expr) -> Internal:
    """The day is one to warn of."""
    return later_tariff_warning > 0


@step(writes=["later_rules"], only="lacks_tariff_text", gathers=_is_later, reads=["later_tariff_warning"])
def later_rules_view(
    resource_days: DataFrame,
    ifm_bid_cost_recovery_usd: Expr,
    rt_bid_cost_recovery_usd: Expr,
    evaluation: Evaluation,
    values: TariffValues,
    **later: Expr,
) -> Results:
    """For the ledger: the later rules of each resource's day, and whether it is paid recovery."""
    paid = resource_days.filter(ifm_bid_cost_recovery_usd + rt_bid_cost_recovery_usd < 0)
    paid = paid.select("trading_day", _RESOURCE.cast(pl.String), is_paid=True)
    rows = pl.concat([_uses(evaluation, values, later), paid], how="diagonal")
    days = rows.group_by(RESOURCE_DAY).agg(pl.col("is_paid").any(), rules=_RULE.unique().sort().str.join(" "))
    return outputs.result("later_rules", days.filter(values.number("later_tariff_warning") > 0))


def _uses(evaluation: Evaluation, values: TariffValues, names: Collection[str]) -> DataFrame:
    """The days, and the resources if any, to which each later rule gives a value."""
    graph, found = evaluation.graph, [_NO_USES]
    later = [each for name in names for each in graph.nodes[name].editions if _is_later(each)]
    # A reference cost is worked out for every unit. A later rule of the intervals says whether it counted.
    prepared = graph.needed_for(each.name for each in later if each.per in _GRID and not each.is_charge)
    for each in later:
        if each.name in prepared and each.per not in _GRID and not each.is_charge:
            continue
        value = evaluation.value_of(each.name).to_series()
        is_word = each.gives in ("word", "date")
        if value.null_count() == len(value) or not (is_word or value.min() or value.max()):
            continue
        has_value = value.is_not_null() if is_word else value.cast(pl.Boolean)
        rows = evaluation.rows(each.per, {}).filter(has_value)
        if each.per == INTERVALS:
            rows = evaluation.rows(RESOURCE_DAYS, {})[rows["resource_day"].unique()]
        days = [day for day in rows["trading_day"].unique() if editions.holds_on(each, day, values)]
        rows = rows[[name for name in RESOURCE_DAY if name in rows]].filter(pl.col("trading_day").is_in(days))
        found.append(rows.cast({pl.Enum: pl.String}).with_columns(rule=pl.lit(_label(each))))
    return pl.concat(found, how="diagonal")


def _label(node: Declaration) -> str:
    return f"{node.charge}_usd" if node.is_charge else node.name


@ledger(reads=["later_rules", "later_tariff_warning"], writes=["findings"], gathers=_is_later)
def later_tariff(
    history: Tables, lines_of_the_ledgers: Results, evaluation: Evaluation, values: TariffValues, **later: Expr
) -> Results:
    """One warning for each day with recovery or a penalty. It is filed under the first resource that has either."""
    if (used := history["later_rules"]).is_empty() and lines_of_the_ledgers["statement_lines"].is_empty():
        return {}
    penalties = lines_of_the_ledgers["statement_lines"].filter(charge_code=_PENALTY_CODE)
    subjects = [used.filter("is_paid")[RESOURCE_DAY], penalties[RESOURCE_DAY]]
    warned = pl.concat(subjects).filter(values.number("later_tariff_warning") > 0)
    if warned.is_empty():
        return {}
    days = warned.group_by("trading_day").agg(names=_RESOURCE.drop_nulls().unique().sort())
    of_days = used.select(*RESOURCE_DAY, rule=pl.col("rules").str.split(" ")).explode("rule")
    rules = pl.concat([of_days, _uses(evaluation, values, later)])
    days = days.join(_by_mark(rules, evaluation.graph), on="trading_day", how="left")
    return outputs.warning(days.with_columns(resource_id=pl.col("names").list.first()), "later_tariff", _message())


def _by_mark(rules: DataFrame, graph: Graph) -> DataFrame:
    is_seen = _RULE.is_in([_label(each) for each in graph.declarations if each.mark == SEEN])
    lists = {
        mark: _RULE.filter(has_mark).str.strip_suffix("_usd").unique().sort().str.join(", ").replace("", None)
        for mark, has_mark in ((SEEN, is_seen), (RECALLED, ~is_seen))
    }
    return rules.filter(_RULE != "").group_by("trading_day").agg(**lists)


def _message() -> Expr:
    names = pl.col("names")
    others = pl.when(names.list.len() > _MOST_NAMED).then(pl.format(" and {} more", names.list.len() - _MOST_NAMED))
    whose = pl.when(names.list.len() > 0).then(" of " + names.list.head(_MOST_NAMED).list.join(", "))
    return pl.concat_str(
        pl.lit("The recovery or penalties"),
        whose,
        others,
        pl.lit(" rest on the tariff as we hold it, which ends in 2016; its later text was not available."),
        pl.format(" Later rules that bore on the day, seen in a guide or notice: {}.", SEEN),
        pl.format(" Later rules that bore on the day, only recalled: {}.", RECALLED),
        pl.when(pl.coalesce(SEEN, RECALLED).is_null()).then(pl.lit(" No later rule that we know bore on the day.")),
        pl.lit(" To end this warning, set later_tariff_warning to 0 in tariff_values."),
        ignore_nulls=True,
    )
