"""A resource's day, worked out again from the inputs that it was settled on."""

from datetime import date
from decimal import Decimal

from flows.history.replay import stored_inputs
from makewhole.published import Published
from schemas.errors import UsageError, did_you_mean
from transforms.settling.day import Inputs, settle_days
from transforms.settling.tariff import graph_in_force

_STORED = "SELECT charge, amount_usd FROM statement_lines WHERE trading_day = ? AND resource_id = ?"


def replayed(views: Published, resource_id: str, day: date) -> tuple[Inputs, list[str]]:
    """Its inputs, and what a user must be told about the values that follow from them."""
    known = views.values("SELECT DISTINCT resource_id FROM resources")
    if resource_id not in known:
        raise UsageError(f"There is no resource {resource_id}.{did_you_mean(resource_id, known)}")
    views.require_days(day, day)
    inputs = stored_inputs(views.home, views.catalog, day, [resource_id])
    if inputs.evaluation([]).grid.resource_days.is_empty():
        raise UsageError(f"{resource_id} has no awards, commitments or meter data on {day}, or is not registered then.")
    results = settle_days(inputs, only=["statement_lines"])
    if results["held"].height:
        return inputs, [f"{resource_id} is held on this day, so these values are not billed. `explain` says why."]
    of_the_day = {name.removesuffix("_usd") for name, node in graph_in_force().nodes.items() if node.first.is_charge}
    stored: dict[str, Decimal] = dict(views.table(_STORED, day, resource_id)[1])
    now = dict(results["statement_lines"].filter(resource_id=resource_id).select("charge", "amount_usd").rows())
    moved = [
        f"{charge} is {now.get(charge, 0):,.2f}, not {stored.get(charge, 0):,.2f}"
        for charge in sorted(of_the_day)
        if now.get(charge) != stored.get(charge)
    ]
    message = (
        f"Warning: the code has changed since this day was settled, and these values do not give its stored lines: "
        f"{'; '.join(moved)}. `makewhole backfill {day}` settles it again."
    )
    return inputs, [message] * bool(moved)
