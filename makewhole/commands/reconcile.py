"""makewhole reconcile"""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.running.summary import counted
from makewhole.commands import reading_options as reading
from makewhole.commands.common import (
    DEFAULT_HOME,
    FormatOption,
    HomeOption,
    output_file,
    parse_day,
    say,
    warn_if_stale,
)
from makewhole.show.rows import Format, print_rows
from schemas.errors import UsageError, did_you_mean
from store.home import Home

if TYPE_CHECKING:
    from makewhole.packet.choice import Choice

_OF_A_LINE = "trading_day, sc_id, resource_id, charge_code, charge, kind, our_usd, iso_usd, difference_usd, note"
_FOR_PROGRAMS = f"""
    SELECT {_OF_A_LINE}, statement, dispute_by, causes, unexplained_usd, checked, counts_as, matter, why
    FROM lines WHERE kind <> 'matches'
"""
_FOR_READERS = f"SELECT {_OF_A_LINE}, dispute_by, matter, unexplained_usd FROM lines WHERE differs"
_NAMES = """
    SELECT resource_id FROM resources UNION SELECT coalesce(resource_id, sc_id, '') FROM compared_lines
    UNION SELECT sc_id FROM resources
"""
_STATUSES = ("open", "disputed", "accepted")
_MOST_MATTERS = 20
_TOTALS = "SELECT count(*), coalesce(sum(abs(unexplained_usd)), 0) FROM lines WHERE differs"
_TOO_LATE = "SELECT count(*), max(dispute_by) FROM lines WHERE differs AND dispute_by < current_date"
_TRUE_UPS = "SELECT count(*), sum(true_up_usd) FROM lines WHERE counts_as = 'true_up'"
_ONLY_QUANTITY = """
    SELECT count(*), string_agg(DISTINCT charge_code, ', ' ORDER BY charge_code)
    FROM lines WHERE our_quantity IS NOT NULL
"""
_NOT_CHECKED = """
    SELECT note, count(*), sum(iso_usd), string_agg(DISTINCT charge_code, ', ' ORDER BY charge_code)
    FROM lines WHERE NOT checked AND kind <> 'matches' GROUP BY note ORDER BY note
"""

FileArgument = Annotated[
    Path | None,
    typer.Argument(
        exists=True,
        help="CSV or XLSX of trading_day, resource_id, charge_code, amount_usd, or a folder of them. Without it, the "
        "statements stored.",
    ),
]
Tolerance = Annotated[
    float | None, typer.Option(min=0, max=1e9, metavar="USD", help="Differences up to this match; by default 0.01.")
]
Percent = Annotated[
    float | None, typer.Option(min=0, max=100, metavar="N", help="So do those up to this share of the ISO's amount.")
]
Codes = Annotated[
    list[int] | None, typer.Option(min=0, max=999_999, metavar="N", help="Only this charge code; may be repeated.")
]
Days = Annotated[
    list[date] | None, typer.Option(parser=parse_day, metavar="DAY", help="Only this trading day; may be repeated.")
]
Resources = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Only this resource, or this coordinator's own lines; may be repeated."),
]
Statuses = Annotated[
    list[str] | None,
    typer.Option(
        metavar="WORD",
        help="Only differences that are open, disputed or accepted; may be repeated. Without it, a packet has all but "
        "the accepted.",
    ),
]


