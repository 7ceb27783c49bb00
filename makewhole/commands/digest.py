"""makewhole digest"""

import sys
from typing import Annotated, Literal

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, say
from makewhole.show.rows import as_json
from schemas.errors import UsageError
from schemas.words import how_many
from store.home import Home


def digest(
    form: Annotated[Literal["text", "html", "json"], typer.Option("--format", help="How to write it.")] = "text",
    over: Annotated[
        float | None, typer.Option(min=0, metavar="USD", help="Only larger differences; by default nightly.over_usd.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="All that is open, new or not. Records nothing.")] = False,
    send: Annotated[bool, typer.Option("--send", help="Instead, send nightly.notify what is new to it.")] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Say what is new since the last digest: differences, deadlines, holds, and what is refused, missing or overdue."""
    from flows.worklist import message, sending
    from flows.worklist.digest import Reader, gather
    from schemas.settings.model import load_settings
    from store.publishing.worklist import pacific_today

    place = Home.existing(home)
    settings = load_settings(place.root).nightly
    if send and (everything or form != "text"):
        raise UsageError(
            "--send sends each address what is new to it, in its own format. Leave out --all and --format."
        )
    if send and not settings.notify:
        raise UsageError("There is nobody to send it to. Give nightly.notify in settings.toml.")
    whole = gather(place, settings.over_usd if over is None else over, pacific_today())
    if send:
        sent, problems = sending.send(place, whole, settings.notify)
        for line in problems:
            say(line)
        say(f"Sent {how_many(sent, 'digest')}." if sent or problems else "Nothing is new, so nothing was sent.")
        raise typer.Exit(bool(problems))
    reader = Reader.of(place, "command")
    new = whole if everything else reader.new_in(whole)
    if form == "json":
        sys.stdout.write(as_json(message.as_values(new)) + "\n")
    else:
        sys.stdout.write(message.as_html(new) if form == "html" else message.as_text(new))
    sys.stdout.flush()
    try:
        if not everything:
            reader.was_told(whole)
    except OSError as error:
        say(f"This digest could not be recorded, so the next will repeat it: {error.strerror}.")
