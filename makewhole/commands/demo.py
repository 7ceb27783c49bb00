"""makewhole demo"""

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, close_with, say
from makewhole.commands.prefect_flows import PrefectOption, prefect_flows
from makewhole.first_steps import sample_inbox
from makewhole.show.rows import print_rows
from schemas.settings.local_paths import for_shell
from store.home import Home

_TOTALS = """
    SELECT charge, charge_code, sum(amount_usd) AS amount_usd FROM statement_lines WHERE year(trading_day) = 2026
    GROUP BY ALL ORDER BY charge_code, charge
"""
_CAUSES = """
    SELECT resource_id, charge_code, explained_usd AS difference_usd, kind, matter FROM difference_causes
    ORDER BY abs(explained_usd) DESC
"""


def demo(home: HomeOption = DEFAULT_HOME, prefect: PrefectOption = False) -> None:
    """Settle the bundled, made-up sample and show what to try next."""
    from makewhole.published import published
    from readers.discovery import find_files

    place = Home.at(home)
    inbox, late = sample_inbox.copy_into(place)
    with prefect_flows(place, prefect) as call:
        first = call("run", paths=[str(path) for path in find_files([inbox]) if path not in late], command="demo")
        second = call("run", paths=[str(inbox)], command="demo") if first.ok else None
    close_with(first)
    if second:
        say("Then late meter corrections arrive, and a statement of the ISO's.")
        close_with(second)
    with published(home) as views:
        typer.echo("\nA made-up portfolio's statement for 26 to 28 August 2026. Negative is paid to its coordinator.\n")
        print_rows(*views.table(_TOTALS))
        typer.echo("\nWhere the ISO's made-up statement of 27 August differs. Positive is against the coordinator.\n")
        print_rows(*views.table(_CAUSES))
    typer.echo("\nThe home also holds a small made-up market, for 26 to 28 July 2016.")
    option = "" if place.root == DEFAULT_HOME.resolve() else f" --home {for_shell(home)}"
    typer.echo("\nTry next:")
    for command, what in sample_inbox.TRY_NEXT.items():
        typer.echo(f"  # {what}\n  makewhole {command}{option}")
