"""Refusing a file of shares that names an unknown resource, or that takes the shares which stand over 100%."""

from collections.abc import Sequence
from contextlib import suppress

from schemas.tables.shares import faults
from store.catalog import Catalog, Delivery
from store.home import Home
from store.lake.inputs import InputLake
from store.upkeep.damage import DamagedFileError


def refusals(home: Home, known: Sequence[Delivery], new: Sequence[Delivery]) -> dict[str, str]:
    """By path."""
    paths = {each.number: each.path for each in new if any(part.table == "shares" for part in each.parts)}
    found: dict[str, list[str]] = {}
    if paths:
        lake = InputLake(home, Catalog(deliveries=[*known, *new]))
        with suppress(DamagedFileError):  # the run reports it
            for fault in faults(lake.whole("shares"), set(lake.whole("resources")["resource_id"])):
                if path := paths.get(fault.delivery):
                    found.setdefault(path, []).append(f"{path}, line {fault.line}: {fault.message}")
    return {path: "\n".join(messages) for path, messages in found.items()}
