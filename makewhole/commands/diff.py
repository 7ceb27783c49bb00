"""makewhole diff"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, DayArgument, FormatOption, HomeOption, say
from makewhole.show.rows import as_json, print_rows
from makewhole.show.text import printable
from schemas.errors import MakewholeError, UsageError
from schemas.words import how_many

if TYPE_CHECKING:
    from makewhole.diff.differences import Difference
    from makewhole.published import Published

_COLUMNS = ("sc_id", "resource_id", "charge", "charge_code", "before_usd", "after_usd", "change_usd")


def diff(
    day: DayArgument,
    before: Annotated[
        int | None, typer.Option("--from", min=1, metavar="VERSION", help="By default, the one before --to.")
    ] = None,
    after: Annotated[int | None, typer.Option("--to", min=1, metavar="VERSION", help="By default, the newest.")] = None,
    form: FormatOption = "table",
    home: HomeOption = DEFAULT_HOME,
    by_input: Annotated[
        bool, typer.Option("--by-input", help="In CSV, a row for each line and each input that moved it.")
    ] = False,
    quick: Annotated[
        bool, typer.Option("--quick", help="Do not settle again to find which input moved which line.")
    ] = False,
) -> None:
    """Show the statement lines that moved between two versions of a day, and why. Exits with 1 if any did."""
    from makewhole.diff.differences import difference
    from makewhole.published import published

    if by_input and quick:
        raise UsageError("--by-input needs the settling that --quick leaves out. Give one of them.")
    with published(home) as views:
        found = difference(views, day, before, after)
        if found.lines and not quick and (by_input or form in ("table", "json")):
            _settle_again(views, found)
    if form == "json":
        typer.echo(as_json(asdict(found)))
    elif form == "table":
        _tell(found)
    elif by_input:
        print_rows((*_COLUMNS, "moved_usd", "moved_by"), _by_input(found, _COLUMNS), form)
    else:
        print_rows(_COLUMNS, _rows(found), form)
    if found.lines:
        raise typer.Exit(1)


def _settle_again(views: "Published", found: "Difference") -> None:
    """The lines are stored, so they are shown even if an input that they were made from is damaged."""
    from makewhole.diff.moves import add_moves

    try:
        add_moves(views, found)
    except MakewholeError as error:
        say(f"The day could not be settled again, to tell which input moved which line. {error}")


def _tell(found: "Difference") -> None:
    day, count = found.trading_day, len(found.lines)
    if found.before_version == found.after_version:
        say(f"Version {found.after_version} of {day} has none before it to compare with.")
        return
    moved = f"{how_many(count, 'line')} moved. Negative is paid." if count else "No line moved, only details."
    typer.echo(f"{day}, version {found.before_version} to {found.after_version}: {moved}\n")
    if count:
        print_rows(_COLUMNS, _rows(found))
    if recalled := _recalled({line["charge"] for line in found.lines}):
        typer.echo(f"\nBy a recalled formula, whose tariff text we do not hold: {', '.join(recalled)}.")
    if moves := _by_input(found, _COLUMNS[:3]):
        typer.echo("\nWhat moved each line, found by settling again:\n")
        print_rows((*_COLUMNS[:3], "moved_usd", "moved_by"), moves)
    typer.echo("\nWhat differs:\n" + "\n".join(f"  {printable(cause['text'])}." for cause in found.causes))


def _recalled(charges: set[str]) -> list[str]:
    from transforms.settling.catalogue import declarations

    return sorted(charges & {each.name.removesuffix("_usd") for each in declarations() if each.mark == "recalled"})


def _rows(found: "Difference") -> list[list[object]]:
    return [[line[name] for name in _COLUMNS] for line in found.lines]


def _by_input(found: "Difference", columns: Sequence[str]) -> list[list[object]]:
    return [
        [*(line[name] for name in columns), move["change_usd"], move["text"]]
        for line in found.lines
        for move in line.get("moved_by", ())
    ]
