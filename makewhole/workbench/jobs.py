"""Checking and running the inbox. Each has a process of its own, so that the pages go on answering."""

import multiprocessing
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from flows.dry_run import dry_run
from flows.ingesting.inbox import inbox_of, waiting_files
from flows.ingesting.ingest import IngestOptions
from flows.running.engine import Engine, Progress
from flows.running.home_rules import rules_of_settings
from makewhole.commands.prefect_flows import prefect_flows
from makewhole.commands.running import QUIET_SECONDS
from makewhole.first_steps.checking import check_files
from schemas.errors import MakewholeError
from schemas.settings.model import load_settings
from store.home import Home


@dataclass
class Outcome:
    headline: str
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    """What each holds, and what is still needed."""
    changes: list[tuple[Any, ...]] = field(default_factory=list)


def check(home: Home, progress: Progress) -> Outcome:
    """`makewhole check`, and then `makewhole run --dry-run`."""
    settings, files = load_settings(home.root).reading, waiting_files(home)
    if not files:
        return Outcome("No file is waiting.")
    progress.begin("Reading the files")
    with rules_of_settings(home):
        checked = check_files(files, settings, home.root)
    summary, changes = dry_run(home.root, files, IngestOptions(settings, skip_refused=True), Engine(progress))
    without = " without the refused files" * checked.refused
    problems = dict.fromkeys([*checked.messages, *summary.problems()])
    headline = f"Nothing is stored yet. A run{without} would change {changes.height:,} of our statement lines."
    return Outcome(headline, list(problems), summary.shown_notes(), checked.lines, changes.rows())


def run(home: Home, progress: Progress, skip_refused: bool) -> Outcome:
    """`makewhole run INBOX`."""
    options = IngestOptions(load_settings(home.root).reading, skip_refused, QUIET_SECONDS)
    with prefect_flows(home, shown_by=progress) as call:
        inbox = inbox_of(home)
        summary = call("run", paths=[str(inbox)] * inbox.is_dir(), options=options)
    held_back = "Nothing was published, as amounts could be wrong. Mend the files, or run without the refused ones."
    return Outcome(
        summary.headline(), summary.problems() + [held_back] * (not summary.published), summary.shown_notes()
    )


@dataclass
class Job:
    name: str
    began: datetime
    step: str = "Starting"
    done: int = 0
    total: int | None = None
    outcome: Outcome | None = None


class Jobs:
    """One at a time. Only the last is remembered; a run's own record is in the home."""

    def __init__(self) -> None:
        self.last: Job | None = None
        self._stop: Callable[[], None] = lambda: None
        self._lock = threading.Lock()

    @property
    def is_running_a_run(self) -> bool:
        return bool(self.last and self.last.name == "run" and not self.last.outcome)

    def start(self, work: Callable[..., Outcome], home: Home, *arguments: object) -> bool:
        """A check gives way to the next job. A run does not, and then this is False."""
        with self._lock:
            if self.is_running_a_run:
                return False
            self._stop()
            spawning = multiprocessing.get_context("spawn")
            ours, theirs = spawning.Pipe(duplex=False)
            process = spawning.Process(target=_work, args=(theirs, work, home.root, *arguments))
            process.start()
            theirs.close()
            self.last = job = Job(work.__name__, datetime.now().astimezone())
            following = threading.Thread(target=_follow, args=(job, ours), daemon=True)
            following.start()

            def stop() -> None:
                if not job.outcome:
                    process.terminate()
                process.join()
                following.join()

            self._stop = stop
            return True

    def stop(self) -> None:
        with self._lock:
            self._stop()


def _follow(job: Job, pipe: Connection) -> None:
    with pipe, suppress(EOFError, OSError):
        while not isinstance(told := pipe.recv(), Outcome):
            job.step, job.done, job.total = told
        job.outcome = told
    stopped = "The published results are whole. Try again; the terminal that runs the workbench may say more."
    job.outcome = job.outcome or Outcome(f"The {job.name} stopped before its end.", [stopped])


class _Sent(Progress):
    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def begin(self, what: str, total: int | None = None) -> None:
        self._what, self._total, self._done = what, total, 0
        self.advance(0)

    def advance(self, done: int = 1) -> None:
        self._done += done
        self._pipe.send((self._what, self._done, self._total))


def _work(pipe: Connection, work: Callable[..., Outcome], folder: Path, *arguments: object) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a run is recorded as interrupted
    with suppress(KeyboardInterrupt):
        try:
            pipe.send(work(Home.at(folder), _Sent(pipe), *arguments))
        except (MakewholeError, OSError) as error:
            pipe.send(Outcome(f"The {work.__name__} could not be done.", [str(error)]))
