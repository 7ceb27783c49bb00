"""A resource's or a coordinator's day, worked out again from the inputs that it was settled on."""

from collections.abc import Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from flows.history.replay import stored_inputs
from makewhole.published import Published
from makewhole.show.clock import INTERVAL
from makewhole.show.text import usd
from schemas.errors import UsageError, did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from store.code_version import code_version
from store.lake.inputs import InputLake
from transforms.graph.declaration import BY_ROW, Declaration
from transforms.graph.editions import holds_on
from transforms.graph.evaluation import Evaluation
from transforms.settling.catalogue import determinant_names
from transforms.settling.derivations.derived import Derived
from transforms.settling.derivations.scope import Scope, Source
from transforms.settling.derivations.tree import Derivation
from transforms.settling.inspection import evaluation_to_look_into
from transforms.settling.ledgers import ledger_evaluation
from transforms.settling.tariff import charges_with, graph_in_force

_REGISTERED = """
    FROM resources WHERE resource_id = $1 AND coalesce(first_day <= $2, true) AND coalesce(last_day >= $2, true)
"""
_BILLED = """
    SELECT charge, sum(amount_usd), min(charge_code) FROM statement_lines
    WHERE trading_day = ? AND coalesce(resource_id, sc_id) = ? GROUP BY ALL
"""
_HELD = "FROM held WHERE trading_day = ? AND resource_id = ?"


