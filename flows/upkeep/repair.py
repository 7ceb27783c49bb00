"""What a run does about damaged files. A day with a damaged result is stale, so settling it mends the file."""

import time

from flows.running.context import RunContext
from store.lake import closes
from store.upkeep import damage, housekeeping


def look_for_damage(current: RunContext, *, thoroughly: bool = False) -> None:
    home, catalog, began_ns = current.home, current.catalog, time.time_ns()
    found = damage.among(home, catalog, housekeeping.needed(catalog, current.lake), thoroughly=thoroughly)
    catalog.damaged, catalog.checked_ns = [blob.path for blob in found], began_ns
    closes.mend(home, catalog)


def account_for_damage(current: RunContext) -> None:
    """After the ledgers: note what was made again, and report what could not be."""
    home, catalog, summary = current.home, current.catalog, current.summary
    found, left = catalog.damaged, housekeeping.still_damaged(home, catalog, current.lake)
    if not found:
        return
    summary.failed += damage.told(home, catalog, left)
    if mended := sorted({*found} - {*catalog.damaged}):
        which = f"and {len(mended) - 1:,} more files were" if len(mended) > 1 else "was"
        summary.notes.append(f"{home.lake / mended[0]} {which} missing or damaged, and worked out again.")
