"""How the pipeline's steps are run and shown. This one just calls them; Prefect's makes each a task."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from flows.running.cluster import Cluster
    from transforms.settling.day import Call

T = TypeVar("T")


class Progress:
    """Is told how the work goes. This one shows nothing."""

    def begin(self, what: str, total: int | None = None) -> None: ...

    def advance(self, done: int = 1) -> None: ...


class Engine:
    def __init__(self, progress: Progress | None = None) -> None:
        self.progress = progress or Progress()
        self.cluster: Cluster | None = None

    @property
    def workers(self) -> int:
        """How many other processes share the work."""
        return self.cluster.workers if self.cluster else 0

    @contextmanager
    def steps(self, label: str = "", *, beside: bool = False) -> Iterator["Call"]:
        """A way to call a group of steps that hand their results to each other.

        A group follows those before it, unless it stands `beside` its like, as one batch of days does.
        """
        yield lambda step, /, *arguments: step(*arguments)

    def is_about(self, days: Sequence[date]) -> None:
        """Is told the days that the run settles, once those are known."""

    def announce(self, event: str, title: str, details: Mapping[str, object]) -> None:
        """Is told what others may want to react to."""

    def divided(self, step: Callable[..., T], items: Sequence[Any], most: int, *arguments: Any) -> Iterator[T]:
        """`step(some items, *arguments)` for all of them, in order, with at most so many to a call."""
        size = min(most, math.ceil(len(items) / self.workers) or 1) if self.workers else most
        shares = [items[at : at + size] for at in range(0, len(items), size)]
        if self.cluster:
            return (wait() for wait in self.cluster.start(step, shares, *arguments))
        return (step(share, *arguments) for share in shares)

    @contextmanager
    def with_cluster(self, scheduler: str | None) -> Iterator[None]:
        from flows.running.cluster import connected

        with connected(scheduler) if scheduler else nullcontext() as self.cluster:
            yield
        self.cluster = None


def day_range(days: Sequence[date]) -> str:
    return str(days[0]) if len(days) == 1 else f"{min(days)} to {max(days)}"
