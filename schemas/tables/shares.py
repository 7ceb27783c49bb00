"""What the rows of `shares` that stand must satisfy together."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import polars as pl

from schemas.errors import did_you_mean

WHOLE = 10**9
"""Shares are reckoned in billionths."""
ROUNDING = 100
"""So many billionths over the whole are a spreadsheet's rounding, as of three thirds."""

_Row = dict[str, Any]


class Fault(NamedTuple):
    """At the newest row that has a part in it."""

    resource_id: str
    delivery: int
    line: int
    message: str


def faults(shares: pl.DataFrame, registered: Collection[str]) -> Iterator[Fault]:
    """At most one for each resource."""
    for (name,), own in shares.sort("delivery", "line").group_by("resource_id", maintain_order=True):
        rows = own.to_dicts()
        if name not in registered and (given := [row for row in rows if row["share"]]):
            fix = f"Correct the name, or add it to resources.{did_you_mean(name, registered)}"
            yield Fault(name, given[-1]["delivery"], given[-1]["line"], f"{name} is not in resources. {fix}")
        elif fault := next(_over_the_whole(name, rows), None):
            yield fault


def _over_the_whole(name: str, rows: list[_Row]) -> Iterator[Fault]:
    # The sum can also rise where a party's lower share of one code ends.
    ends = (row["last_day"] + timedelta(days=1) for row in rows if (row["last_day"] or date.max) < date.max)
    codes = sorted({row["charge_code"] or 0 for row in rows})
    for day in sorted({*(row["first_day"] or date.min for row in rows), *ends}):
        held = [row for row in rows if (row["first_day"] or day) <= day <= (row["last_day"] or day)]
        for code in codes:
            parts = {row["counterparty"]: row for of in (None, code) for row in held if row["charge_code"] == of}
            if (total := sum(round(row["share"] * WHOLE) for row in parts.values())) > WHOLE + ROUNDING:
                newest = max(parts.values(), key=lambda row: (row["delivery"], row["line"]))
                each = ", ".join(f"{party} {row['share']:g}" for party, row in parts.items() if row["share"])
                which = f" under code {code}" * bool(code) + f" on {day}" * (day > date.min)
                message = (
                    f"the shares of {name}{which} add up to {100 * total / WHOLE:.9g}%: {each}. They may add up to "
                    "100% at most. Lower one, or end it with a share of 0 from that day."
                )
                yield Fault(name, newest["delivery"], newest["line"], message)
