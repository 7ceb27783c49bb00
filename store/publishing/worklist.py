"""Reading the published worklist, and saying where it stands. This imports nothing slow."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import duckdb

from schemas.errors import MakewholeError
from schemas.words import how_many
from store.home import Home
from store.publishing.database import connect

NOUNS = {
    "difference": "difference",
    "held": "hold",
    "refused_file": "refused file",
    "missing_day": "missing day",
    "overdue_statement": "overdue statement",
}


@dataclass(frozen=True)
class Item:
    """A row of the view `worklist`."""

    kind: str
    trading_day: date | None = None
    sc_id: str | None = None
    resource_id: str | None = None
    charge_code: int | None = None
    difference_usd: Decimal | None = None
    due_on: date | None = None
    status: str = "open"
    statement: str | None = None
    remind_from: date | None = None
    note: str | None = None
    dispute_id: str | None = None
    decided_by: str | None = None
    decided_at: datetime | None = None
    delivery: int | None = None

    @property
    def key(self) -> tuple[object, ...]:
        """What it is about, which stays the same whatever becomes of it."""
        return self.kind, self.trading_day, self.sc_id, self.resource_id, self.charge_code

    @property
    def size_usd(self) -> Decimal:
        return abs(self.difference_usd or Decimal(0))

    @property
    def subject(self) -> str:
        return " ".join(str(p) for p in (self.trading_day, self.resource_id or self.sc_id, self.charge_code) if p)


def pacific_today() -> date:
    return datetime.now(ZoneInfo("America/Los_Angeles")).date()


def read_worklist(home: Home, *, only_open: bool = False) -> list[Item]:
    """Refused files are taken from the catalog, since a run that refuses one may publish nothing."""
    catalog, columns = home.catalog(), ", ".join(each.name for each in fields(Item))
    sql = f"SELECT {columns} FROM worklist WHERE kind <> 'refused_file'" + " AND status = 'open'" * only_open
    rows = _rows(home, sql) if catalog.published else []
    refused = dict.fromkeys(each.message for each in catalog.refused.values())
    return [*(Item(*row) for row in rows), *(Item("refused_file", note=text) for text in refused)]


def other_errors(home: Home) -> list[Item]:
    """The errors among the findings that hold no resource, and so have no row of their own on the worklist."""
    sql = """
        SELECT trading_day, resource_id, message FROM findings ANTI JOIN held USING (trading_day, resource_id)
        WHERE severity = 'error' AND code <> 'file_refused'
    """
    rows = _rows(home, sql) if home.catalog().published else []
    return [Item("error", day, resource_id=name, note=text) for day, name, text in rows]


def standing(items: Sequence[Item], today: date) -> str:
    """The counts, the dollars and the nearest deadline of what is open."""
    waiting = [each for each in items if each.status == "open"]
    counts, usd = Counter(each.kind for each in waiting), sum(each.size_usd for each in waiting)
    parts = [
        how_many(counts[kind], noun) + f" (${usd:,.2f})" * (kind == "difference")
        for kind, noun in NOUNS.items()
        if counts[kind]
    ]
    ahead = [each.due_on for each in waiting if each.remind_from and each.due_on and each.due_on >= today]
    nearest = f" The nearest deadline is {min(ahead)}{', today' * (min(ahead) == today)}." if ahead else ""
    return f"Open on the worklist: {', '.join(parts) or 'nothing'}.{nearest}"


def reminders(home: Home, today: date | None = None) -> list[str]:
    """A sentence for each deadline that is near, and one for all that have passed."""
    today = today or pacific_today()
    rows = _rows(home, "SELECT dispute_by, remind_from, message, lines, open_usd FROM dispute_reminders ORDER BY 1")
    said = [message for due_on, since, message, *_ in rows if since <= today <= due_on]
    if passed := [(due_on, lines, usd) for due_on, _, _, lines, usd in rows if due_on < today]:
        days, lines, usd = zip(*passed, strict=True)
        said.append(
            f"The deadline has passed for {how_many(sum(lines), 'open line')}, of ${sum(usd):,.2f}, "
            f"{'at the latest ' * (len(days) > 1)}on {days[-1]}. `makewhole decide` closes a line."
        )
    return said


def _rows(home: Home, sql: str) -> list[tuple[Any, ...]]:
    with connect(home) as db:
        try:
            if not db.execute("FROM duckdb_views() WHERE view_name = 'worklist'").fetchall():
                raise MakewholeError("An earlier release published no worklist. `makewhole run` publishes it.")
            return db.execute(sql).fetchall()
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise MakewholeError(f"{str(error).splitlines()[0]}. `makewhole run` publishes afresh.") from None
