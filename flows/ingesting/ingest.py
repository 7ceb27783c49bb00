"""Ingesting files: each new one becomes a delivery, in the order in which they were made."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from msgspec import structs

from flows.ingesting import cancellations, intake, overruled, ranking, rereading
from flows.ingesting.intake import Seen, Staged, Staging
from flows.ingesting.rereading import Digests
from flows.running.context import RunContext
from flows.running.engine import Unit, in_batches
from flows.running.summary import counted
from readers.layouts.choosing import digest
from readers.reading import Refusal
from schemas.file_warnings import each_once, without_those_of_loads
from schemas.settings.model import ReadingSettings
from store.catalog import Delivery, RefusedFile
from store.lake import blobs
from store.upkeep import housekeeping
from store.upkeep.damage import DamagedFileError

_SHARES_PER_WORKER = 8  # files differ in size, and the worker that is done first takes the next share


@dataclass(frozen=True)
class IngestOptions:
    reading: ReadingSettings
    skip_refused: bool = False
    quiet_seconds: float = 0
    """A file must have gone this long without a change."""
    repair: bool = False
    """Check what is stored of each unchanged file, and store it again if it is damaged."""


@dataclass(frozen=True)
class _Given:
    """The files that a run is given, and what it finds out about them."""

    files: Mapping[str, Path]
    options: IngestOptions
    digests: Digests
    refused: dict[str, str] = field(default_factory=dict)
    damaged: dict[Seen, Delivery] = field(default_factory=dict)
    """Those that are a delivery already, and are read again to repair it."""
    outdated: dict[Seen, Delivery] = field(default_factory=dict)
    """Those that are a delivery already, and whose layouts have changed since."""


def ingest(current: RunContext, paths: Sequence[Path], options: IngestOptions) -> None:
    given = _Given(intake.files_of(current.home, paths), options, rereading.digests_of(current))
    files = current.do(find_new_files, given)
    read = zip(files, _read(current, files, options.reading), strict=True)
    current.do(record_deliveries, given, {file.seen: staged for file, staged in read})


def record_deliveries(current: RunContext, given: _Given, read: dict[Seen, Staged | Refusal]) -> str:
    """Put the files that were read in their order, and commit them."""
    home, catalog, summary = current.home, current.catalog, current.summary
    names, options, refused = set(given.files), given.options, given.refused
    taken = ranking.in_sequence(current, list(_new(current, given, read)), refused)
    for delivery, layouts in ((each.delivery, each.layouts) for each in taken):
        summary.notes += delivery.warnings + _emptied(delivery, catalog.deliveries)
        catalog.deliveries.append(delivery)
        given.digests[delivery.number] = layouts
        summary.ingested += 1
    rereading.record(current, given.digests)
    current.forget_inputs()
    with suppress(DamagedFileError):  # the run reports it
        summary.notes[:] = without_those_of_loads(summary.notes, lambda: current.lake.whole("resources"))
    summary.notes[:] = each_once(summary.notes)
    summary.notes += overruled.notes(current, [each.delivery for each in taken])
    summary.notes += cancellations.unmatched(home, catalog.deliveries, current.run.run_id)
    summary.notes += _read_by_old_layouts(current, names, options, given.digests)
    standing = {name: old for name, old in catalog.refused.items() if name not in names and (home.root / name).exists()}
    catalog.refused = standing | {n: RefusedFile(message=m, skipped=options.skip_refused) for n, m in refused.items()}
    summary.refused += dict.fromkeys(refused.values())
    if options.skip_refused:
        for old in standing.values():
            old.skipped = True
    else:
        current.repeat_refusals()
    earlier = (name for name, old in standing.items() if old.message not in summary.refused)
    summary.notes += [f"{name} was refused earlier, and the amounts are without it." for name in earlier]
    newest = {each.path: each for each in catalog.deliveries if each.path in names}
    current.asked_about.update(part.day for each in newest.values() for part in each.parts if part.day)
    current.commit()
    if refused or given.outdated:
        housekeeping.sweep_run(home, catalog, current.run.run_id)
    return f"Files: {summary.ingested:,} ingested, {summary.unchanged:,} unchanged, {len(summary.refused):,} refused."


def _new(current: RunContext, given: _Given, read: dict[Seen, Staged | Refusal]) -> Iterator[Staged]:
    """Files that are deliveries already are dealt with here, and so come before every new one."""
    again: dict[int, Delivery] = {}
    for seen, staged in read.items():
        if isinstance(staged, Refusal):
            given.refused[current.home.name_of(seen.path)] = str(staged)
        elif old := given.outdated.get(seen):
            given.digests[old.number] = staged.layouts
            current.summary.notes += staged.delivery.warnings
            if rereading.has_same_rows(old, staged.delivery) and seen not in given.damaged:
                old.warnings = staged.delivery.warnings
                current.summary.unchanged += 1
            else:
                again[old.number] = structs.replace(staged.delivery, stamp=staged.made.stamp)
                current.summary.ingested += 1
        elif damaged := given.damaged.get(seen):
            damaged.parts = staged.delivery.parts
            current.summary.notes.append(f"{seen.path} was stored again.")
        else:
            yield staged
    if again:
        rereading.supersede(current, again, given.digests)


def _read(current: RunContext, files: Sequence[Staging], settings: ReadingSettings) -> list[Staged | Refusal]:
    engine = current.engine
    engine.progress.begin("Reading files", sum(each.seen.size for each in files))
    if engine.workers:
        files = [replace(each, seen=replace(each.seen, path=each.seen.path.absolute())) for each in files]
    most = engine.at_a_time(math.ceil(len(files) / _SHARES_PER_WORKER), intake.FILES_AT_A_TIME)
    groups, read = in_batches({each: each.seen.size for each in files}, intake.GROUP_BYTES, most), []
    with engine.side_by_side([_reading(group, settings) for group in groups]) as waits:
        for group, wait in zip(groups, waits, strict=True):
            read += wait()
            engine.progress.advance(sum(each.seen.size for each in group))
    return read


def _reading(group: Sequence[Staging], settings: ReadingSettings) -> Unit[list[Staged | Refusal]]:
    more = f" and {counted(len(group) - 1, 'more file')}" if group[1:] else ""
    memory = max(sum(each.seen.size for each in group) / (2 * intake.GROUP_BYTES), Unit.memory)
    return Unit(intake.read_files, (group, settings), group[0].seen.path.name + more, memory, failures=_refusals)


def _refusals(read: Sequence[Staged | Refusal]) -> list[str]:
    return [str(each) for each in read if isinstance(each, Refusal)]


def find_new_files(current: RunContext, given: _Given) -> list[Staging]:
    """Size and times show most files to be unchanged. Only the others are hashed."""
    home, newest = current.home, {delivery.path: delivery for delivery in current.catalog.deliveries}
    files, options, layouts = given.files, given.options, given.options.reading.layouts
    every = [(Seen.now(path), newest.get(name)) for name, path in files.items()]
    as_read = [seen for seen, known in every if known and seen.is_as(known)]
    remembered = rereading.digests_now(home, as_read, layouts, "layouts of the files given")

    def is_outdated(seen: Seen, known: Delivery) -> bool:
        now = remembered[seen.path] if layouts and seen.path in remembered else digest(seen.path, layouts)
        return not known.withdrawn and given.digests.get(known.number) != now

    touched = [
        seen for seen, known in every if options.repair or not (known and seen.is_as(known)) or is_outdated(seen, known)
    ]
    current.summary.unchanged += len(files) - len(touched)
    current.engine.progress.begin("Checking files", len(touched))
    intake.wait_until_quiet(touched, options.quiet_seconds)
    to_read = []
    for seen, sha256 in zip(touched, intake.side_by_side(_sha256, touched, streams=True), strict=True):
        current.engine.progress.advance()
        if isinstance(sha256, Refusal):
            given.refused[home.name_of(seen.path)] = str(sha256)
            continue
        known = _same_as_before(current, seen, sha256, newest)
        if known and options.repair and not all(blobs.is_intact(home, part) for part in known.parts):
            given.damaged[seen] = known
        if known and is_outdated(seen, known):
            given.outdated[seen] = known
        elif known:
            current.summary.unchanged += 1
        if not known or seen in given.outdated or seen in given.damaged:
            to_read.append(Staging(home, seen, sha256, current.run.run_id, next(current.places)))
    return to_read


def _sha256(seen: Seen) -> str:
    try:
        seen.refuse_if_changed()
        return seen.sha256()
    except OSError as error:
        raise Refusal(f"{error.strerror}. Make it readable, or take it away.").within(str(seen.path)) from None


def _same_as_before(current: RunContext, seen: Seen, sha256: str, newest: dict[str, Delivery]) -> Delivery | None:
    """The delivery that a file with a new time or place still is. Its record follows the file."""
    name = current.home.name_of(seen.path)
    known = newest.get(name) or intake.moved_here(current.home, seen, sha256, list(newest.values()))
    if known is None or known.sha256 != sha256:
        return None
    if (old_name := known.path) != name:
        for delivery in (each for each in current.catalog.deliveries if each.path == old_name):
            delivery.path = name
        newest[name] = newest.pop(old_name)
    known.modified_ns, known.changed_ns = seen.modified_ns, seen.changed_ns
    return known


def _read_by_old_layouts(current: RunContext, given: set[str], options: IngestOptions, digests: Digests) -> list[str]:
    """Only the files that a run is given are read again."""
    newest = {each.path: each for each in current.catalog.deliveries if each.path not in given}
    read = ((name, digests.get(each.number)) for name, each in newest.items() if not each.withdrawn)
    paths = {current.home.root / name: was for name, was in read if was}
    left = [Seen.now(path) for path in paths if path.exists()]
    now = rereading.digests_now(current.home, left, options.reading.layouts, "layouts of the other files")
    old = [seen.path for seen in left if paths[seen.path] != now.get(seen.path)]
    more = f" and {len(old) - 1:,} more" if old[1:] else ""
    return [f"The layout of {old[0]}{more} has changed since. To read by the new one, give it to a run."] if old else []


def _emptied(delivery: Delivery, earlier: Sequence[Delivery]) -> list[str]:
    """A file without rows covers no days, and so takes nothing back, which may not be what was meant."""
    if delivery.parts:
        return []
    numbers = [str(each.number) for each in earlier if each.path == delivery.path and each.parts and not each.withdrawn]
    fix = f"To take them back: makewhole withdraw {' '.join(numbers)}"
    return [f"{delivery.path} has no rows now, and those that it had still stand. {fix}"] if numbers else []
