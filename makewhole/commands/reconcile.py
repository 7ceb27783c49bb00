"""makewhole reconcile"""

from pathlib import Path
from typing import Annotated

import typer

from makewhole.commands import reading_options as reading
from makewhole.commands.common import DEFAULT_HOME, FormatOption, HomeOption, output_file, say, warn_if_stale
from makewhole.show.rows import print_rows
from schemas.errors import UsageError
from store.home import Home

_DIFFERENCES = """
    SELECT trading_day, sc_id, resource_id, charge_code, charge, kind, our_usd, iso_usd, difference_usd, note
    FROM reconciliation WHERE list_contains(?, trading_day) ORDER BY abs(difference_usd) DESC, 1, 2, 3, 4
"""


def reconcile(
    file: Annotated[
        Path,
        typer.Argument(
            exists=True, dir_okay=False, help="CSV or XLSX of trading_day, resource_id, charge_code, amount_usd."
        ),
    ],
    tolerance: Annotated[
        float, typer.Option(min=0, max=1e9, metavar="USD", help="Differences up to this are not listed.")
    ] = 0.01,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a dispute sheet, .xlsx or .csv.")] = None,
    form: FormatOption = "table",
    home: HomeOption = DEFAULT_HOME,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    encoding: reading.Encoding = None,
) -> None:
    """Compare the ISO's statement with ours, largest differences first. Exits with 1 if there are any."""
    from flows.reconcile import store_statement
    from makewhole.dispute_sheet import write_dispute_sheet
    from makewhole.published import published

    if out and output_file(out, ".xlsx", ".csv").resolve() == file.resolve():
        raise UsageError(f"--out would overwrite {file}. Name another file.")
    settings = reading.reading_settings(home, date_order, decimal_mark, encoding=encoding)
    days, notes = store_statement(Home.existing(home), file, settings, tolerance)
    with published(home) as views:
        names, rows = views.table(_DIFFERENCES, days)
        if out:
            write_dispute_sheet(views, days, out)
    if rows or form != "table":
        print_rows(names, rows, form)
    for note in notes:
        say(f"Note: {note}")
    warn_if_stale(views.home, days[0], days[-1])
    found = (
        f"{len(rows):,} difference{'s' * (len(rows) != 1)}, kept in the view reconciliation"
        if rows
        else "no difference"
    )
    say(f"{len(days):,} day{'s' * (len(days) != 1)} compared: {found}.{f' Wrote {out}.' if out else ''}")
    if rows:
        raise typer.Exit(1)
