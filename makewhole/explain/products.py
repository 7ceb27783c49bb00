"""Reserves, mileage, flexible ramping, virtual awards and the grid management charge."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from makewhole.explain.steps import Step, Subject, clock_span
from makewhole.published import Row
from makewhole.show.text import figure

_MOST_SPANS = 12
_PER = {"MW-h": "a MW for an hour", "MWh": "a MWh", "MW of mileage": "a MW", "segments": "each"}


def product_steps(subject: Subject) -> Iterator[tuple[str, Step]]:
    """Each charge's parts. A part is named for its determinant, which is also the name to override."""
    parts: dict[tuple[str, str, str | None], list[Row]] = defaultdict(list)
    for row in subject.rows("product_charges", "charge, node, part, start"):
        if subject.column == "resource_id" or not row["resource_id"]:
            parts[row["charge"], row["part"], row["node"]].append(row)
    for (charge, part, node), rows in parts.items():
        name = f"{part.replace('_', ' ')} at {node}" if node else part
        rule = f"{charge}_usd"
        is_left_out = any(row["paid_usd"] is None for row in rows)
        text = f"{name}: {_priced(rows)}" + "; left out for want of a price" * is_left_out
        spans = [Step(f"{_span(each)}: {_priced(each)}", _paid(each)) for each in _spans(subject, rows)]
        if len(spans) == 1:
            text, spans = f"{text}, {_span(rows)}", []
        yield charge, Step(text, _paid(rows), rule=rule, steps=spans)


def _spans(subject: Subject, rows: list[Row]) -> list[list[Row]]:
    """Each row by itself or, if they are too many to read, those that begin in one hour."""
    if subject.every_range or len(rows) <= _MOST_SPANS:
        return [[row] for row in rows]
    by_hour: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        by_hour[int(row["start"].timestamp()) // 3600].append(row)
    return list(by_hour.values())


def _span(rows: Sequence[Row]) -> str:
    return clock_span(rows[0]["start"], rows[-1]["end"])


def _priced(rows: Sequence[Row]) -> str:
    unit, prices = rows[0]["unit"], [row["price"] for row in rows if row["price"] is not None]
    quantity = f"{figure(sum(row['quantity'] for row in rows))} {unit}"
    if not prices:
        return quantity
    return f"{quantity} at {' to '.join(dict.fromkeys(map(figure, (min(prices), max(prices)))))} $ {_PER[unit]}"


def _paid(rows: Sequence[Row]) -> Decimal | None:
    amounts = [row["paid_usd"] for row in rows]
    return None if None in amounts else sum((Decimal(str(each)) for each in amounts), Decimal(0))
