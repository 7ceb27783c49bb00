"""A version is a day's own work together with what the ledgers booked on it. Only a change makes a new one."""

from datetime import date

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from store.catalog import Blobs, Catalog, Day, SettledDay, Version
from store.code_version import code_version
from store.home import Home
from store.lake.results import error_counts, unchanged_apart, write_results


def add_versions(home: Home, catalog: Catalog, run_id: int, ledgers: Results, values: TariffValues) -> list[date]:
    """Bring every day's newest version up to date, and return the days whose newest is not yet published."""
    before: dict[date | None, Blobs] = {day: version.ledger for day, version in catalog.newest_versions().items()}
    before[None] = catalog.undated
    booked, rest = ({}, ledgers) if catalog.damaged else unchanged_apart(ledgers, before)
    for of_day, files in write_results(home, f"run{run_id}-ledger", rest, before).items():
        booked.setdefault(of_day, {}).update(files)
    errors = error_counts(ledgers)
    catalog.undated.pop("findings", None)
    catalog.undated.update(booked.get(None, {}))
    changed = []
    for day in sorted({*catalog.days, *filter(None, booked)}):
        state = catalog.days.setdefault(day, Day())
        work = state.work
        own, ledger = work.files if work else {}, booked.get(day, {})
        if state.versions and (state.versions[-1].own, state.versions[-1].ledger) == (own, ledger):
            continue
        version = Version(
            number=len(state.versions) + 1,
            run_id=run_id,
            own=dict(own),
            ledger=ledger,
            errors=(work.errors if work else 0) + errors.get(day, 0),
            deliveries=work.deliveries if work else [],
            tariff_values=values.given_on(day),
            rules=work.rules if work and state.stale else catalog.rules,
            code_version=_made_by(work, ledger),
        )
        _note_mended_files(state, version)
        if _paths(version) != (_paths(state.versions[-1]) if state.versions else set()):
            state.versions.append(version)
            changed.append(day)
    return sorted({*changed, *catalog.unpublished_days()})


def _made_by(work: SettledDay | None, ledger: Blobs) -> str:
    own = work.code_version if work else code_version()
    return f"{own}, ledgers {code_version()}" if ledger and own != code_version() else own


def _paths(version: Version) -> set[str]:
    return {blob.path for blob in version.all_files()}


def _note_mended_files(state: Day, now: Version) -> None:
    """A file that was written again in place has the same rows, but may have other bytes."""
    current = {blob.path: blob for blob in now.all_files()}
    for blobs in (blobs for version in state.versions for blobs in (version.own, version.ledger)):
        blobs.update({name: current[blob.path] for name, blob in blobs.items() if blob.path in current})
