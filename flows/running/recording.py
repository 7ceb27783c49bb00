"""Runs that record something and publish it, but settle nothing: those of `decide` and `close`."""

from collections.abc import Iterator
from contextlib import contextmanager

from flows.running.context import RunContext, writing
from flows.running.home_rules import rules_of_last_run
from store.catalog import DECIDE, Catalog
from store.home import Home
from store.publishing.draft import is_as_left


@contextmanager
def recorded(home: Home, command: str) -> Iterator[RunContext]:
    """The change is committed before it is published, so a kill leaves all of it or none."""
    with writing(home, command, rules=rules_of_last_run) as current:
        yield current
        current.publish("done")


def has_unfinished_run(catalog: Catalog) -> bool:
    """Publishing would then show inputs beside amounts that do not follow from them.

    A day that failed was published without, on purpose.
    """
    is_outdated = any(not catalog.days[day].failure for day in catalog.outdated_days())
    return is_outdated or any(catalog.runs[e.run_id - 1].command != DECIDE for e in catalog.unpublished_deliveries())


def publish_if_needed(home: Home, catalog: Catalog, command: str) -> None:
    """As after an upgrade, or a decision or a close that was stopped."""
    shown = catalog.published
    since = catalog.runs[shown.run_id :] if shown else []
    was_stopped = catalog.unpublished_deliveries() or any(run.command.startswith("close") for run in since)
    if was_stopped or not shown or not is_as_left(home, shown):
        with recorded(home, command):
            pass
