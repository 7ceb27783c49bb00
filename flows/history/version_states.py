"""Everything that a version of a day was made from, in memory, and the statement lines that follow from it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import polars as pl
from msgspec import structs

from flows.history.replay import stored_inputs
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.user_rules import UserRules
from store.catalog import Catalog, Version
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import read_results
from transforms.core import outputs
from transforms.core.fleet import in_force
from transforms.settling.day import Inputs, settle_days
from transforms.settling.days_to_settle import days_of_rights
from transforms.settling.ledgers import FEEDS, settle_ledgers
from transforms.settling.tariff import rules_in_force

Line = tuple[str, str | None, str]
"""A coordinator, a resource and a charge."""


@dataclass(frozen=True)
class OtherDays:
    """What the ledgers read of the days around this one."""

    versions: Mapping[date, Version]
    feeds: Tables
    demand: pl.DataFrame


@dataclass(frozen=True)
class Outcome:
    amounts_usd: Mapping[Line, Decimal]
    held: frozenset[str]


@dataclass(frozen=True)
class State:
    day: date
    tables: Tables
    other_days: OtherDays | None
    """None if the ledgers are not run."""
    rules: UserRules

    def with_tables(self, tables: Tables) -> "State":
        return replace(self, tables={**self.tables, **tables})

    def results(self, wanted: Collection[str]) -> Results:
        with rules_in_force(self.rules):
            return self._results(wanted)

    def _results(self, wanted: Collection[str]) -> Results:
        others = self.other_days
        tables = {name: table.empty() for name, table in INPUT_TABLES.items()} | dict(self.tables)
        has_data = any(table.settles and tables[name].height for name, table in INPUT_TABLES.items())
        has_data |= bool(days_of_rights(self.tables["crrs"], [self.day], lambda _: self.tables["lmps"]))
        wanted = [*wanted, *(FEEDS if others else ())]
        results = settle_days(Inputs.of(tables, [self.day]), only=wanted) if has_data else {}
        if others:
            own = {name: results.get(name, RESULT_TABLES[name].empty()) for name in FEEDS}
            history = {name: pl.concat([others.feeds[name], own[name]], how="vertical_relaxed") for name in FEEDS}
            tables = {**tables, "demand": pl.concat([others.demand, self.tables["demand"]])}
            days = sorted([*others.versions, *[self.day] * has_data])
            results = outputs.merge(results, settle_ledgers(tables, history, days))
        return results

    def settle(self) -> Outcome:
        results = self.results(["statement_lines"])
        lines, held = (results.get(name, RESULT_TABLES[name].empty()) for name in ("statement_lines", "held"))
        sums = lines.filter(trading_day=self.day).group_by("sc_id", "resource_id", "charge").agg(pl.sum("amount_usd"))
        amounts_usd = {(sc_id, resource_id, charge): usd for sc_id, resource_id, charge, usd in sums.rows()}
        return Outcome(amounts_usd, frozenset(held["resource_id"]))


def state_of(
    home: Home, catalog: Catalog, day: date, version: Version, resource_ids: Collection[str] | None, *, ledgers: bool
) -> State:
    withdrawn = withdrawn_at(catalog, version.run_id)
    then = [structs.replace(each, withdrawn=each.number in withdrawn) for each in catalog.deliveries]
    as_it_was = structs.replace(catalog, deliveries=[each for each in then if each.run_id <= version.run_id])
    tables = stored_inputs(home, as_it_was, day, resource_ids, version.number).tables
    other_days = _other_days(home, as_it_was, day, version.run_id, tables) if ledgers else None
    return State(day, tables, other_days, catalog.user_rules(version.rules))


def withdrawn_at(catalog: Catalog, run_id: int) -> set[int]:
    """The catalog marks only what is withdrawn now, so the commands of the later runs are taken back."""
    withdrawn = {each.number for each in catalog.deliveries if each.withdrawn}
    for words in (run.command.split() for run in reversed(catalog.runs) if run.run_id > run_id):
        if words[:1] == ["withdraw"]:
            numbers = {int(word) for word in words if word.isdecimal()}
            withdrawn = withdrawn | numbers if "--undo" in words else withdrawn - numbers
    return withdrawn


def _other_days(home: Home, catalog: Catalog, day: date, run_id: int, tables: Tables) -> OtherDays:
    newest = {
        each: version for each, state in catalog.days.items() for version in state.versions if version.run_id <= run_id
    }
    versions = {each: version for each, version in sorted(newest.items()) if version.own and each != day}
    feeds = {
        name: read_results(home, RESULT_TABLES[name], (v.own[name] for v in versions.values() if name in v.own))
        for name in FEEDS
    }
    lake = InputLake(home, catalog)
    designated = in_force(tables["cpm_designations"], lake.days_of("demand"))["trading_day"]
    return OtherDays(versions, feeds, lake.on_days("demand", set(designated) - {day}))
