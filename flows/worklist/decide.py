"""Recording what a person decided, as a delivery like any other. Nothing is settled or compared again."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

import polars as pl

from flows.ingesting.intake import Seen, Staging
from flows.running.context import explained_disk_errors, refusals_in_force
from flows.running.home_rules import rules_of_last_run
from flows.running.recording import has_unfinished_run, publish_if_needed, recorded
from readers.frames import read_frame
from schemas.errors import MakewholeError, UsageError
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import dtypes_of
from store import disk
from store.catalog import DECIDE
from store.home import Home
from store.lake.inputs import InputLake
from store.publishing.worklist import Item, pacific_today, read_worklist

Row = dict[str, object]


@dataclass(frozen=True)
class Dispute:
    """What was filed with CAISO. Without an id or a date, a line keeps those that its dispute has."""

    dispute_id: str | None = None
    filed_on: date | None = None
    status: str = "filed"


@dataclass(frozen=True)
class StandingRule:
    """The lines of a code from one day to another, including those that are yet to come."""

    trading_day: date
    last_day: date
    charge_code: int
    resource_id: str | None = None
    sc_id: str | None = None
    up_to_usd: float | None = None


@dataclass(frozen=True)
class Decided:
    delivery: int
    """`withdraw` takes it back."""
    changed: list[Item]
    """The lines whose status it changed, as they are now."""


class ChangedMeanwhileError(MakewholeError):
    """Some lines are no longer as the caller saw them. `lines` has them as they are, with who decided them."""

    def __init__(self, lines: Sequence[Item]) -> None:
        self.lines = list(lines)
        super().__init__("\n".join([*map(_as_it_is_now, lines), "Nothing was decided. Look again, and then decide."]))


def differences(folder: Path) -> list[Item]:
    """The lines that can be decided, as they stand."""
    home = Home.existing(folder)
    with _published_and_locked(home):
        return [each for each in read_worklist(home) if each.kind == "difference"]


def decide(
    folder: Path,
    decision: Literal["accept", "reopen"] | Dispute,
    lines: Sequence[Item] | StandingRule,
    note: str | None = None,
    decided_by: str | None = None,
) -> Decided:
    """Decide all of some lines or none. Give them as `read_worklist` gave them, so that a change since is noticed."""
    home = Home.existing(folder)
    with _published_and_locked(home):
        before = {each.key: each for each in read_worklist(home)}
        if isinstance(lines, StandingRule):
            if isinstance(decision, Dispute):
                raise UsageError("A dispute is of lines that differ, and cannot be a standing rule.")
            table, rows = "decisions", [{**vars(lines), "decision": decision}]
        else:
            _refuse_changed(lines, before)
            table = "disputes" if isinstance(decision, Dispute) else "decisions"
            rows = _disputes(home, lines, decision) if isinstance(decision, Dispute) else _decisions(lines, decision)
        names = ("grounds", "filed_by") if table == "disputes" else ("note", "decided_by")
        signed = {name: " ".join(text.split()) for name, text in zip(names, (note, decided_by), strict=True) if text}
        number = _deliver(home, table, [row | signed for row in rows])
        after = (each for each in read_worklist(home) if each.key in before)
        return Decided(number, [each for each in after if each.status != before[each.key].status])


@contextmanager
def _published_and_locked(home: Home) -> Iterator[None]:
    with explained_disk_errors(), home.locked():
        catalog = home.catalog()
        if refused := refusals_in_force(home, catalog):
            fix = "Nothing was decided. Mend that and run it, or use `makewhole run --skip-refused`. Then decide again."
            raise MakewholeError("\n".join([*(f"Refused: {each}" for each in refused), fix]))
        if has_unfinished_run(catalog):
            raise MakewholeError("Nothing was decided, as a run is unfinished. `makewhole run` finishes it.")
        publish_if_needed(home, catalog, DECIDE)
        with rules_of_last_run(catalog):
            yield


def _refuse_changed(seen: Sequence[Item], now: dict[tuple[object, ...], Item]) -> None:
    def state(line: Item) -> tuple[object, ...]:
        return line.status, line.difference_usd, line.delivery

    if not seen:
        raise UsageError("No line is chosen.")
    for line in seen:
        if line.kind != "difference" or line.key not in now:
            raise MakewholeError(f"{line.subject or line.kind} is no difference on the worklist. Nothing was decided.")
    if changed := [now[line.key] for line in seen if state(now[line.key]) != state(line)]:
        raise ChangedMeanwhileError(changed)


def _as_it_is_now(line: Item) -> str:
    who = line.decided_by or f"delivery {line.delivery}"
    decided = f", as decided by {who} at {line.decided_at:%Y-%m-%d %H:%M %Z}" if line.decided_at else ""
    return f"{line.subject} has changed: it differs by {line.difference_usd:,} and is {line.status}{decided}."


def _of(line: Item) -> Row:
    return {name: getattr(line, name) for name in ("trading_day", "sc_id", "resource_id", "charge_code")}


def _decisions(lines: Sequence[Item], decision: str) -> list[Row]:
    return [
        {**_of(line), "decision": decision, "up_to_usd": float(line.size_usd) if decision == "accept" else None}
        for line in lines
    ]


def _disputes(home: Home, lines: Sequence[Item], dispute: Dispute) -> list[Row]:
    """A row of disputes is about one day and code, so several lines under one id each add their own name to it."""
    filed = InputLake(home, home.catalog()).whole("disputes").drop("delivery", "member", "line")
    known, rows = {row["dispute_id"]: row for row in filed.iter_rows(named=True)}, {}
    for line in lines:
        own = line.subject.replace(" ", "/")
        given = f"{dispute.dispute_id}/{own}" if dispute.dispute_id and lines[1:] else dispute.dispute_id
        is_filed_afresh = line.status == "open" and dispute.status == "filed"
        name = given or (None if is_filed_afresh else line.dispute_id) or _unused(own, known)
        row = known.get(name) or {**_of(line), "claimed_usd": float(line.size_usd), "filed_on": pacific_today()}
        if any(row[column] not in (None, value) for column, value in _of(line).items()):
            raise UsageError(f"The dispute {name} is about another line, of {row['trading_day']}. Give another id.")
        if name not in known and dispute.status != "filed" and not given:
            raise UsageError(f"{line.subject} has no dispute that could be {dispute.status}. File one first.")
        filed_on = dispute.filed_on or row["filed_on"]
        rows[name] = {**row, "dispute_id": name, "filed_on": filed_on, "status": dispute.status}
    return list(rows.values())


def _unused(name: str, known: dict[str, Row]) -> str:
    return next(each for each in (name, *(f"{name}/{n + 2}" for n in range(len(known)))) if each not in known)


def _deliver(home: Home, table: str, rows: Sequence[Row]) -> int:
    """The rows are kept as a file too, from which `run --repair` can store them again."""
    frame = pl.DataFrame(rows, schema=dtypes_of(INPUT_TABLES[table].model))
    reading, content = read_frame(table, frame), io.BytesIO()
    reading.table.model.validate(reading.rows)
    frame.write_parquet(content)
    with recorded(home, DECIDE) as current:
        file = home.root / "decided" / f"{table}_{current.run.run_id}.parquet"
        disk.write_durably(file, content.getvalue())
        seen = Seen.now(file)
        staging = Staging(home, seen, seen.sha256(), current.run.run_id, next(current.places))
        delivery = staging.stored([reading], ReadingSettings()).delivery
        delivery.number = len(current.catalog.deliveries) + 1
        current.catalog.deliveries.append(delivery)
        current.summary.ingested = 1
    return delivery.number
