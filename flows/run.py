"""The pipeline: ingest, settle what is stale, run the ledgers, publish. It runs with Prefect or without."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from flows.comparing.statements import compare_statements
from flows.ingesting.ingest import IngestOptions, ingest
from flows.running.context import RunContext, writing
from flows.running.engine import Engine
from flows.running.findings import gather_findings
from flows.running.home_rules import rules_of_settings
from flows.running.summary import Summary, counted
from flows.settling.days import settle_stale
from flows.settling.ledgers import run_ledgers
from flows.upkeep.repair import account_for_damage, look_for_damage
from flows.upkeep.upgrade import carry_fingerprints_over, note_earlier_code
from schemas.errors import UsageError
from schemas.settings.model import load_settings
from store.home import Home
from store.lake import comparisons
from store.lake.staleness import mark_stale
from store.publishing.draft import Draft, drafting
from store.publishing.worklist import reminders
from store.views.disputes import COMPARED_LINES
from transforms.settling.days_to_settle import lead_in_note


def run(
    folder: Path,
    paths: Sequence[Path] = (),
    options: IngestOptions | None = None,
    engine: Engine | None = None,
    command: str = "run",
) -> Summary:
    """Ingest files, settle every day that they or anything else made stale, and publish."""
    home = Home.at(folder)
    options = options or IngestOptions(load_settings(home.root).reading)
    with writing(home, command, engine, lambda catalog: rules_of_settings(home, catalog, paths)) as current:
        ingest(current, paths, options)
        if options.repair:
            look_for_damage(current, thoroughly=True)
        settle_unless_refused(current, options.skip_refused)
        return current.summary


def backfill(folder: Path, first_day: date, last_day: date, engine: Engine | None = None) -> Summary:
    """Settle stored days again. If the same backfill was interrupted, only the days that it had not reached."""
    if last_day < first_day:
        raise UsageError(f"The last day, {last_day}, is before the first, {first_day}.")
    command = f"backfill {first_day} {last_day}"
    with writing(Home.existing(folder), command, engine) as current:
        if is_held_back(current):
            return current.summary
        find_stale_days(current)
        days = {day: state for day, state in current.catalog.days.items() if first_day <= day <= last_day}
        if not days and (left_out := [day for day in current.lead_in if first_day <= day <= last_day]):
            raise UsageError(lead_in_note(left_out))
        if not days:
            raise UsageError(no_such_days(list(current.catalog.days), first_day, last_day))
        current.asked_about.update(days)
        earlier = [run for run in current.catalog.runs[:-1] if run.command.startswith("backfill")]
        left = sum(state.backfill_asked for state in days.values())
        if left and earlier and earlier[-1].command == command and earlier[-1].outcome in ("interrupted", "failed"):
            current.summary.notes.append(f"Resumed run {earlier[-1].run_id}: {left} of {len(days)} days were left.")
        else:
            for state in days.values():
                state.backfill_asked = True
        settle_and_publish(current, despite_failures=True)
        return current.summary


def no_such_days(stored: Sequence[date], first_day: date, last_day: date) -> str:
    asked = f"No day from {first_day} to {last_day} is stored" if first_day < last_day else f"{first_day} is not stored"
    nearest = min(stored, key=lambda day: abs(day - first_day), default=None)
    return f"{asked}.{f' The nearest is {nearest}.' if nearest else ''} Deliver its data with `makewhole run`."


def settle_unless_refused(current: RunContext, skip_refused: bool) -> None:
    if skip_refused or not is_held_back(current):
        settle_and_publish(current, despite_failures=skip_refused)


def is_held_back(current: RunContext) -> bool:
    """Ends the run as refused if a file of its own is, or one of an earlier batch that is still not published."""
    current.repeat_refusals()
    if current.summary.refused:
        find_stale_days(current)
        current.finish("refused")
    return bool(current.summary.refused)


def settle_and_publish(current: RunContext, *, despite_failures: bool = False) -> None:
    with drafting(current.home, current.catalog) as draft:
        if not settle(current, despite_failures=despite_failures):
            current.finish("failed")
            return
        current.engine.progress.begin("Publishing")
        publish_results(current, draft)


def settle(current: RunContext, *, despite_failures: bool) -> bool:
    """Bring every day's newest version up to date. Returns False if a day failed, and so no version was made."""
    current.do(find_stale_days)
    settle_stale(current)
    if not despite_failures and any(state.failure for state in current.catalog.days.values()):
        return False
    if not current.days_to_settle:
        current.summary.notes.append("No day has awards, commitments or meter data yet, so none is settled.")
    run_ledgers(current)
    note_earlier_code(current)
    if current.run.command != "dry run":
        compare_statements(current)
    account_for_damage(current)
    gather_findings(current)
    return True


def find_stale_days(current: RunContext) -> str:
    """Find the days that are new, or whose inputs have changed."""
    look_for_damage(current)
    carry_fingerprints_over(current)
    mark_stale(current.catalog, current.days_to_settle, current.fingerprints)
    _note_lead_in(current)
    current.commit()
    reasons = Counter(reason for state in current.catalog.days.values() for reason in state.stale)
    return "; ".join(f"{counted(days, 'day')}: {reason}" for reason, days in reasons.items()) or "No day is stale."


def _note_lead_in(current: RunContext) -> None:
    """Said by the run that leaves a day out or brings meter data for one, and not again each night."""
    days, catalog = current.lead_in, current.catalog
    runs = {source.delivery.run_id for day in days for source in current.lake.sources("meter", day)}
    if {*days} - {*catalog.lead_in} or current.run.run_id in runs:
        current.summary.notes.append(lead_in_note(days))
    catalog.lead_in = days


def publish_results(current: RunContext, draft: Draft) -> None:
    current.publish("done" if current.summary.ok else "errors", draft)
    if comparisons.files_of(current.catalog, COMPARED_LINES):
        current.summary.deadlines = reminders(current.home)
