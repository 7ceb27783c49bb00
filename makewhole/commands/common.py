"""What all commands share: the home option, and the way they speak."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_HOME = Path("makewhole-home")

HomeOption = Annotated[
    Path, typer.Option("--home", envvar="MAKEWHOLE_HOME", metavar="DIR", help="The folder that holds the data.")
]


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text} is not a day. Write it as YYYY-MM-DD, such as 2016-07-12.") from None


DayArgument = Annotated[date, typer.Argument(parser=parse_day, metavar="DAY", help="A trading day, as YYYY-MM-DD.")]
LastDayArgument = Annotated[
    date | None, typer.Argument(parser=parse_day, metavar="[LAST_DAY]", help="The last day of a range, included.")
]

_CONTROL_CHARACTERS = {code: "\ufffd" for code in (*range(0x20), *range(0x7F, 0xA0)) if chr(code) not in "\n\t"}


def printable(text: str) -> str:
    """Users' text, made unable to steer the terminal."""
    return text.translate(_CONTROL_CHARACTERS)


def say(text: str) -> None:
    """A message for the user. Results go to standard output; this goes to standard error."""
    typer.echo(printable(text), err=True)
