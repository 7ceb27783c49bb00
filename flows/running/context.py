"""One run that writes to a home: it holds the lock, and is recorded however it ends."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from functools import cached_property, partial
from typing import Any, TypeVar

from flows.running.engine import Engine, Unit
from flows.running.home_rules import InForce, rules_of_settings
from flows.running.summary import Summary
from flows.settling.inputs_in_force import published_inputs
from schemas.errors import MakewholeError
from schemas.inputs import INPUT_TABLES
from store import disk
from store.catalog import Catalog, Outcome, Run
from store.code_version import code_version
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.staleness import Fingerprints
from store.publishing.draft import Draft
from store.publishing.publish import publish
from store.upkeep import housekeeping
from store.upkeep.damage import DamagedFileError
from transforms.settling.days_to_settle import LEAD_IN_READS, DaysByTable, days_of_rights, days_with_data, lead_in
from transforms.settling.tariff import rule_set_in_force

T = TypeVar("T")


class FullDiskError(MakewholeError):
    pass


class RunContext:
    def __init__(self, home: Home, command: str, engine: Engine) -> None:
        self.home, self.engine, self.catalog = home, engine, home.catalog()
        for earlier in self.catalog.runs:
            if earlier.outcome == "running":  # it no longer has the lock, so it is dead
                housekeeping.sweep_run(home, self.catalog, earlier.run_id)
                earlier.outcome = "interrupted"
        if home.pruning.exists():
            housekeeping.record_pruning(home, self.catalog)
        run_id = len(self.catalog.runs) + 1
        self.run = Run(run_id=run_id, command=command, started_at=datetime.now(UTC), code_version=code_version())
        self.summary = Summary(run_id)
        self.asked_about: set[date] = set()
        """Days whose errors this run reports even if it does not settle them."""
        self.withdrawn_at_start = {each.number for each in self.catalog.deliveries if each.withdrawn}
        self.places = itertools.count()
        """Numbers the files that this run stores."""
        self.catalog.runs.append(self.run)
        self.commit()
        home.pruning.unlink(missing_ok=True)
        if self.catalog.from_copy:
            self.summary.notes.append("A file of the catalog was missing or damaged, and was made again from its copy.")

    @cached_property
    def lake(self) -> InputLake:
        return InputLake(self.home, self.catalog, has_lock=True)

    @cached_property
    def fingerprints(self) -> Fingerprints:
        return Fingerprints(self.lake)

    @cached_property
    def lead_in(self) -> list[date]:
        lake = self.lake
        tables = {name: lake.whole(name) for name in LEAD_IN_READS}
        try:
            return lead_in(self._days_by_table(), tables, lambda day: lake.on_days("meter", [day]))
        except DamagedFileError:  # it is reported with the rest, and must not stop the days that never read it
            return [day for day in self.catalog.lead_in if day in lake.days_of("meter")]

    @cached_property
    def _days_of_rights(self) -> set[date]:
        lake = self.lake
        others = set(lake.days_of("lmps")) - days_with_data(self._days_by_table())
        try:
            return days_of_rights(lake.whole("crrs"), others, lambda day: lake.on_days("lmps", [day]))
        except DamagedFileError:
            return {day for day in others if day in self.catalog.days}

    @property
    def days_to_settle(self) -> set[date]:
        return (days_with_data(self._days_by_table()) | self._days_of_rights).difference(self.lead_in)

    def _days_by_table(self) -> DaysByTable:
        return {name: self.lake.days_of(name) for name, table in INPUT_TABLES.items() if table.partitioned}

    def do(self, step: Callable[..., T], *arguments: Any) -> T:
        """`step(self, *arguments)` as a unit that changes the run's record. It has failed if it adds a failure."""
        summary, before = self.summary, len(self.summary.failed)
        unit = Unit(step, (self, *arguments), repeatable=False, failures=lambda _: summary.failed[before:])
        return self.engine.run(unit)

    def record_rules(self) -> None:
        in_force, catalog = rule_set_in_force(), self.catalog
        catalog.rules, catalog.users_tables = in_force.rules.digest, dict(in_force.tables)
        if catalog.rules:
            catalog.rule_files[catalog.rules] = in_force.rules.files

    def forget_inputs(self) -> None:
        """After the deliveries have changed."""
        for cached in ("lake", "fingerprints", "lead_in", "_days_of_rights"):
            vars(self).pop(cached, None)

    def repeat_refusals(self) -> None:
        """Of the files that still hold back the rest of their batch."""
        earlier = refusals_in_force(self.home, self.catalog, but_run=self.run.run_id)
        self.summary.refused[:] = dict.fromkeys([*self.summary.refused, *earlier])

    def commit(self) -> None:
        self.home.commit(self.catalog)

    def finish(self, outcome: Outcome) -> None:
        self._count()
        self.run.outcome, self.run.finished_at = outcome, datetime.now(UTC)
        self.commit()

    def publish(self, outcome: Outcome, begun: Draft | None = None) -> None:
        """The published file shows the run as finished. The catalog does so only once that file is in place."""
        self._count()
        self.commit()
        self.run.outcome, self.run.finished_at = outcome, datetime.now(UTC)
        self.engine.run(Unit(self._publish_results, (begun,)))
        self.summary.published = True

    def _publish_results(self, begun: Draft | None) -> str:
        """Build settlement.duckdb beside the old one, and swap it in."""
        inputs = published_inputs(self.catalog, self.lake)
        publish(self.home, self.catalog, self.lake, inputs, self.engine.divided, begun)
        return f"Published {self.home.database}."

    def _count(self) -> None:
        self.run.files, self.run.days = self.summary.ingested, len(self.summary.settled)
        self.run.restated_days = len(self.summary.restated)


