"""Running a Prefect flow for a command."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from store.home import Home

if TYPE_CHECKING:
    from flows.summary import Summary


@contextmanager
def prefect_flows(home: Home) -> Iterator[Callable[..., "Summary"]]:
    """A way to run flows by name. The lock comes first, so that two commands never start two servers."""
    from flows.orchestration.session import prefect_session
    from makewhole.show.progress import shown_progress

    with (
        shown_progress() as progress,
        home.locked(lambda: progress.begin("Waiting for another run in this home")),
        prefect_session(home, progress),
    ):
        from flows.orchestration import definitions
        from flows.orchestration.reporting import call_flow

        yield lambda name, **given: call_flow(getattr(definitions, name), progress, home=str(home.root), **given)
