"""How the pipeline's steps are run and shown. This one just calls them; Prefect's makes each a task."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from transforms.settling.day import Call


class Progress:
    """Is told how the work goes. This one shows nothing."""

    def begin(self, what: str, total: int | None = None) -> None: ...

    def advance(self, done: int = 1) -> None: ...


class Engine:
    workers = 0
    """How many other processes can settle days."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.progress = progress or Progress()

    @contextmanager
    def steps(self, label: str = "") -> Iterator["Call"]:
        """A way to call a group of steps that hand their results to each other."""
        yield lambda step, /, *arguments: step(*arguments)

    def on_workers(
        self, step: Callable[..., Any], batches: Sequence[list[date]], *arguments: Any
    ) -> Iterator[tuple[list[date], Any]]:
        """Each batch with its result or its exception, as they finish."""
        raise NotImplementedError("only an engine with workers can")


def day_range(days: Sequence[date]) -> str:
    return str(days[0]) if len(days) == 1 else f"{min(days)} to {max(days)}"