def reconcile(
    file: FileArgument = None,
    tolerance: Tolerance = None,
    tolerance_percent: Percent = None,
    code: Codes = None,
    day: Days = None,
    resource: Resources = None,
    status: Statuses = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a dispute packet as .xlsx, or its first sheet as .csv.")
    ] = None,
    form: FormatOption = "table",
    home: HomeOption = DEFAULT_HOME,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    encoding: reading.Encoding = None,
) -> None:
    """Compare the ISO's statement with ours, and say why lines differ. Exits with 1 if any do."""
    from flows.reconcile import compare_stored, store_statement
    from flows.running.home_rules import rules_of_last_run
    from makewhole.packet.choice import Choice, lines_with_status
    from makewhole.published import published

    if out and output_file(out, ".xlsx", ".csv").resolve() == (file and file.resolve()):
        raise UsageError(f"--out would overwrite {file}. Name another file.")
    if not file and (tolerance, tolerance_percent) != (None, None):
        raise UsageError("A tolerance is stored with a statement, so give the statement's file too.")
    if unknown := next((each for each in status or () if each not in _STATUSES), None):
        raise UsageError(f"--status {unknown}: give one of {', '.join(_STATUSES)}.")
    place, settings = Home.existing(home), reading.reading_settings(home, date_order, decimal_mark, encoding=encoding)
    with rules_of_last_run(place.catalog()):
        if file:
            days, notes = store_statement(place, file, settings, tolerance, tolerance_percent, only_read=bool(out))
        else:
            days, notes = compare_stored(place, only_read=bool(out))
    if missing := sorted({*(day or ())} - {*days}):
        raise UsageError(f"--day {missing[0]}: {file or 'the home'} has no statement of that day.")
    days = sorted({*(day or days)})
    with published(home) as views, rules_of_last_run(views.catalog):
        known = views.values(_NAMES)
        if unknown := next((each for each in resource or () if each not in known), None):
            raise UsageError(f"--resource {unknown}: there is no such resource.{did_you_mean(unknown, known)}")
        choice = Choice(views, days, code or [], resource or [], lines_with_status(views, status) if status else None)
        if out:
            from makewhole.packet.sheets import write_dispute_sheet

            accepted = [] if status else lines_with_status(views, ["accepted"])
            write_dispute_sheet(replace(choice, without=accepted), out)
            if count := len(replace(choice, only=accepted).table("FROM lines")[1]) if accepted else 0:
                notes = [
                    *notes,
                    f"the packet leaves out accepted differences, {count:,} in all. --status chooses others.",
                ]
        needs_a_look = _show(choice, form, notes, out)
    if needs_a_look:
        raise typer.Exit(1)


def _show(choice: "Choice", form: Format, notes: list[str], out: Path | None) -> bool:
    """Whether anything differs, or a day or all of it could not be compared."""
    from makewhole.packet.choice import LARGEST_FIRST
    from makewhole.packet.matters import matters_of
    from transforms.disputes.comparing.lines import NO_DAY

    names, rows = choice.table(f"{_FOR_READERS if form == 'table' else _FOR_PROGRAMS} {LARGEST_FIRST}")
    if rows or form != "table":
        print_rows(names, rows, form)
    matters = matters_of(choice) if form == "table" else []
    for matter in matters[:_MOST_MATTERS]:
        say(f"{matter.trading_day}, {matter.matter} ({matter.difference_usd:,.2f}). {matter.cause}")
    if matters[_MOST_MATTERS:]:
        say(f"The view difference_causes has these and {counted(len(matters) - _MOST_MATTERS, 'smaller matter')}.")
    for note in notes:
        say(f"Note: {note}")
    warn_if_stale(choice.views.home, choice.days[0], choice.days[-1])
    seen = {code for (code,) in choice.table("SELECT DISTINCT charge_code FROM lines")[1]}
    for code in (each for each in choice.codes if each not in seen):
        say(f"Note: neither side has a line of code {code}.")
    not_checked = choice.table(_NOT_CHECKED)[1]
    for why, count, usd, codes in not_checked:
        say(f"Not checked: {counted(count, 'line')} of the ISO's, {usd:,.2f} in all, under {codes}: {why}.")
    [(count, codes)] = choice.table(_ONLY_QUANTITY)[1]
    if count:
        say(f"Only the quantity was checked of {counted(count, 'line')} under {codes}, for want of a rate.")
    [(count, usd)] = choice.table(_TRUE_UPS)[1]
    if count:
        say(f"True-ups: {counted(count, 'line')} moved by {usd:,.2f} after the statement. That is due on the next one.")
    [(count, last_day)] = choice.table(_TOO_LATE)[1]
    if count:
        say(f"Note: the deadline to dispute {counted(count, 'line')} has passed, at the latest on {last_day}.")
    [(count, unexplained_usd)] = choice.table(_TOTALS)[1]
    found = f"{counted(count, 'difference')}, kept in the view reconciliation; ${unexplained_usd:,.2f} is unexplained"
    wrote = f" Wrote {out}." if out else ""
    if not seen and not (choice.codes or choice.resources or choice.only is not None):
        say(f"No line could be compared.{wrote}")
        return True
    say(f"{counted(len(choice.days), 'day')} compared: {found if count else 'no difference'}.{wrote}")
    return bool(count) or any(why == NO_DAY for why, *_ in not_checked)
