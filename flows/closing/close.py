"""Freezing what a month books, and reopening the last close. Nothing is settled or compared again."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

from flows.closing.booking import refuse_out_of_order, to_book
from flows.closing.gaps import gaps
from flows.running.context import explained_disk_errors
from flows.running.recording import has_unfinished_run, publish_if_needed, recorded
from schemas.errors import MakewholeError
from store.catalog import Catalog
from store.home import Home
from store.lake import closes
from store.publishing.database import connect
from store.upkeep import damage
from store.views.books import CLOSES

_ACCRUED = """
    SELECT date_trunc('month', trading_day)::DATE AS month, month AS trading_month, sc_id, resource_id, charge_code,
        basis, sum(amount_usd)
    FROM accruals GROUP BY ALL
"""


@dataclass(frozen=True)
class Closed:
    """Amounts are in CAISO's signs: negative is paid to the coordinator."""

    month: date
    is_new: bool
    """False if it was closed already, and so nothing changed."""
    by_basis: dict[str, Decimal]
    """Of its own trading month."""
    adjustments: dict[date, Decimal]
    """By earlier trading month."""
    gaps: list[str]
    """What a new close lacks, each in a sentence."""


def close_month(folder: Path, month: date, first: bool = False) -> Closed:
    """Book the month of a day, and each change to the months before. With `first`, the books begin with it."""
    home, month = Home.existing(folder), month.replace(day=1)
    with explained_disk_errors(), home.locked():
        catalog = home.catalog()
        earlier = closes.of(catalog)
        if done := next((each for each in earlier if each.month == month), None):
            if not has_unfinished_run(catalog):
                publish_if_needed(home, catalog, "close")
            return _closed(month, done.read(home), is_new=False)
        _refuse_if_behind(home, catalog)
        publish_if_needed(home, catalog, "close")
        with connect(home) as db:
            accrued, lacking = CLOSES.frame(db.execute(_ACCRUED).fetchall()), gaps(db, month)
        refuse_out_of_order(month, [each.month for each in earlier], set(accrued["trading_month"]), is_first=first)
        since = month if first else next((each.month for each in earlier if each.is_first), date.min)
        rows = to_book(accrued, pl.concat([CLOSES.frame([]), *(each.read(home) for each in earlier)]), month, since)
        with recorded(home, f"close {month:%Y-%m}{' --first' * first}") as current:
            closes.keep(home, current.catalog, current.run.run_id, month, rows, is_first=first)
    return _closed(month, rows, is_new=True, lacking=lacking)


def reopen_month(folder: Path, month: date) -> None:
    """Take the last close out of the books, so that its month can be closed afresh."""
    home, month = Home.existing(folder), month.replace(day=1)
    with explained_disk_errors(), home.locked():
        catalog = home.catalog()
        months = [each.month for each in closes.of(catalog)]
        if month in months and month != months[-1]:
            raise MakewholeError(
                f"Only the last close can be reopened, and that is {months[-1]:%Y-%m}. The next close books any change "
                f"to {month:%Y-%m} as a prior-period adjustment; or reopen the later months first, from the last."
            )
        _refuse_if_behind(home, catalog)
        if month not in months:
            publish_if_needed(home, catalog, "close")
            raise MakewholeError(f"{month:%Y-%m} is not closed. `makewhole close {month:%Y-%m}` closes it.")
        with recorded(home, f"close {month:%Y-%m} --reopen") as current:
            closes.reopen(current.catalog, month)


def _refuse_if_behind(home: Home, catalog: Catalog) -> None:
    if has_unfinished_run(catalog):
        raise MakewholeError(
            "The books are unchanged, since some inputs are stored that the published amounts do not follow from. "
            "`makewhole status` says why, and `makewhole run` publishes them."
        )
    compared = (blob for name, blob in catalog.undated.items() if name.startswith("compared_lines/"))
    if damaged := [blob for blob in compared if blob.path in catalog.damaged]:  # the accruals would go without it
        raise MakewholeError("\n".join(damage.told(home, catalog, damaged)))


def _closed(month: date, rows: pl.DataFrame, *, is_new: bool, lacking: list[str] | None = None) -> Closed:
    is_own = pl.col("trading_month") == month
    own, earlier = (
        dict(part.group_by(key).agg(pl.col("amount_usd").sum()).sort(key).rows())
        for part, key in ((rows.filter(is_own), "basis"), (rows.filter(~is_own), "trading_month"))
    )
    return Closed(month, is_new, own, earlier, lacking or [])
