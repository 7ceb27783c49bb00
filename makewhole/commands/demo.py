"""makewhole demo"""

import shlex

import typer

from makewhole import sample_inbox
from makewhole.commands.common import DEFAULT_HOME, HomeOption, close_with, say
from makewhole.commands.prefect_flows import PrefectOption, prefect_flows
from makewhole.show.rows import print_rows
from store.home import Home

_TOTALS = """
    SELECT charge, charge_code, sum(amount_usd) AS amount_usd FROM statement_lines
    GROUP BY ALL ORDER BY charge_code, charge
"""


def demo(home: HomeOption = DEFAULT_HOME, prefect: PrefectOption = False) -> None:
    """Settle the bundled, made-up sample and show what to try next."""
    from readers.finding import find_files
    from store.database import connect

    place = Home.at(home)
    inbox, late = sample_inbox.copy_into(place)
    with prefect_flows(place, prefect) as call:
        first = call("run", paths=[str(path) for path in find_files([inbox]) if path != late], command="demo")
        second = call("run", paths=[str(inbox)], command="demo") if first.ok else None
    close_with(first)
    if second:
        say("Then a late meter correction arrives.")
        close_with(second)
    with connect(place) as db:
        totals = db.sql(_TOTALS)
        typer.echo("\nThe made-up fleet's statement. Negative is paid to the scheduling coordinator.\n")
        print_rows(totals.columns, totals.fetchall())
    option = "" if place.root == DEFAULT_HOME.resolve() else f" --home {shlex.quote(str(home))}"
    typer.echo("\nTry next:")
    for command, what in sample_inbox.TRY_NEXT.items():
        typer.echo(f"  # {what}\n  makewhole {command}{option}")
