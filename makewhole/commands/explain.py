"""makewhole explain"""

import shutil
import sys
from dataclasses import asdict
from typing import Annotated, Literal

import typer

from makewhole.commands.common import DEFAULT_HOME, DayArgument, HomeOption, say, warn_if_stale
from makewhole.show.rows import as_json
from schemas.errors import UsageError


def explain(
    resource: Annotated[
        str, typer.Argument(metavar="RESOURCE", help="A resource; or a coordinator, for its own charges.")
    ],
    day: DayArgument,
    form: Annotated[Literal["text", "json"], typer.Option("--format", help="How to print it.")] = "text",
    every_range: Annotated[
        bool, typer.Option("--all", help="Show everything, and fold only intervals that are exactly alike.")
    ] = False,
    at: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="Show one interval as a tree of determinants, down to the input rows."),
    ] = None,
    determinant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show the tree below this one, for the day or --at a time.")
    ] = None,
    home: HomeOption = DEFAULT_HOME,
    charge: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this charge, by name or code; may be repeated.")
    ] = None,
    hour: Annotated[
        list[str] | None,
        typer.Option(metavar="HE", help="Only this hour ending, or a range such as 17-19; may be repeated."),
    ] = None,
) -> None:
    """Show how each amount of a day came about, with its tariff section and its input rows."""
    from flows.running.home_rules import rules_of_day
    from makewhole.explain import explanation, layout, tree
    from makewhole.published import published

    if (at or determinant) and (charge or hour):
        raise UsageError("--charge and --hour narrow the whole day's lines. For a tree, use --determinant NAME.")
    width = min(max(shutil.get_terminal_size((120, 0)).columns, 80), 140)
    with published(home) as views, rules_of_day(views.catalog, day):
        told: tree.Tree | explanation.Explanation
        if at or determinant:
            told = tree.explain_tree(views, resource, day, at, determinant)
            text = tree.as_text(told, width)
        else:
            told = explanation.explain(views, resource, day, every_range, charge or (), hour or (), form == "json")
            text = layout.as_text(told, width)
    sys.stdout.write(as_json(asdict(told)) + "\n" if form == "json" else text)
    for note in told.notes:
        say(note)
    warn_if_stale(views.home, day, day)
