"""What a run does after an upgrade. History keeps its amounts until a change or a backfill reaches it."""

from contextlib import suppress

from msgspec.structs import replace

from flows.running.context import RunContext
from schemas.results import RESULT_TABLES
from schemas.user_rules import RULE_FILE
from store.catalog import Catalog, Run, SettledDay
from store.code_version import code_version, earlier_code_note
from store.home import Home
from store.lake import blobs
from store.lake.inputs import InputLake
from store.lake.staleness import Fingerprints, fingerprint_maker
from store.upkeep.damage import DamagedFileError
from transforms.settling.ledgers import FEEDS

_SETTLING_COMMANDS = ("run", "demo", "nightly", "backfill", "fetch", "withdraw")


def carry_fingerprints_over(current: RunContext) -> None:
    """Other code hashes the same inputs differently. So each day that was up to date is hashed again, as it stood."""
    catalog = current.catalog
    if catalog.fingerprinted_by == fingerprint_maker():
        return
    if up_to_date := {day: state.work for day, state in catalog.days.items() if state.work and not state.stale}:
        fingerprints = Fingerprints(_inputs_when_last_compared(current))
        for day, work in up_to_date.items():
            # The rule files may have changed along with the code, so their hashes stay as they were.
            inputs = {k: v for k, v in fingerprints.of(day, work.look_back).items() if not k.startswith(RULE_FILE)}
            work.fingerprint = inputs | {k: v for k, v in work.fingerprint.items() if k.startswith(RULE_FILE)}
            work.outdated = not _serves_the_ledgers(current.home, work)
    catalog.fingerprinted_by = fingerprint_maker()


def note_earlier_code(current: RunContext) -> None:
    """Said by the first run of new code that gets this far, and not again each night."""
    last = _last_settling_run(current.catalog, "done", "errors")
    if not (last and last.code_version == code_version()) and (note := earlier_code_note(current.catalog)):
        current.summary.notes.insert(0, note)


def _inputs_when_last_compared(current: RunContext) -> InputLake:
    """Without this run's changes, or the files of a run that died before it had marked the days that they reach."""
    last = _last_settling_run(current.catalog, "done", "errors", "refused")
    deliveries = [
        replace(each, withdrawn=each.number in current.withdrawn_at_start)
        for each in current.catalog.deliveries
        if last and each.run_id <= last.run_id
    ]
    return InputLake(current.home, Catalog(deliveries=deliveries))


def _last_settling_run(catalog: Catalog, *outcomes: str) -> Run | None:
    ended = (run for run in reversed(catalog.runs) if run.outcome in outcomes)
    return next((run for run in ended if run.command.startswith(_SETTLING_COMMANDS)), None)


def _serves_the_ledgers(home: Home, work: SettledDay) -> bool:
    """The ledgers are always today's, and must not take a column that an earlier day lacks for empty."""
    with suppress(DamagedFileError):
        feeds = (name for name in FEEDS if name in work.files)
        return all({*RESULT_TABLES[name].columns} <= {*blobs.read(home, work.files[name]).columns} for name in feeds)
    return False
