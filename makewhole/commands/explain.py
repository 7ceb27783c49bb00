"""makewhole explain"""

import shutil
import sys
from dataclasses import asdict
from typing import Annotated, Literal

import typer

from makewhole.commands.common import DEFAULT_HOME, DayArgument, HomeOption, warn_if_stale
from makewhole.show.rows import as_json


def explain(
    resource: Annotated[
        str, typer.Argument(metavar="RESOURCE", help="A resource; or a coordinator, for its allocations.")
    ],
    day: DayArgument,
    form: Annotated[Literal["text", "json"], typer.Option("--format", help="How to print it.")] = "text",
    every_range: Annotated[
        bool, typer.Option("--all", help="Show everything, and fold only intervals that are exactly alike.")
    ] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Show how each amount of a day came about, with its tariff section and its input rows."""
    from makewhole.explain import explanation, layout
    from makewhole.published import published

    with published(home) as views:
        told = explanation.explain(views, resource, day, every_range)
    width = min(max(shutil.get_terminal_size((120, 0)).columns, 80), 140)
    sys.stdout.write(as_json(asdict(told)) + "\n" if form == "json" else layout.as_text(told, width))
    warn_if_stale(views.home, day, day)
