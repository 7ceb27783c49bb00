"""makewhole diff"""

from dataclasses import asdict
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, DayArgument, FormatOption, HomeOption, say
from makewhole.show.rows import as_json, print_rows
from makewhole.show.text import printable

_COLUMNS = ("sc_id", "resource_id", "charge", "charge_code", "before_usd", "after_usd", "change_usd")


def diff(
    day: DayArgument,
    before: Annotated[
        int | None, typer.Option("--from", min=1, metavar="VERSION", help="By default, the one before --to.")
    ] = None,
    after: Annotated[int | None, typer.Option("--to", min=1, metavar="VERSION", help="By default, the newest.")] = None,
    form: FormatOption = "table",
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Show the statement lines that moved between two versions of a day, and why. Exits with 1 if any did."""
    from makewhole.differences import difference
    from makewhole.published import published

    with published(home) as views:
        found = difference(views, day, before, after)
    rows = [[line[name] for name in _COLUMNS] for line in found.lines]
    if form == "json":
        typer.echo(as_json(asdict(found)))
    elif form != "table":
        print_rows(_COLUMNS, rows, form)
    elif found.before_version == found.after_version:
        say(f"Version {found.after_version} of {day} has none before it to compare with.")
    else:
        moved = (
            f"{len(rows):,} line{'s' * (len(rows) != 1)} moved. Negative is paid."
            if rows
            else "No line moved, only details."
        )
        typer.echo(f"{day}, version {found.before_version} to {found.after_version}: {moved}\n")
        if rows:
            print_rows(_COLUMNS, rows)
        typer.echo("\nWhat differs:\n" + "\n".join(f"  {printable(cause['text'])}." for cause in found.causes))
    if rows:
        raise typer.Exit(1)