class Replay:
    """Nothing is worked out until it is asked for."""

    def __init__(
        self,
        views: Published,
        name: str,
        day: date,
        moment: datetime | None = None,
        evaluation: Evaluation | None = None,
    ) -> None:
        """An `evaluation` may be one of many resources and days, which several replays share."""
        column = _column_of(views, name)
        views.require_days(day, day)
        self.views, self._graph, self.is_resource = views, graph_in_force(), column == "resource_id"
        plant = next(iter(views.rows(_REGISTERED, name, day)), {}) if self.is_resource else {}
        self.sc_id: str | None = plant.get("sc_id") if self.is_resource else name
        files = {delivery.number: delivery.path for delivery in views.catalog.deliveries}
        self.scope = Scope(column, name, day, moment, files, plant)
        self.version = views.catalog.days[day].versions[-1]
        lines = views.table(_BILLED, day, name)[1]
        self._billed_codes = {charge: code for charge, _, code in lines}
        self.billed: dict[str, Decimal] = {charge: amount_usd for charge, amount_usd, _ in lines}
        """Its stored lines."""
        self.is_held = bool(views.rows(_HELD, day, name))
        if not evaluation:
            inputs = stored_inputs(views.home, views.catalog, day, [name] if self.is_resource else None)
            evaluation = evaluation_to_look_into(inputs, keep=self.is_resource)
        self._of_the_day = Derivation(evaluation, self.scope)
        self.tables: Tables = evaluation.given["tables"]
        self._charges = charges_with(self.tables["charge_bases"])

    @property
    def is_as_stored(self) -> bool:
        """This code settled it, with no rule or override of the user's. Working it out again would tell no more."""
        is_changed = any(each.file for each in self._graph.declarations) or self.tables["overrides"].height
        return self.version.code_version == code_version() and not is_changed

    def declarations(self, names: Collection[str]) -> dict[str, Declaration]:
        """In the day's editions."""
        named, values = (each for each in self._graph.declarations if each.name in names), self._of_the_day.values
        return {each.name: each for each in named if holds_on(each, self.scope.day, values)}

    def codes(self) -> dict[str, int]:
        """Of each charge: energy, the other products, recovery, other uplift, and then the fees and penalties."""

        def place(name: str, code: int) -> tuple[bool, ...]:
            kinds = ("uplift" in name, "recovery" in name, name.startswith("rt_"), not name.endswith("_energy"))
            return code < 6000, *kinds

        # A stored line may be of a charge that the rules no longer have.
        codes = {name: each.code for name, each in self._charges.items()} | self._billed_codes
        return dict(sorted(codes.items(), key=lambda each: place(*each)))

    def derivation_of(self, name: str) -> Derivation:
        return self._of_the_ledgers if self._spans_days(name) else self._of_the_day

    def where(self, flag: str) -> set[float]:
        """The intervals in which it is true, by the timestamps of their starts."""
        tree = self.derivation_of(flag).tree(flag, whole=False)
        spans = [each for each in tree.spans if each["value"]] if tree else []
        ends = ((int(each["start"].timestamp()), int(each["end"].timestamp())) for each in spans)
        return {at for start, end in ends for at in range(start, end, INTERVAL.seconds)}

    def charges(self, wanted: Collection[str], whole: bool, afresh: bool = True) -> dict[str, list[Derived]]:
        """For each of some charges, the trees that add up to its line."""
        found: dict[str, list[Derived]] = {}
        for charge in wanted:
            nodes = self._charges[charge].nodes if charge in self._charges else ()
            firsts = (self._graph.nodes[name].first for name in nodes if self.may_have(name))
            # A rule that gives many lines has other values for each, so it is told again.
            trees = (
                self.derivation_of(each.name).tree(each.name, whole, afresh or each.code == BY_ROW, charge)
                for each in firsts
            )
            found[charge] = [tree for tree in trees if tree and not tree.skipped_by]
        return found

    def may_have(self, name: str) -> bool:
        """False where the day has nothing of a node's kind."""
        return self._is_in_ledgers if self._spans_days(name) else bool(self.version.own)

    def of_coordinator(self) -> list[str]:
        """The determinants of the grains whose rows are a coordinator's and no resource's."""
        columns = {name: self._graph.own_columns(self._graph.nodes[name].first.per) for name in determinant_names()}
        own = (name for name, each in columns.items() if "sc_id" in each and "resource_id" not in each)
        return [name for name in own if self.may_have(name)]

    def sources(self, trees: Iterable[Derived]) -> list[Source]:
        """On a day that only the ledgers have, just those of the tables that its charges rest on."""
        needed = self._graph.needed_for(tree.name for tree in trees)
        read = {table for name in needed for table in self._graph.nodes[name].tables}
        names = (name for name in INPUT_TABLES if self.version.own or name in read or not read)
        return self.scope.sources((name, self.tables[name]) for name in names)

    def moved(self, charges: dict[str, list[Derived]]) -> dict[str, str]:
        """The charges whose trees do not give their stored lines, each with both amounts."""
        found = {}
        for charge, trees in charges.items():
            stored, totals = self.billed.get(charge, 0), [tree.total for tree in trees]
            # A line that is unknown is not billed, and neither are a held resource's charges of the day.
            now = None if None in totals else sum(total or 0 for total in totals)
            if usd(now or 0) != usd(stored) and (stored or not self.is_held):
                found[charge] = f"{charge} is {usd(now)}, not {usd(stored)}"
        return found

    def notes(self, charges: dict[str, list[Derived]] | None = None) -> list[str]:
        """What a user must be told about the values."""
        name, day = self.scope.name, self.scope.day
        moved = self.moved(self.charges(self.codes(), whole=False) if charges is None else charges)
        changed = (
            "Warning: the rules have changed since this day was settled, and these values do not give its stored "
            f"lines: {'; '.join(moved.values())}. `makewhole backfill {day}` settles it again."
        )
        held = f"{name} is held on this day, so these values are not billed. `explain` says why."
        return [held] * (self.is_held and charges is None) + [changed] * bool(moved)

    def nothing_of(self, names: Collection[str]) -> str:
        """Why there are no values to show."""
        name, day = self.scope.name, self.scope.day
        if names:
            grains = ", ".join(f"{each} is per {self._graph.nodes[each].first.per}" for each in names)
            return f"{name} has no value of {' or '.join(names)} then: {grains}, and it has no such rows on {day}."
        if self.is_resource:
            return f"{name} has no awards, commitments or meter data on {day}, or is not registered then."
        return f"{name} has no charges apart from its resources' on {day}. Name one of those."

    def _spans_days(self, name: str) -> bool:
        return self._graph.spans_days(self._graph.nodes[name].first)

    @cached_property
    def _of_the_ledgers(self) -> Derivation:
        from flows.settling.ledgers import ledger_inputs, settled_history  # slow to import, and seldom needed

        home, catalog = self.views.home, self.views.catalog
        days = [day for day, state in catalog.days.items() if state.work]
        tables = ledger_inputs(InputLake(home, catalog, with_lines=True), days)
        return Derivation(ledger_evaluation(tables, settled_history(home, catalog), days, [], keep=True), self.scope)

    @cached_property
    def _is_in_ledgers(self) -> bool:
        """Whether they have any result for it on the day. They read all history, so this is asked first."""
        nodes = (node for charge in self.billed for node in self._graph.charges.get(charge, ()))
        scope, views = self.scope, self.views
        tables = self.version.ledger.keys() & RESULT_TABLES.keys() - {"statement_lines", "findings"}
        return any(self._graph.spans_days(node.first) for node in nodes) or any(
            views.rows(f"FROM {table} WHERE trading_day = ? AND {scope.column} = ? LIMIT 1", scope.day, scope.name)
            for table in tables
            if scope.column in RESULT_TABLES[table].columns and views.has(table)
        )


def coordinators(views: Published) -> list[str]:
    held = " UNION SELECT sc_id FROM held_charges" * views.has("held_charges")
    return views.values(f"SELECT sc_id FROM resources UNION SELECT sc_id FROM statement_lines{held}")


def _column_of(views: Published, name: str) -> str:
    resources = views.values("SELECT resource_id FROM resources UNION SELECT resource_id FROM held")
    if name in resources:
        return "resource_id"
    if name in (known := coordinators(views)):
        return "sc_id"
    some = f" Some that there are: {', '.join(sorted(resources)[:5])}."
    hint = did_you_mean(name, [*resources, *known]) or some
    raise UsageError(f"There is no resource or coordinator {name}.{hint}")
