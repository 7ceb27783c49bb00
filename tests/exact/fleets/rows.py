"""Writing values as a user's CSV file would hold them."""

from datetime import UTC, datetime
from decimal import Decimal

from tests.reference.clock import PACIFIC, SLOT_SECONDS


def text(value):
    if value is None:
        return ""
    return format(value.normalize(), "f") if isinstance(value, Decimal) else str(value)


def add(tables, table, **values):
    tables[table].append({column: text(value) for column, value in values.items()})


def squared(tables):
    """Without empty tables, and with the same columns in every row of a table."""
    columns = {name: dict.fromkeys((column for row in rows for column in row), "") for name, rows in tables.items()}
    return {name: [columns[name] | row for row in rows] for name, rows in tables.items() if rows}


def time_text(moment):
    """Pacific time, with an offset only in the hour that occurs twice."""
    local = datetime.fromtimestamp(moment, UTC).astimezone(PACIFIC)
    twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return (local if twice else local.replace(tzinfo=None)).isoformat(" ")


def span(first_slot, end_slot):
    return {"start": time_text(first_slot * SLOT_SECONDS), "end": time_text(end_slot * SLOT_SECONDS)}
