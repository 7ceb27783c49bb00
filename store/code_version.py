"""The version of the code that works amounts out."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

from store.catalog import Catalog

_PACKAGES = ("schemas", "transforms", "store")


@cache
def code_version() -> str:
    """The release, and a hash of the rules' source, so that a change between releases counts too."""
    root, source = Path(__file__).parent.parent, hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(path for path in (root / package).rglob("*") if path.suffix in (".py", ".csv")):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('makewhole')}+{source.hexdigest()[:8]}"


def earlier_code_note(catalog: Catalog) -> str | None:
    """What to say of the days that an upgrade has left alone."""
    days = [
        day
        for day, state in catalog.days.items()
        if state.work and not state.stale and state.work.code_version != code_version()
    ]
    if not days:
        return None
    span = f"{min(days)} {max(days)}" if days[1:] else str(days[0])
    which = f"{len(days):,} days from {min(days)} to {max(days)} keep" if days[1:] else f"{days[0]} keeps"
    return (
        f"{which} the amounts of another makewhole, whose rules may differ. "
        f"To settle with this one: makewhole backfill {span}"
    )
