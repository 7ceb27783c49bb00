"""The inputs that a version of a day was settled on, to work it out again in memory."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta

import polars as pl
from msgspec.structs import replace

from schemas.errors import UsageError
from store.catalog import Catalog, Delivery
from store.home import Home
from store.lake.inputs import InputLake
from transforms.settling.day import Inputs
from transforms.settling.look_back import look_back
from transforms.settling.narrowing import of_resources


def stored_inputs(
    home: Home, catalog: Catalog, day: date, resource_ids: Collection[str] | None, version: int | None = None
) -> Inputs:
    """For some resources or, with None, for all. By default it is the newest version."""
    state = catalog.days.get(day)
    if not state or not state.versions or not 1 <= (version or 1) <= len(state.versions):
        raise UsageError(f"{day} has no version {version}." if version else f"{day} is not settled.")
    chosen = state.versions[(version or 0) - 1]
    is_newest = chosen is state.versions[-1] and state.work is not None
    if not is_newest or catalog.outdated_days(day, day):
        is_its_work = state.work and is_newest and state.work.files == chosen.own
        listed = state.work.deliveries if state.work and is_its_work else chosen.deliveries
        catalog = Catalog(deliveries=_as_they_stood(catalog.deliveries, set(listed), chosen.run_id))
    return inputs_from(InputLake(home, catalog, with_lines=True), [day], resource_ids)


def inputs_from(lake: InputLake, days: Sequence[date], resource_ids: Collection[str] | None = None) -> Inputs:
    return with_history(lake, Inputs.of(of_resources(lake.tables(days), resource_ids), days), resource_ids)


def with_history(lake: InputLake, inputs: Inputs, resource_ids: Collection[str] | None = None) -> Inputs:
    days = inputs.days
    history = {"redelivered_meter": lake.redelivered_meter(days)}
    for name, back in look_back(inputs).items():
        earlier = {day - timedelta(days=n + 1) for day in days for n in range(back.days)} - {*days}
        own = inputs.tables[name] if back.days else inputs.tables[name].clear()
        pieces = [back.only_needed(lake.on_days(name, [day])) for day in sorted(earlier)]
        history[f"{name}_history"] = pl.concat([*pieces, back.only_needed(own)])
    return inputs.with_tables(of_resources(history, resource_ids))


def _as_they_stood(deliveries: Sequence[Delivery], listed: set[int], run_id: int) -> list[Delivery]:
    """A delivery that the version does not list has no rows for its day, but may have withdrawn some."""
    return [
        replace(each, withdrawn=False)
        if each.number in listed
        else replace(each, parts=[p for p in each.parts if not p.day])
        for each in deliveries
        if each.number in listed or each.run_id <= run_id
    ]
