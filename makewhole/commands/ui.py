"""makewhole ui"""

import signal
import time
from contextlib import suppress
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, say

PortOption = Annotated[
    int | None,
    typer.Option(
        min=0, max=65535, metavar="N", help="The workbench's loopback port; by default 8400, or any free one."
    ),
]
ReadOnlyOption = Annotated[bool, typer.Option(help="The workbench only shows; nothing can be decided, dropped or run.")]
PublicUrlOption = Annotated[
    str, typer.Option(metavar="URL", show_default=False, help="The address at which a proxy serves the workbench.")
]


def ui(
    port: PortOption = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    read_only: ReadOnlyOption = False,
    public_url: PublicUrlOption = "",
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Open the workbench in a browser: the worklist, statements down to their inputs, files and the month's end."""
    import webbrowser

    from makewhole.workbench import server

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), server.serving(home, port, read_only, public_url) as addresses:
        say(f"The workbench of {home} is at this address. Whoever has its token can use it. Ctrl-C stops it.")
        typer.echo("\n".join(addresses))
        if not no_browser:
            webbrowser.open(addresses[0])
        while True:
            time.sleep(1)
    say("Stopped.")
