"""Settling stored days in memory, as they are and with one value changed. Nothing is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from flows.history.replay import inputs_from, with_history
from flows.settling.ledgers import ledger_inputs, settled_history
from readers.frames import read_frame
from readers.reading import Refusal
from schemas.errors import UsageError, did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.precedence import latest
from schemas.tables.result_table import Results
from schemas.tables.spans import stored_form
from schemas.tariff.values import declared_values
from store.catalog import Catalog
from store.code_version import code_version
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import read_results
from transforms.core import outputs
from transforms.graph.nodes import value_node
from transforms.settling.day import Inputs, settle_days
from transforms.settling.ledgers import FEEDS, ledger_evaluation
from transforms.settling.tariff import graph_in_force, overridable

MOST_RESOURCE_DAYS = 2_500
_MOST_BESIDE_ONE = 200  # with more, a resource that is named is settled alone
_TOLD = ("statement_lines", "held", "held_charges")
_LINE = ["trading_day", "sc_id", "resource_id", "charge_code"]


@dataclass(frozen=True)
class Change:
    name: str
    """A determinant that can be overridden, or a tariff value such as a rival reading."""
    value: str
    whose: str | None = None
    """A resource or a coordinator. A tariff value needs none."""
    start: str = "00:00"
    end: str = "24:00"
    """A determinant's span on each day."""


@dataclass(frozen=True)
class Moved:
    lines: pl.DataFrame
    """Each with `before_usd` and `after_usd`, the largest change first."""
    notes: list[str]


def what_if(home: Home, catalog: Catalog, first_day: date, last_day: date, change: Change) -> Moved:
    """The lines that would move if it held on those days. Both sides are by today's rules and inputs."""
    days = [day for day, state in sorted(catalog.days.items()) if state.work and first_day <= day <= last_day]
    if not days:
        raise UsageError(f"No day from {first_day} to {last_day} is settled.")
    lake = InputLake(home, catalog)
    table, rows = _as_rows(change, days, len(catalog.deliveries) + 1)
    alone = _alone(lake, change, len(days))

    def changed(tables: Tables) -> Tables:
        kept = tables[table]
        if table == "tariff_values":
            kept = kept.filter((pl.col("name") != change.name) | (pl.col("first_day") < days[0]))
        return {**tables, table: latest(INPUT_TABLES[table], pl.concat([kept, rows], how="diagonal_relaxed"))}

    inputs = inputs_from(lake, days, alone)
    wanted = (*_TOLD, *FEEDS)
    before = _as_stored(home, catalog, days, wanted, alone) or settle_days(inputs, only=wanted)
    after = settle_days(with_history(lake, Inputs.of(changed(inputs.tables), days), alone), only=wanted)
    if writers := _ledgers_reached(change.name, before, after):
        settled = [day for day, state in catalog.days.items() if state.work]
        tables, history = ledger_inputs(lake, settled), settled_history(home, catalog)

        def with_ledgers(own: Results, given: Tables) -> Results:
            evaluation = ledger_evaluation(given, _with_days(history, own, days, alone), settled, writers)
            spanning = outputs.merge(*map(evaluation.results, writers))
            return {name: pl.concat([_of(own, name), _of(spanning, name)]) for name in _TOLD}

        before, after = with_ledgers(before, tables), with_ledgers(after, changed(tables))
    lines = _moved(before, after)
    if table == "tariff_values":  # it would hold for the later days of the ledgers too
        lines = lines.filter(pl.col("trading_day").is_in(days))
    if change.whose and (alone or table == "tariff_values"):
        lines = lines.filter((pl.col("resource_id") == change.whose) | (pl.col("sc_id") == change.whose))
    notes = [f"{change.whose} was settled alone, so its coordinator's own lines are left out."] * bool(alone)
    return Moved(lines, [*notes, *_holds(before, after, days)])


def _as_rows(change: Change, days: Sequence[date], delivery: int) -> tuple[str, pl.DataFrame]:
    """As a file of overrides or of tariff values would give it, and checked like one."""
    values = {each.name for each in declared_values()}
    if change.name in values:
        table, given = "tariff_values", [{"name": change.name, "first_day": str(days[0]), "value": change.value}]
    elif change.name not in overridable():
        hint = did_you_mean(change.name, [*overridable(), *values])
        raise UsageError(f"{change.name} is no tariff value, and no determinant that can be changed.{hint}")
    elif not change.whose:
        raise UsageError(f"{change.name} is a determinant. Name the resource or coordinator whose it is.")
    else:
        common = {"resource_id": change.whose, "determinant": change.name, "value": change.value}
        table = "overrides"
        given = [common | {"start": f"{day} {change.start}", "end": f"{day} {change.end}"} for day in days]
    try:
        return table, stored_form(INPUT_TABLES[table], read_frame(table, pl.DataFrame(given)).rows, delivery)
    except Refusal as refusal:
        raise UsageError(f"That would be refused in a file too: {str(refusal).splitlines()[0]}") from None


