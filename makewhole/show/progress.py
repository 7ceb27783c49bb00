"""Progress on standard error: a live bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from flows.running.engine import Progress

if TYPE_CHECKING:
    import rich.progress

_LINE_EVERY_SECONDS = 5


class _Bar(Progress):
    def __init__(self, live: "rich.progress.Progress") -> None:
        self._live = live

    def begin(self, what: str, total: int | None = None) -> None:
        for task in self._live.task_ids:
            self._live.remove_task(task)
        self._task = self._live.add_task(what, total=total)

    def advance(self, done: int = 1) -> None:
        self._live.advance(self._task, done)


class _Lines(Progress):
    def begin(self, what: str, total: int | None = None) -> None:
        self._what, self._total, self._done = what, total, 0
        self._began = self._shown = time.monotonic()
        if total != 0:
            print(f"{what}...", file=sys.stderr)

    def advance(self, done: int = 1) -> None:
        self._done, now = self._done + done, time.monotonic()
        if self._total and self._total / 100 <= self._done < self._total and now - self._shown >= _LINE_EVERY_SECONDS:
            self._shown, left = now, (now - self._began) * (self._total / self._done - 1)
            print(f"{self._what}: {self._done / self._total:.0%}, about {left:,.0f} s left", file=sys.stderr)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return

    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, speed_estimate_period=600) as live:
        yield _Bar(live)
