"""Which days of the tables that are stored by day these ledgers read, so that a run loads no others."""

from collections.abc import Callable, Collection
from datetime import date

from schemas.tables.input_table import Tables
from transforms.rules.before_market.bids.ahead import days_ahead
from transforms.rules.before_market.net_benefits.ledger import reference_days


def days_read(
    tables: Tables, days_of: Callable[[str], Collection[date]], settled: Collection[date]
) -> dict[str, set[date]]:
    """By table. `tables` holds those that are not stored by day."""
    virtual = set(days_of("virtual_bids"))
    ahead = days_ahead(tables, days_of("energy_bids"), settled)
    with_bids = {*virtual, *ahead, *reference_days(tables["net_benefits_months"])}
    return {**dict.fromkeys(("virtual_bids", "awards", "pump_bids"), virtual), "energy_bids": with_bids}
