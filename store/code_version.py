"""The version of the code that works amounts out."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

from schemas.settings.rule_files import texts_named_by
from store.catalog import Catalog
from store.home import Home

_PACKAGES = ("schemas", "transforms", "store")


@cache
def code_version() -> str:
    """The release, and a hash of the rules' source, so that a change between releases counts too."""
    root, source = Path(__file__).parent.parent, hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(path for path in (root / package).rglob("*") if path.suffix in (".py", ".csv")):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('makewhole')}+{source.hexdigest()[:8]}"


def changed_rules_note(home: Home, catalog: Catalog) -> str | None:
    """What to say of the user's rule files that are not as the last run had them."""
    was, now = {each.name: each.text for each in catalog.rule_files.get(catalog.rules, ())}, texts_named_by(home.root)
    if gone := [name for name, text in now.items() if text is None]:
        fix = "Before the next run, put it back or take it out of `rules` in settings.toml"
        return f"The rule file {', '.join(gone)} cannot be read. The amounts stay as they were settled. {fix}."
    if changed := [name for name in {**was, **now} if was.get(name) != now.get(name)]:
        fix = "The days that this bears on are stale, and `makewhole run` settles them"
        return f"The rule file {', '.join(changed)} was changed, added or taken out since the last run. {fix}."
    return None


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
