"""What needs a person, and deciding it."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from urllib.parse import urlencode

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from flows.worklist.decide import Dispute, decide
from makewhole.commands.decide import login
from makewhole.packet.sheets import packet as packet_of
from makewhole.workbench import asking
from makewhole.workbench.grids import Kind, Link, Row, grid
from schemas.errors import UsageError
from schemas.words import how_many
from store.publishing.worklist import NOUNS, Item, pacific_today, read_worklist

pages = Blueprint("worklist", __name__)
STATUSES = ("open", "accepted", "disputed", "resolved")
_MOST_NEWS = 3
_CAUSES = """
    SELECT trading_day, sc_id, resource_id, charge_code, arg_max(detail, abs(explained_usd)), count(*) - 1
    FROM difference_causes GROUP BY ALL
"""
_DECIDED = """
    SELECT decided_by, status, count(*), min(concat_ws(' ', trading_day, coalesce(resource_id, sc_id), charge_code))
    FROM worklist WHERE delivery > ? GROUP BY delivery, decided_by, status ORDER BY delivery DESC
"""


@pages.get("/")
def show() -> str:
    status, order, today = asking.text_of("status") or "open", asking.text_of("order") or "urgent", pacific_today()
    if status not in (*STATUSES, "all"):
        raise UsageError(f"There is no status {status}. Choose from {', '.join(STATUSES)} and all.")
    with asking.opened() as views:
        items, names = read_worklist(views.home), asking.CodeNames(views)
        causes = {tuple(key): text + f" (and {more} more)" * bool(more) for *key, text, more in views.table(_CAUSES)[1]}
        cautions = [each for each in asking.cautions(views, date.min, date.max) if not each.startswith("Refused")]
        is_compared = bool(views.values("SELECT 1 FROM compared_lines LIMIT 1"))
        deliveries = len(views.catalog.deliveries)
    shown = sorted((each for each in items if status in (each.status, "all")), key=lambda each: -each.size_usd)
    if order == "urgent":
        shown.sort(key=lambda each: _urgency(each, today))
    columns: dict[str, Kind] = {"What": "prose", "Difference, $": "total", "Due": "day", "When": "text", "Day": "day"}
    columns |= {"Whose": "text", "Status": "text", "Why": "prose", "Decided": "prose"}
    if status == "open":
        del columns["Status"]
    rows = (_row(each, names, causes.get(each.key[1:]), today, list(columns)) for each in shown)
    waiting = [each for each in items if each.status == "open"]
    differences = [each for each in waiting if each.kind == "difference"]
    ahead = [each for each in differences if each.due_on and each.due_on >= today]
    nearest = min((each.due_on for each in ahead if each.due_on), default=None)
    return render_template(
        "worklist.html",
        status=status,
        order=order,
        counts={name: sum(each.status == name for each in items) for name in STATUSES} | {"all": len(items)},
        against=_sum([each for each in differences if (each.difference_usd or 0) > 0]),
        in_favour=_sum([each for each in differences if (each.difference_usd or 0) < 0]),
        nearest=nearest and (nearest, _from_today(nearest, today), _sum([e for e in ahead if e.due_on == nearest])),
        passed=_sum([each for each in differences if each.due_on and each.due_on < today]),
        others=[how_many(n, NOUNS[k]) for k, n in Counter(e.kind for e in waiting if e.kind != "difference").items()],
        is_compared=is_compared,
        cautions=cautions,
        deliveries=deliveries,
        table=grid("work", "worklist", columns, rows),
    )


def _sum(lines: Sequence[Item]) -> tuple[Decimal, str, int]:
    return Decimal(sum(each.difference_usd or 0 for each in lines)), how_many(len(lines), "line"), len(lines)


def _urgency(item: Item, today: date) -> tuple[int, date]:
    """A refused file can hold back everything. Then come deadlines that can still be met."""
    if item.kind == "refused_file":
        return 0, today
    if item.due_on and item.due_on >= today:
        return 1, item.due_on
    return (2 if item.kind in ("held", "missing_day") or not item.due_on else 3 + (item.kind != "difference")), today


def _from_today(day: date, today: date) -> str:
    return "passed" if day < today else "today" if day == today else f"in {how_many((day - today).days, 'day')}"


def _row(item: Item, names: asking.CodeNames, cause: str | None, today: date, columns: Sequence[str]) -> Row:
    day, is_difference = item.trading_day, item.kind == "difference"
    if is_difference and day and item.charge_code is not None:
        what = Link(names(item.charge_code), asking.line_address(day, item.sc_id, item.resource_id, item.charge_code))
    else:
        parts = (NOUNS[item.kind].capitalize(), item.statement, item.charge_code and names(item.charge_code))
        held = "statement?" + urlencode({"day": day, "resource": item.resource_id or ""})
        what = Link(": ".join(str(each) for each in parts if each), held if item.kind == "held" else "files")
    is_waiting = item.status == "open"
    cells = {
        "What": what,
        "Difference, $": item.difference_usd,
        "Due": item.due_on,
        "When": _from_today(item.due_on, today) if item.due_on and is_waiting else None,
        "Day": day,
        "Whose": item.resource_id or item.sc_id,
        "Status": item.status,
        "Why": cause if is_difference else item.note,
        "Decided": decided_in_words(item) if is_difference else None,
    }
    is_near = is_waiting and item.remind_from and item.due_on and item.remind_from <= today <= item.due_on
    return Row([cells[name] for name in columns], "differs" if is_near else "", as_seen(item))


def decided_in_words(item: Item) -> str | None:
    when = f"{item.decided_at:%Y-%m-%d %H:%M}" if isinstance(item.decided_at, datetime) else None
    who = ", ".join(filter(None, (item.decided_by, when, item.dispute_id and f"dispute {item.dispute_id}")))
    return ": ".join(filter(None, (who, item.note))) or None


def as_seen(item: Item) -> str | None:
    """A line as the page shows it, so that `decide` notices if it has changed since. None if it cannot be decided."""
    if item.kind != "difference" or item.status == "resolved":
        return None
    return json.dumps([*item.key[1:], item.difference_usd, item.status, item.delivery, item.dispute_id], default=str)


def _chosen() -> list[Item]:
    try:
        lines = [
            Item(
                "difference",
                date.fromisoformat(day),
                sc_id and str(sc_id),
                resource_id and str(resource_id),
                int(code),
                Decimal(usd),
                status=status,
                delivery=delivery,
                dispute_id=dispute_id,
            )
            for day, sc_id, resource_id, code, usd, status, delivery, dispute_id in map(
                json.loads, dict.fromkeys(request.form.getlist("line"))
            )
        ]
    except (ValueError, TypeError, ArithmeticError):
        raise UsageError("Those are no lines of the worklist. Load it again, and tick them there.") from None
    if not lines:
        raise UsageError("No line is ticked. Go back, and tick at least one.")
    return lines


@pages.post("/decide")
def record() -> ResponseReturnValue:
    lines, decision = _chosen(), request.form["decision"]
    if decision not in ("accept", "reopen", "dispute"):
        raise UsageError(f"{decision} is no decision. Choose accept, reopen or dispute.")
    dispute = Dispute(asking.text_of("dispute_id"), asking.day_of("filed_on"), asking.text_of("outcome") or "filed")
    with asking.locked_soon():
        decided = decide(
            asking.folder(),
            dispute if decision == "dispute" else "accept" if decision == "accept" else "reopen",
            lines,
            asking.text_of("note"),
            asking.text_of("by") or login(),
        )
    now = [f"{how_many(n, 'line')} now {status}" for status, n in Counter(e.status for e in decided.changed).items()]
    flash(f"Stored: {', '.join(now) or 'no status changed'}. `makewhole withdraw {decided.delivery}` takes it back.")
    page = url_for("line.show" if request.form.get("page") == "line" else "worklist.show")
    return redirect(f"{page}?{urlencode(list(request.args.items()))}", 303)


@pages.post("/packet")
def packet() -> Response:
    lines = [(e.trading_day or date.min, e.resource_id or e.sc_id or "", e.charge_code or 0) for e in _chosen()]
    with asking.opened() as views:
        return asking.download(packet_of(views, lines), f"dispute_packet_{min(lines)[0]}.xlsx")


@pages.get("/news")
def news() -> ResponseReturnValue:
    """Open pages ask, so that each person learns of what a colleague has decided, or a run has published."""
    if request.args.get("stamp") == str(asking.published_stamp()):
        return {"news": None}
    with asking.opened() as views:
        found = views.table(_DECIDED, request.args.get("deliveries", 2**31, int))[1]
    told = [
        f"{by or 'Someone'} has made {first}{f' and {count - 1:,} more' * (count > 1)} {status}."
        for by, status, count, first in found[:_MOST_NEWS]
    ]
    return {"news": " ".join(told) or "New results have been published."}
