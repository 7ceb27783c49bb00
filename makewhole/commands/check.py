"""makewhole check"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from makewhole.commands import reading_options as reading
from makewhole.commands.common import DEFAULT_HOME, HomeOption, say
from makewhole.show.text import printable
from schemas.errors import UsageError
from schemas.words import how_many
from store.home import Home

if TYPE_CHECKING:
    from schemas.settings.model import ReadingSettings


def check(
    file: Annotated[
        list[Path],
        typer.Argument(exists=True, metavar="PATH...", help="CSV, XLSX, Parquet, XML or ZIP files, or folders."),
    ],
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table that it holds; of several, the one to print.")
    ] = None,
    home: HomeOption = DEFAULT_HOME,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    hour_ending: reading.HourEnding = None,
    repeated_hour: reading.RepeatedHour = None,
    encoding: reading.Encoding = None,
) -> None:
    """Validate files. Of one, print its rows as CSV; of several, say what is still needed. Nothing is stored."""
    from flows.running.home_rules import rules_of_settings

    settings = reading.reading_settings(home, date_order, decimal_mark, hour_ending, repeated_hour, encoding)
    with rules_of_settings(Home.at(home), inboxes=file):
        if len(file) == 1 and not file[0].is_dir():
            _check_one(file[0], settings, table, home)
        elif table:
            raise UsageError("--table is for one file. Name each file after its table, or describe it in a layout.")
        else:
            _check_several(file, settings, home)


def _check_one(file: Path, settings: "ReadingSettings", table: str | None, home: Path) -> None:
    import polars as pl

    from makewhole.first_steps.checking import drafts_text
    from readers.files import read_file
    from readers.reading import Refusal
    from schemas.calendar import PACIFIC

    try:
        readings = read_file(file, settings, table)
    except Refusal as refusal:
        for text in (str(refusal), *drafts_text([refusal], settings, home)):
            say(text)
        raise typer.Exit(1) from None
    wanted = [each for each in readings if table in (None, each.table.name)]
    if not wanted:
        raise UsageError(f"{file} holds {', '.join(each.table.name for each in readings)}, and not {table}.")
    for each in wanted:
        if len(wanted) > 1:
            sys.stdout.write(f"# {each.table.name}\n")
        rows = each.rows.select(list(each.table.columns)).with_columns(
            pl.col(pl.Datetime).dt.convert_time_zone(PACIFIC)
        )
        sys.stdout.write(rows.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%.f%:z"))
        for warning in each.warnings:
            say(f"Warning: {warning}")
        say(f"{file}: {how_many(rows.height, 'valid row')} of {each.table.name}.")


def _check_several(paths: Sequence[Path], settings: "ReadingSettings", home: Path) -> None:
    from makewhole.first_steps.checking import check_files

    checked = check_files(paths, settings, home)
    for text in checked.messages:
        say(text)
    for line in checked.lines:
        typer.echo(printable(line))
    if checked.refused:
        raise typer.Exit(1)
