"""Options that decide what a file leaves ambiguous. Every command that reads files takes them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from schemas.settings.model import ReadingSettings

_PANEL = "Where a file is ambiguous"

DateOrder = Annotated[
    Literal["mdy", "dmy"] | None,
    typer.Option("--date-order", help="Whether 01/02/2024 is in January or in February.", rich_help_panel=_PANEL),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    typer.Option("--decimal-mark", help="With comma, 1,250 is one and a quarter.", rich_help_panel=_PANEL),
]
HourEnding = Annotated[
    Literal["oasis", "sequential"] | None,
    typer.Option(
        "--hour-ending",
        help="How a clock-change day counts its hours: 1, 2, 25, 3 ... as in OASIS, or straight through.",
        rich_help_panel=_PANEL,
    ),
]
RepeatedHour = Annotated[
    Literal["first", "second"] | None,
    typer.Option(
        "--repeated-hour", help="Which 01:30 is meant on the long day, if a file has only one.", rich_help_panel=_PANEL
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="NAME", help="The code page of files that are not Unicode.", rich_help_panel=_PANEL
    ),
]


def reading_settings(
    home: Path,
    date_order: DateOrder = None,
    decimal_mark: DecimalMark = None,
    hour_ending: HourEnding = None,
    repeated_hour: RepeatedHour = None,
    encoding: Encoding = None,
) -> "ReadingSettings":
    """The flags that were given, over the `[reading]` section of the home's settings."""
    from schemas.settings.model import load_settings, reading_settings_of

    flags = {
        "date_order": date_order,
        "decimal_mark": decimal_mark,
        "hour_ending": hour_ending,
        "repeated_hour": repeated_hour,
        "encoding": encoding,
    }
    given = {name: flag for name, flag in flags.items() if flag}
    of_home = load_settings(home).reading
    chosen = reading_settings_of(of_home.model_dump(exclude={"layouts"}) | given)
    return chosen.model_copy(update={"layouts": of_home.layouts})
