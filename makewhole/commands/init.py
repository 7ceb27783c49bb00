"""makewhole init"""

import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, say
from makewhole.first_steps.starting_points import STARTING_POINTS, named
from schemas.errors import UsageError
from schemas.settings.local_paths import for_shell
from schemas.words import how_many

_USUAL = "generator"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False, help="The inbox to write.")],
    xlsx: Annotated[bool, typer.Option("--xlsx", help="One workbook, with a sheet for each table.")] = False,
    home: HomeOption = DEFAULT_HOME,
    have: Annotated[
        list[str] | None,
        typer.Option(metavar="WHAT", help=f"One or more of {', '.join(STARTING_POINTS)}, joined by commas."),
    ] = None,
    table: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Any other table; may be repeated.")] = None,
    every_table: Annotated[bool, typer.Option("--all", help="Every table.")] = False,
) -> None:
    """Write templates and a guide for what you have. It asks, if there is a terminal. No file is overwritten."""
    chosen = named(have or [])
    if not (chosen or table or every_table):
        if all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
            chosen = _ask()
        elif xlsx:
            every_table = True  # a script may rely on any sheet
        else:
            chosen = [_USUAL]
            say(f"These are a {_USUAL}'s tables. For others, use --have with any of {', '.join(STARTING_POINTS)}.")

    from makewhole.first_steps.new_inbox import files_to_add

    with _tables_of(home, table or []):
        new = files_to_add(folder, chosen, table or [], every_table, xlsx)
    for path, content in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    guides = ", ".join(path.name for path in new if path.suffix == ".md")
    wrote = f"Wrote {how_many(len(new), 'file')} in {folder}." if new else f"{folder} has those files already."
    say(f"{wrote} Read {guides}." if guides else wrote)
    say(f"Fill in what you have, then: makewhole check {for_shell(folder)}")


def _tables_of(home: Path, names: list[str]) -> AbstractContextManager[None]:
    """The rules are slow to load, and are needed only for a table that the user may have declared."""
    from schemas.inputs import INPUT_TABLES

    if all(name in INPUT_TABLES for name in names):
        return nullcontext()
    from flows.running.home_rules import rules_of_settings
    from store.home import Home

    return rules_of_settings(Home.at(home))


def _ask() -> list[str]:
    for name, each in STARTING_POINTS.items():
        typer.echo(f"  {name:<12}{each.what}")
    while True:
        try:
            return named([typer.prompt("Which of these do you have? Name one or more", default=_USUAL)]) or [_USUAL]
        except UsageError as error:
            say(str(error))
