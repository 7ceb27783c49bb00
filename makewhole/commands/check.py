"""makewhole check"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from makewhole.commands import reading_options as reading
from makewhole.commands.common import DEFAULT_HOME, HomeOption, say
from schemas.errors import UsageError


def check(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A CSV, XLSX, Parquet, XML or ZIP file.")],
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
    """Validate one file and print its rows as CSV in standard form. Nothing is stored."""
    import polars as pl

    from readers.files import read_file
    from schemas.calendar import PACIFIC

    settings = reading.reading_settings(home, date_order, decimal_mark, hour_ending, repeated_hour, encoding)
    readings = read_file(file, settings, table)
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
        say(f"{file}: {rows.height:,} valid row{'s' * (rows.height != 1)} of {each.table.name}.")
