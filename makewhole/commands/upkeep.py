"""makewhole withdraw and makewhole prune"""

from datetime import date
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, close_with, parse_day, say


def withdraw(
    deliveries: Annotated[
        list[str], typer.Argument(metavar="DELIVERY...", help="Numbers of deliveries, or their files.")
    ],
    home: HomeOption = DEFAULT_HOME,
    undo: Annotated[bool, typer.Option("--undo", help="Let withdrawn deliveries stand again.")] = False,
) -> None:
    """Take a wrong delivery back, and settle as if it had never come. Nothing is erased."""
    from flows.running.engine import Engine
    from flows.upkeep import removal
    from makewhole.show.progress import shown_progress

    with shown_progress() as progress:
        summary = removal.withdraw(home, deliveries, undo, Engine(progress))
    close_with(summary, published_in=home)


def prune(
    home: HomeOption = DEFAULT_HOME,
    keep: Annotated[int, typer.Option(min=1, help="How many of each day's newest versions keep their detail.")] = 1,
    before: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="Only trading days before this.")
    ] = None,
    damaged: Annotated[bool, typer.Option("--damaged", help="Instead, give up damaged files of old versions.")] = False,
) -> None:
    """Delete the interval detail of old versions. Inputs, statement lines and daily results stay."""
    from flows.upkeep import removal

    pruned = removal.prune(home, keep, before, damaged)
    for path in pruned.given_up:
        say(f"Gave up {path}.")
    say(f"Pruned {pruned.versions:,} versions and freed {pruned.freed_bytes / 1e6:,.1f} MB.")
    if pruned.still_full:
        say("The disk is still too full for a run. Free more space there; the next run records what was pruned.")
        raise typer.Exit(0 if pruned.freed_bytes else 1)
