"""Running a pipeline for a command: as a Prefect flow if there is a server, else the same steps in this process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from flows.running.summary import Summary
from store.home import Home

if TYPE_CHECKING:
    from flows.running.engine import Progress

PrefectOption = Annotated[
    bool, typer.Option("--prefect", help="Run under Prefect even with no server, by starting a temporary one.")
]


@contextmanager
def prefect_flows(
    home: Home, forced: bool = False, shown_by: "Progress | None" = None
) -> Iterator[Callable[..., Summary]]:
    """A way to run flows by name. The lock comes first, so that two commands never start two servers."""
    from flows.orchestration.finding import has_server
    from flows.running.engine import Engine
    from makewhole.show.progress import shown_progress
    from store.publishing import blank

    showing = nullcontext(shown_by) if shown_by else shown_progress()
    with showing as progress, home.locked(lambda: progress.begin("Waiting for another run in this home")):
        if not (has_server(home) or forced):
            if not home.database.exists():
                blank.make_ahead()
            from flows import pipelines

            yield lambda name, **given: getattr(pipelines, name)(Engine(progress), str(home.root), **given)
            return

        from flows.orchestration.session import prefect_session

        with prefect_session(home, progress) as temporary:
            from flows.orchestration import definitions
            from flows.orchestration.reporting import call_flow

            yield lambda name, **given: call_flow(
                getattr(definitions, name), progress, temporary, home=str(home.root), **given
            )
