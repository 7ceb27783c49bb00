"""Which days are settled: those with awards, commitments, meter data, trades or priced rights, less the lead-in.

The *lead-in* is meter data from before the first day with awards or commitments. It shows whether a unit was already
running, or how long it had been off. Settled, all its energy would be paid as uninstructed.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.tables import spans
from schemas.tables.input_table import Tables
from schemas.tariff.values import TariffValues
from transforms.core.fleet import in_force
from transforms.core.meter_versions import has_late_values

# Longer than a unit takes to go cold. Meter data beyond such a gap says nothing of a start, so it is there to settle.
LONGEST_GAP_DAYS = 14
LEAD_IN_READS = ("meter_errors", "exceptional_dispatches", "tariff_values")

DaysByTable = Mapping[str, Collection[date]]
"""For each table that is stored by day, the days on which it has rows."""


def days_with_data(days_of: DaysByTable) -> set[date]:
    return {day for name, days in days_of.items() if INPUT_TABLES[name].settles for day in days}


def days_of_rights(crrs: pl.DataFrame, days: Collection[date], lmps_on: Callable[[date], pl.DataFrame]) -> set[date]:
    """Those of some days on which a congestion revenue right holds, and both of its nodes have IFM prices."""
    if crrs.is_empty() or not days:
        return set()
    rights = in_force(crrs.filter(pl.col("mw") > 0), list(days)).drop_nulls("trading_day")
    found = set()
    for (day,), held in rights.group_by("trading_day"):
        priced = lmps_on(day).filter(market="IFM")["node"].implode()
        if held.select(pl.all_horizontal(pl.col("source", "sink").is_in(priced)).any()).item():
            found.add(day)
    return found


def lead_in(days_of: DaysByTable, tables: Tables, meter_on: Callable[[date], pl.DataFrame]) -> list[date]:
    """The days whose meter data is only looked back to. `tables` holds those of `LEAD_IN_READS`."""
    in_market = days_with_data({name: days for name, days in days_of.items() if name not in ("meter", "trades")})
    earlier = sorted(_leading_up_to(min(in_market), days_of["meter"])) if in_market else []
    if not earlier:
        return []
    wanted = {*_with_other_facts(earlier, days_of, tables), *days_of["trades"]}
    values = TariffValues(tables["tariff_values"])
    return [day for day in earlier if day not in wanted and not has_late_values(meter_on(day), values)]


def lead_in_note(days: Collection[date]) -> str:
    which = f"{min(days)} is" if len(days) == 1 else f"{len(days)} days from {min(days)} to {max(days)} are"
    return (
        f"{which} not settled: meter data from before the first awards or commitments only shows whether a unit was "
        "running. To settle such a day, give its awards, commitments or bids."
    )


def _leading_up_to(first_day: date, metered: Collection[date]) -> Iterator[date]:
    following = first_day
    for day in sorted((day for day in metered if day < first_day), reverse=True):
        if (following - day).days > LONGEST_GAP_DAYS:
            return
        yield (following := day)


def _with_other_facts(days: list[date], days_of: DaysByTable, tables: Tables) -> set[date]:
    """Days of which more is said about a resource than its meter. Prices and demand are about no resource."""
    read = (name for name in days_of if not INPUT_TABLES[name].compared)
    of_resources = (name for name in read if name != "meter" and "resource_id" in INPUT_TABLES[name].columns)
    found = {day for name in of_resources for day in days_of[name]}
    for name in ("meter_errors", "exceptional_dispatches"):
        first, last = spans.covered_days(INPUT_TABLES[name])
        events = tables[name].filter(status="active").select(first_day=first, last_day=last)
        found.update(in_force(events, days)["trading_day"].drop_nulls())
    return found