def refusals_in_force(home: Home, catalog: Catalog, but_run: int | None = None) -> list[str]:
    """Why deliveries are stored and not published: files that were refused, and are not yet removed or skipped."""
    if all(each.run_id == but_run for each in catalog.unpublished_deliveries()):
        return []
    waiting = (each for name, each in catalog.refused.items() if not each.skipped and (home.root / name).exists())
    return list(dict.fromkeys(each.message for each in waiting))


@contextmanager
def writing(
    home: Home, command: str, engine: Engine | None = None, rules: Callable[[Catalog], InForce] | None = None
) -> Iterator[RunContext]:
    """`rules` puts the user's rules in force; by default, those that the home's settings name."""
    engine = engine or Engine()
    with explained_disk_errors(), home.locked(lambda: engine.progress.begin("Waiting for another run in this home")):
        current = RunContext(home, command, engine)
        try:
            with explained_disk_errors(), (rules or partial(rules_of_settings, home))(current.catalog):
                current.record_rules()
                yield current
        except BaseException as error:
            with suppress(OSError):  # on a full disk, the next run records it as interrupted
                _record_failure(home, current.run.run_id, error)
            raise


@contextmanager
def explained_disk_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = disk.is_full(error)
        fix = "Free some space (`makewhole prune` may help)" if full else "Mend that"
        raise (FullDiskError if full else MakewholeError)(
            f"{error.filename or 'The home'}: {error.strerror or error}. {fix} and run the same command again. "
            "Nothing that was committed is lost, and the published results are whole."
        ) from None


def _record_failure(home: Home, run_id: int, error: BaseException) -> None:
    """Starts from the catalog on disk, since the one in memory may be half changed."""
    catalog = home.catalog()
    housekeeping.sweep_run(home, catalog, run_id)
    run = catalog.runs[-1]
    if isinstance(error, Exception):
        run.outcome, run.finished_at, run.message = "failed", datetime.now(UTC), str(error) or type(error).__name__
    elif run.outcome in ("running", "done", "errors"):  # even if it has published, it is to be run again
        run.outcome = "interrupted"
    if isinstance(error, DamagedFileError):  # the quick check missed it, and the next run must not
        catalog.damaged.append(error.path)
    home.commit(catalog)
