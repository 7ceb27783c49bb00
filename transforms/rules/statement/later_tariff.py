"""The one warning of a day after 2016: its recovery and penalties rest on a text that we do not hold."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import RECALLED, SEEN, Internal, daily, ledger, step
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration
from transforms.graph.nodes import Graph
from transforms.rules.penalties.meter.coordinator_days import later_rules_used

_RULE, _RESOURCE = pl.col("rule"), pl.col("resource_id")
_MOST_NAMED = 3
_VIRTUAL_CHARGES = "virtual_day_ahead virtual_real_time"


def _is_later(node: Declaration, per: str) -> bool:
    """A later rule has one of the two marks, and is a charge or holds from a date."""
    return node.per == per and node.mark in (SEEN, RECALLED) and (node.is_charge or node.first_day > "2016")


def _names_of(applied: dict[str, Expr]) -> Expr:
    names = (pl.when(applies).then(pl.lit(name)) for name, applies in applied.items())
    return pl.concat_str(pl.lit(""), *names, separator=" ", ignore_nulls=True)


@daily()
def lacks_tariff_text(later_tariff_warning: Expr) -> Internal:
    """The day is one to warn of."""
    return later_tariff_warning > 0


@daily(gathers=lambda node: _is_later(node, INTERVALS), only="lacks_tariff_text", otherwise="")
def later_interval_rules(lacks_tariff_text: Internal, **rules: Expr) -> Internal:
    """The later rules that give some interval of the day a value."""
    return _names_of({name: value.cast(pl.Boolean).any() for name, value in rules.items()})


@daily(gathers=lambda node: _is_later(node, RESOURCE_DAYS), only="lacks_tariff_text", otherwise="")
def later_daily_rules(lacks_tariff_text: Internal, **rules: Expr) -> Internal:
    """The later rules that give the day a value."""
    return _names_of({name: value.cast(pl.Boolean) for name, value in rules.items()})


@step(writes=["later_rules"], only="lacks_tariff_text")
def later_rules_view(
    resource_days: DataFrame,
    virtual_awards: DataFrame,
    later_interval_rules: Internal,
    later_daily_rules: Internal,
    ifm_bid_cost_recovery_usd: Expr,
    rt_bid_cost_recovery_usd: Expr,
) -> Results:
    """For the ledger: the later rules of each resource's day, and whether it is paid recovery."""
    rows = resource_days.with_columns(
        rules=(later_interval_rules + later_daily_rules).str.strip_chars(),
        is_paid=ifm_bid_cost_recovery_usd + rt_bid_cost_recovery_usd < 0,
    )
    # Virtual awards are of no resource, so their charges are no determinants.
    virtual = virtual_awards.select(pl.col("trading_day").unique(), rules=pl.lit(_VIRTUAL_CHARGES), is_paid=False)
    rows = pl.concat([rows.filter(pl.col("is_paid") | (pl.col("rules") != "")), virtual], how="diagonal")
    return outputs.result("later_rules", rows)


@ledger(reads=["later_rules"], writes=["findings"])
def later_tariff(history: Tables, penalty_ledger: Results, values: TariffValues, graph: Graph) -> Results:
    """One warning for each day with recovery or a penalty. It is filed under the first resource that has either."""
    used = history["later_rules"]
    subjects = [used.filter("is_paid").select(RESOURCE_DAY)]
    rules = [used.select("trading_day", rule=pl.col("rules").str.split(" ")).explode("rule")]
    if "statement_lines" in penalty_ledger:
        penalties = penalty_ledger["statement_lines"].filter(pl.col("charge").is_in(["meter_penalty", "sanction"]))
        subjects.append(penalties.select(RESOURCE_DAY))
    if "meter_penalties" in penalty_ledger:
        rules.append(later_rules_used(penalty_ledger["meter_penalties"], values))
    warned = pl.concat(subjects).filter(values.number("later_tariff_warning") > 0)
    if warned.is_empty():
        return {}
    days = warned.group_by("trading_day").agg(names=_RESOURCE.drop_nulls().unique().sort())
    days = days.join(_by_mark(pl.concat(rules), graph), on="trading_day", how="left")
    return outputs.warning(days.with_columns(resource_id=pl.col("names").list.first()), "later_tariff", _message())


def _by_mark(rules: DataFrame, graph: Graph) -> DataFrame:
    is_seen = _RULE.is_in([each.name for each in graph.declarations if each.mark == SEEN])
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
