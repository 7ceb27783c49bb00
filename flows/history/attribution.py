"""Which changed input moved which line. The changes are made one after another, and the day is settled after each.

So the steps of a line add up to its change. Where inputs interact, the later one in the order of the input tables
bears the joint part.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial

import polars as pl

from flows.history.version_states import Line, OtherDays, Outcome, State, state_of, withdrawn_at
from schemas.inputs import INPUT_TABLES
from schemas.user_rules import RULE_FILE, differing_files
from store.catalog import Catalog, Version
from store.home import Home
from transforms.settling.ledgers import FEEDS

OTHER_DAYS = "other days"
_ZERO = Decimal("0.00")


@dataclass(frozen=True)
class Cause:
    name: str
    """An input table, a tariff value, RULE_FILE and its name, or OTHER_DAYS."""
    came: tuple[int, ...] = ()
    """The deliveries that brought its changed rows."""
    gone: tuple[int, ...] = ()
    """Those whose rows were withdrawn."""
    days: tuple[date, ...] = ()


@dataclass(frozen=True)
class Move:
    causes: tuple[Cause, ...]
    """Several, if the resource is held until all of them are in."""
    change_usd: Decimal


@dataclass(frozen=True)
class _Change:
    name: str
    make: Callable[[State], State]
    rows: pl.DataFrame | None = None
    """Those that only one side has, with `is_new`."""
    days: tuple[date, ...] = ()


def attribute(
    home: Home, catalog: Catalog, day: date, old: Version, new: Version, lines: Collection[Line]
) -> dict[Line, list[Move]]:
    """`old` is the earlier version. What today's code does not reproduce is left for the caller to tell."""
    booked = [version.ledger.get("statement_lines") for version in (old, new)]
    ledgers = len({blob and blob.path for blob in booked}) > 1
    named = {resource_id for _, resource_id, _ in lines if resource_id}
    resource_ids = named if all(line[1] for line in lines) and not ledgers else None
    first, last = (state_of(home, catalog, day, each, resource_ids, ledgers=ledgers) for each in (old, new))
    changes = list(_changes(first, last))
    state, outcomes = first, [first.settle()] if changes else []
    for change in changes:
        state = change.make(state)
        outcomes.append(state.settle())
    naming = _Naming(catalog, old, new, last.tables["resources"])
    return {line: list(_moves(line, changes, outcomes, naming)) for line in lines}


def _changes(first: State, last: State) -> Iterator[_Change]:
    for name, table in INPUT_TABLES.items():
        if table.compared or (table.ledger_only and not last.other_days):
            continue
        family = [each for each in (name, f"{name}_history", f"redelivered_{name}") if each in last.tables]
        rows = _differing(name, family[: 1 + (f"{name}_history" in family)], first, last)
        if name == "tariff_values":
            for (value,), of_value in sorted(rows.partition_by("name", as_dict=True).items()):
                yield _Change(str(value), partial(_with_value, str(value), last), of_value)
        elif rows.height:
            yield _Change(name, partial(State.with_tables, tables={each: last.tables[each] for each in family}), rows)
    if first.other_days and last.other_days and (days := _days_that_differ(first.other_days, last.other_days)):
        yield _Change(OTHER_DAYS, partial(replace, other_days=last.other_days), days=days)
    if files := differing_files(first.rules, last.rules):
        yield _Change(RULE_FILE + ", ".join(files), partial(replace, rules=last.rules))


def _differing(name: str, family: Sequence[str], first: State, last: State) -> pl.DataFrame:
    was, now = (pl.concat(state.tables[each] for each in family) for state in (first, last))
    said = pl.struct(list(INPUT_TABLES[name].columns)).hash()
    was, now = was.with_columns(said=said, is_new=False), now.with_columns(said=said, is_new=True)
    return pl.concat([was.join(now, on="said", how="anti"), now.join(was, on="said", how="anti")])


def _with_value(name: str, last: State, state: State) -> State:
    others = state.tables["tariff_values"].filter(pl.col("name") != name)
    return state.with_tables({"tariff_values": pl.concat([others, last.tables["tariff_values"].filter(name=name)])})


def _days_that_differ(was: OtherDays, now: OtherDays) -> tuple[date, ...]:
    def files(days: OtherDays, day: date) -> list[str] | None:
        version = days.versions.get(day)
        return [version.own[name].path for name in FEEDS if name in version.own] if version else None

    demand = pl.concat([days.demand.drop("delivery").unique() for days in (was, now)]).unique(keep="none")
    settled = (day for day in {*was.versions, *now.versions} if files(was, day) != files(now, day))
    return tuple(sorted({*settled, *demand["trading_day"]}))


class _Naming:
    """Tells which deliveries a change owes to, as far as it touches one resource."""

    def __init__(self, catalog: Catalog, old: Version, new: Version, resources: pl.DataFrame) -> None:
        self._resources, self._read = resources, {*old.deliveries, *new.deliveries}
        was, now = (withdrawn_at(catalog, version.run_id) for version in (old, new))
        self._came = {each.number for each in catalog.deliveries if each.run_id > old.run_id} | was
        self._gone = now

    def touches(self, change: _Change, resource_id: str | None) -> bool:
        return change.rows is None or not self._own(change.rows, resource_id).is_empty()

    def cause(self, change: _Change, resource_id: str | None) -> Cause:
        if change.rows is None:
            return Cause(change.name, days=change.days)
        rows = self._own(change.rows, resource_id) if self.touches(change, resource_id) else change.rows
        came, gone = (
            set(rows.filter(is_new=is_new)["delivery"]) & among
            for is_new, among in ((True, self._came), (False, self._gone))
        )
        if (came | gone) & self._read:  # the others speak of other days
            came, gone = came & self._read, gone & self._read
        return Cause(change.name, tuple(sorted(came)), tuple(sorted(gone)))

    def _own(self, rows: pl.DataFrame, resource_id: str | None) -> pl.DataFrame:
        key = next((name for name in ("resource_id", "node", "fuel_region") if name in rows), None)
        if not (key and resource_id):
            return rows
        own = self._resources.filter(resource_id=resource_id)[key].to_list() if key != "resource_id" else [resource_id]
        return rows.filter(pl.col(key).is_in(own) | pl.col(key).is_null())


def _moves(line: Line, changes: Sequence[_Change], outcomes: Sequence[Outcome], naming: _Naming) -> Iterator[Move]:
    resource_id, since = line[1], 0
    for at in range(1, len(outcomes)):
        held = outcomes[at].held
        is_halfway = resource_id in held if resource_id else held - outcomes[0].held - outcomes[-1].held
        if is_halfway and at < len(changes):  # as an award is without its price
            continue
        if moved_usd := outcomes[at].amounts_usd.get(line, _ZERO) - outcomes[since].amounts_usd.get(line, _ZERO):
            made = changes[since:at]
            own = [each for each in made if naming.touches(each, resource_id)] or made
            yield Move(tuple(naming.cause(each, resource_id) for each in own), moved_usd)
        since = at