def _alone(lake: InputLake, change: Change, days: int) -> list[str] | None:
    fleet = lake.whole("resources")
    resources, coordinators = set(fleet["resource_id"]), set(fleet["sc_id"])
    if change.whose and change.whose not in resources | coordinators:
        hint = did_you_mean(change.whose, resources | coordinators)
        raise UsageError(f"There is no resource or coordinator {change.whose}.{hint}")
    if change.whose in resources and len(resources) * days > _MOST_BESIDE_ONE:
        return [change.whose or ""]
    if days > 1 and len(resources) * days > MOST_RESOURCE_DAYS:
        raise UsageError(f"That is more than {MOST_RESOURCE_DAYS:,} resource-days. Name a resource, or fewer days.")
    return None


def _of(results: Results, name: str) -> pl.DataFrame:
    empty = RESULT_TABLES[name].empty()
    return results.get(name, empty).select(empty.columns).cast(empty.schema).cast({pl.Enum: pl.String})


def _as_stored(
    home: Home, catalog: Catalog, days: Sequence[date], wanted: Sequence[str], alone: list[str] | None
) -> Results | None:
    """None unless settling again would give the same."""
    done = [work for day in days if (work := catalog.days[day].work)]
    is_current = all((work.code_version, work.rules) == (code_version(), catalog.rules) for work in done)
    if not is_current or catalog.outdated_days(days[0], days[-1]):
        return None
    stored = {
        name: read_results(home, RESULT_TABLES[name], (work.files[name] for work in done if name in work.files))
        for name in wanted
    }
    return {
        name: rows.filter(pl.col("resource_id").is_in(alone) if "resource_id" in rows else False) if alone else rows
        for name, rows in stored.items()
    }


def _ledgers_reached(name: str, before: Results, after: Results) -> list[str]:
    """The writers of the lines that span days, or none if the change cannot reach them."""

    def differs(feed: str) -> bool:
        old, new = _of(before, feed), _of(after, feed)
        return not old.sort(pl.all()).equals(new.sort(pl.all()))

    graph = graph_in_force()
    writers = graph.writers("statement_lines", "held_charges", ledgers=True)
    needed = graph.needed_for(writers)
    read = {table for node in needed for edition in graph.nodes[node].editions for table in edition.reads}
    return writers if {name, value_node(name)} & {*needed, *read} or any(map(differs, read & {*FEEDS})) else []


def _with_days(history: Tables, own: Results, days: Sequence[date], alone: list[str] | None) -> Tables:
    """The stored history, with what was just settled in place of its own."""

    def replaced(name: str, stored: pl.DataFrame) -> pl.DataFrame:
        if alone and "resource_id" not in stored:
            return stored
        is_anew = pl.col("trading_day").is_in(days) & (pl.col("resource_id").is_in(alone) if alone else True)
        anew = _of(own, name).select(stored.columns).cast(stored.schema).filter(is_anew)
        return pl.concat([stored.filter(~is_anew.fill_null(False)), anew]).sort("trading_day", maintain_order=True)

    return {name: replaced(name, rows) for name, rows in history.items()}


def _moved(before: Results, after: Results) -> pl.DataFrame:
    old, new = (
        _of(each, "statement_lines").group_by(_LINE).agg(pl.col("amount_usd").sum()) for each in (before, after)
    )
    both = old.join(new, on=_LINE, how="full", coalesce=True, nulls_equal=True).select(
        *_LINE, before_usd=pl.col("amount_usd").fill_null(0), after_usd=pl.col("amount_usd_right").fill_null(0)
    )
    size = (pl.col("after_usd") - pl.col("before_usd")).abs()
    return both.filter(size > 0).sort(-size, *_LINE)


def _holds(before: Results, after: Results, days: Sequence[date]) -> list[str]:
    """Lines that come or go with a hold would look like amounts that have moved."""

    def held(results: Results) -> set[str]:
        charges = (
            _of(results, "held_charges")
            .filter(pl.col("trading_day").is_in(days))
            .select("charge", "sc_id", "trading_day")
            .rows()
        )
        resources = _of(results, "held").select("resource_id", "trading_day").rows()
        return {*("{} on {}".format(*each) for each in resources), *("{} of {} on {}".format(*e) for e in charges)}

    was, now = held(before), held(after)
    return [
        *(f"{each} would be held, so its amounts would be unknown, and show as zero." for each in sorted(now - was)),
        *(f"{each} is held, and would no longer be." for each in sorted(was - now)),
        *(f"{each} is held either way, and has no amounts." for each in sorted(was & now)[:3]),
    ]
