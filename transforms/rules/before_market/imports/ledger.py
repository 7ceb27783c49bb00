"""The thirteen steps, year by year. Steps 6, 7, 10 and 12 only post and notify, and are the views."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.outputs import error, merge, warning
from transforms.graph import R, ledger
from transforms.rules.before_market.imports import commitments, requests
from transforms.rules.before_market.imports.sharing import total
from transforms.rules.before_market.imports.transfers import transfer_capability
from transforms.rules.before_market.imports.year import Halt, Year
from transforms.rules.before_market.rows import Row, about, view

_POSTED_AFTER = {6: (), 10: (9,), 12: (9, 11), 13: (9, 11, 13)}
_DONE = 14


@ledger("§40.4.6.2.1", R, writes=["import_capability", "import_capability_left", "import_entities", "findings"])
def import_capability(
    interties: pl.DataFrame,
    import_load_shares: pl.DataFrame,
    import_commitments: pl.DataFrame,
    import_transfers: pl.DataFrame,
    import_requests: pl.DataFrame,
) -> Results:
    """The assignment of each year's import capability to load serving entities.

    Step 5 brings the eligible entities' totals, steps 3 and 4 included, into proportion to their load shares. None
    falls below what it holds.
    """
    given = (interties, import_load_shares, import_commitments, import_transfers, import_requests)
    years = sorted({number for rows in given for number in rows["year"]})
    return merge(*(_of_year(number, *(rows.filter(year=number).to_dicts() for rows in given)) for number in years))


def _of_year(number: int, *tables: Sequence[Row]) -> Results:
    """Bad input stops a year at its step. The steps before it are still shown."""
    year, day, findings = Year(), date(number, 1, 1), []
    try:
        _take_steps(year, *tables)
    except Halt as halt:
        stopped = f"Import capability for {number} is not assigned" + f" from step {year.step} on" * (year.step > 3)
        findings += [error(about(day), halt.code, f"{stopped} (§40.4.6.2.1). {each}") for each in halt.problems]
    subject = f"Import capability for {number} (§40.4.6.2.1)."
    findings += [warning(about(day), code, f"{subject} {message}") for code, message in year.warnings]
    return merge(
        view("import_capability", map(vars, year.assignments), trading_day=day, year=number),
        view("import_capability_left", _postings(year), trading_day=day, year=number),
        view("import_entities", _notices(year), trading_day=day, year=number),
        *findings,
    )


def _take_steps(year: Year, *tables: Sequence[Row]) -> None:
    interties, load_shares, committed, transfers, requested = tables
    commitments.find_capability(year, interties, load_shares)
    commitments.reserve_existing_contracts(year, committed)
    commitments.assign_pre_ra_commitments(year, committed)
    commitments.assign_remaining_capability(year)
    year.step = 8
    transfer_capability(year, transfers)
    for step in (9, 11):
        year.step = step
        requests.place_remaining_capability(year, step, [row for row in requested if row["step"] == step])
    year.step = 13
    requests.assign_balance_of_year(year, [row for row in requested if row["step"] == 13])
    year.step = _DONE


def _postings(year: Year) -> Iterator[Row]:
    """Steps 6, 10 and 12, and the list that step 13 keeps up."""
    for step in (step for step in _POSTED_AFTER if step < year.step):
        parts = {"existing_contract_mw": (3,), "pre_ra_mw": (4,), "on_request_mw": _POSTED_AFTER[step]}
        assigned = {name: year.assigned_mw("intertie", *steps) for name, steps in parts.items()}
        for row in year.interties:
            taken = {name: mw[row["intertie"]] for name, mw in assigned.items()}
            available_mw = commitments.available_mw(row)
            yield {**row, **taken, "step": step, "available_mw": available_mw, "left_mw": available_mw - total(taken)}


def _notices(year: Year) -> Iterator[Row]:
    """Step 7, with the outcome of step 8."""
    committed, remaining = year.assigned_mw("lse_id", 3, 4), year.assigned_mw("lse_id", 5)
    for name, share in year.shares.items() if year.step > 7 else ():
        post_trading_mw = year.post_trading_mw.get(name)
        yield {
            "lse_id": name,
            "share": share,
            "load_share_quantity_mw": year.load_share_quantity_mw.get(name, 0.0),
            "committed_mw": committed[name],
            "remaining_mw": remaining[name],
            "transferred_mw": None if post_trading_mw is None else post_trading_mw - remaining[name],
            "post_trading_mw": post_trading_mw,
        }
