"""makewhole close"""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, output_file, say
from makewhole.show.text import usd
from schemas.errors import MakewholeError, UsageError

if TYPE_CHECKING:
    from flows.closing.close import Closed
    from makewhole.published import Published


def _parse_month(text: str) -> date:
    try:
        return date.fromisoformat(text if text[7:] == "-01" else f"{text}-01")
    except ValueError:
        raise typer.BadParameter(f"{text} is not a month. Write it as YYYY-MM, such as 2026-10.") from None


def close(
    month: Annotated[date, typer.Argument(parser=_parse_month, metavar="MONTH", help="The month, as YYYY-MM.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the journal, as .csv or .xlsx.")] = None,
    parties: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a workbook for each party in shares to this folder.")
    ] = None,
    first: Annotated[bool, typer.Option("--first", help="The books begin here: never book an earlier month.")] = False,
    reopen: Annotated[bool, typer.Option("--reopen", help="Instead, take the last close out of the books.")] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Freeze what a month books, with the changes to earlier months, and write its journal."""
    from flows.closing.close import close_month, reopen_month
    from makewhole.published import published

    if reopen and (out or parties or first):
        raise UsageError("--reopen goes alone. Reopen the month, and then close it again with the other options.")
    if out:
        output_file(out, ".csv", ".xlsx")
    if parties and parties.exists() and not parties.is_dir():
        raise UsageError(f"--parties {parties} is a file. Name a folder.")
    if reopen:
        reopen_month(home, month)
        say(f"Reopened {month:%Y-%m}. If its journal was posted, reverse that before you post the next.")
        return
    closed = close_month(home, month, first)
    _tell(closed)
    with published(home) as views:
        if (closed.by_basis or closed.adjustments) and not (
            views.has("closes") and views.values("FROM closes WHERE month = ? LIMIT 1", month)
        ):
            raise MakewholeError("The close is stored, and not yet published. `makewhole run` publishes it.")
        _write(views, month, out, parties)


def _tell(closed: "Closed") -> None:
    month, parts = f"{closed.month:%Y-%m}", ", ".join(f"{basis} {usd(each)}" for basis, each in closed.by_basis.items())
    say(f"Closed {month}." if closed.is_new else f"{month} was closed already, and nothing changed.")
    total = sum(closed.by_basis.values(), Decimal())
    say(f"It books {usd(abs(total))} {'paid' if total < 0 else 'charged'}{f' ({parts})' * bool(parts)}.")
    for earlier, amount in closed.adjustments.items():
        say(f"Prior-period adjustment of {earlier:%Y-%m}: {usd(abs(amount))} {'paid' if amount < 0 else 'charged'}.")
    for gap in closed.gaps:
        say(f"Warning: {gap}")
    if closed.gaps:
        say("The next close books whatever comes later.")


def _write(views: "Published", month: date, out: Path | None, parties: Path | None) -> None:
    from makewhole import books

    if codes := books.unmapped_codes(views, month):
        say(
            f"Warning: the journal puts {', '.join(map(str, codes))} in the account Suspense. Give each code a row in "
            "accounts, run that file, and write the journal again with this command."
        )
    if out:
        out.write_bytes((books.journal_csv if out.suffix.lower() == ".csv" else books.journal_workbook)(views, month))
        say(f"Wrote {out}.")
    if parties:
        workbooks = books.party_workbooks(views, month)
        for party, name in books.file_names(list(workbooks), month).items():
            parties.mkdir(parents=True, exist_ok=True)
            (parties / name).write_bytes(workbooks[party])
            say(f"Wrote {parties / name}.")
        if not workbooks:
            say(f"No party has a share of {month:%Y-%m}. Give them in shares.")
