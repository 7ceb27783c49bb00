"""makewhole serve"""

from contextlib import suppress
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, say
from store.home import Home


def serve(
    home: HomeOption = DEFAULT_HOME,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The loopback port of the server and its UI.")
    ] = None,
) -> None:
    """Run the Prefect server, its UI and the nightly schedule, until interrupted."""
    from flows.nightly import inbox_of
    from flows.orchestration import serving
    from schemas.settings.model import SETTINGS_FILE, load_settings, settings_template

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

    say("Starting Prefect...")
    with suppress(KeyboardInterrupt):
        serving.serve(place, settings, port or settings.prefect.port, on_ready)
    say("Stopped.")
