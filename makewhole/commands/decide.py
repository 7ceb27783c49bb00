"""makewhole decide"""

import getpass
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal

import typer

from makewhole.commands.common import DEFAULT_HOME, DayArgument, HomeOption, LastDayArgument, day_span, parse_day, say
from makewhole.show.rows import print_rows
from schemas.errors import UsageError, did_you_mean
from schemas.words import how_many
from store.home import Home

_SHOWN = ("trading_day", "sc_id", "resource_id", "charge_code", "difference_usd", "due_on", "status", "dispute_id")
DisputeStatus = Literal["filed", "accepted", "denied", "withdrawn"]


def decide(
    decision: Annotated[
        Literal["accept", "reopen", "dispute"], typer.Argument(metavar="DECISION", help="accept, reopen or dispute.")
    ],
    day: DayArgument,
    last_day: LastDayArgument = None,
    resource: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")] = None,
    code: Annotated[list[int] | None, typer.Option(metavar="N", help="Only this charge code; may be repeated.")] = None,
    sc: Annotated[str | None, typer.Option(metavar="ID", help="Only this scheduling coordinator.")] = None,
    up_to: Annotated[
        float | None, typer.Option(min=0, max=1e9, metavar="USD", help="Only differences up to this size.")
    ] = None,
    standing: Annotated[
        bool, typer.Option("--standing", help="A rule for one code, which also covers lines that are yet to come.")
    ] = False,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Why.")] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who decides; by default your login.")] = None,
    dispute_id: Annotated[str | None, typer.Option("--id", metavar="ID", help="CAISO's name for the dispute.")] = None,
    filed_on: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="When it was filed; by default today.")
    ] = None,
    status: Annotated[DisputeStatus | None, typer.Option(help="What became of a dispute that was filed.")] = None,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Accept the differences of some days, reopen them, or record that they are disputed."""
    from flows.worklist import decide as deciding
    from store.publishing.worklist import pacific_today, read_worklist
    from store.publishing.worklist import standing as where_it_stands

    place, (first, last) = Home.existing(home), day_span(day, last_day)
    if decision != "dispute" and (dispute_id or filed_on or status):
        raise UsageError("--id, --filed-on and --status belong to `makewhole decide dispute`.")
    what = deciding.Dispute(dispute_id, filed_on, status or "filed") if decision == "dispute" else decision
    if standing:
        if not (last_day and code) or code[1:] or (resource or [])[1:] or (decision == "accept" and up_to is None):
            raise UsageError(
                "A standing rule needs LAST_DAY, one --code, at most one --resource, and to accept, --up-to."
            )
        rule = deciding.StandingRule(first, last, code[0], resource[0] if resource else None, sc, up_to)
        decided = deciding.decide(home, what, rule, note, by or login())
    else:
        lines = [each for each in deciding.differences(home) if each.trading_day and first <= each.trading_day <= last]
        there_are = {each.resource_id for each in lines if each.resource_id}
        for name in (name for name in resource or () if name not in there_are):
            raise UsageError(f"--resource {name}: it has no difference on those days.{did_you_mean(name, there_are)}")
        chosen = [
            each
            for each in lines
            if (not resource or each.resource_id in resource)
            and (not code or each.charge_code in code)
            and sc in (None, each.sc_id)
            and (up_to is None or float(each.size_usd) <= up_to)
        ]
        wanted = ("accepted", "disputed") if decision == "reopen" else ("open",)
        fitting = [e for e in chosen if (e.dispute_id if status not in (None, "filed") else e.status in wanted)]
        if len(chosen) == 1 and chosen[0].status != "resolved" and decision != "reopen" and not fitting:
            fitting = chosen * (decision == "accept" or chosen[0].status == "accepted")  # a change of mind
        if not fitting:
            found = ", ".join(f"{each.subject} is {each.status}" for each in chosen[:3]) or "no difference fits"
            raise UsageError(f"There is nothing to {decision}: {found}. The view worklist has the lines.")
        decided = deciding.decide(home, what, fitting, note, by or login())
    if decided.changed:
        print_rows(_SHOWN, [[getattr(each, name) for name in _SHOWN] for each in decided.changed])
    undo = f"To take it back: makewhole withdraw {decided.delivery}"
    say(f"Stored; the status of {how_many(len(decided.changed), 'line')} changed. {undo}")
    say(where_it_stands(read_worklist(place, only_open=True), pacific_today()))


def login() -> str | None:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return None
