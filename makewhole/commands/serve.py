"""makewhole serve"""

from contextlib import ExitStack, suppress
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, say
from makewhole.commands.ui import PortOption, PublicUrlOption, ReadOnlyOption
from schemas.errors import UsageError
from store.home import Home


def serve(
    home: HomeOption = DEFAULT_HOME,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The loopback port of the server and its UI.")
    ] = None,
    ui: Annotated[bool, typer.Option("--ui", help="Run the workbench too, as `makewhole ui` does.")] = False,
    ui_port: PortOption = None,
    read_only: ReadOnlyOption = False,
    public_url: PublicUrlOption = "",
) -> None:
    """Run the Prefect server, its UI and the nightly schedule, until interrupted."""
    from flows.ingesting.inbox import inbox_of
    from flows.orchestration import serving
    from schemas.settings.model import SETTINGS_FILE, load_settings, settings_template

    if not ui and (ui_port is not None or read_only or public_url):
        raise UsageError("--ui-port, --read-only and --public-url are for the workbench. Add --ui.")
    place = Home.at(home)
    with place.locked(lambda: say("Waiting for another run in this home...")):
        if not (place.root / SETTINGS_FILE).exists():
            (place.root / SETTINGS_FILE).write_text(settings_template(), encoding="utf-8")
    settings = load_settings(place.root)
    inbox = inbox_of(place, settings)
    inbox.mkdir(parents=True, exist_ok=True)

    def on_ready(address: str) -> None:
        name = settings.prefect.deployment
        say(f"Serving nightly/{name} and backfill/{name}. Prefect's UI: {address}")
        say(f"Each night at {settings.nightly.time} Pacific time, {inbox} is settled.")
        say(f"Settings: {place.root / SETTINGS_FILE}")

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if ui:
            from makewhole.workbench import server

            addresses = stack.enter_context(server.serving(place.root, ui_port, read_only, public_url))
            say(f"The workbench: {' and '.join(addresses)}")
        say("Starting Prefect...")
        serving.serve(place, settings, port or settings.prefect.port, on_ready)
    say("Stopped.")
