"""Settling the stale days in batches. Each batch is committed when it is done, so an interrupted run loses little."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

import polars as pl

from flows.running.cluster import ClusterLostError
from flows.running.context import RunContext
from flows.running.engine import Unit, in_batches
from flows.settling import large_day
from flows.settling.settler import Batch, Settled, Settler
from schemas.errors import MakewholeError
from schemas.words import day_range
from store.catalog import SettledDay
from transforms.settling.division import can_divide
from transforms.settling.tariff import graph_in_force

T = TypeVar("T")
# Small days share the fixed cost of a batch. The bounds keep its memory to half of what a process may take.
BATCH_ROWS = 1_500_000
BATCH_DAYS = 62
LARGE_ROWS = 2 * BATCH_ROWS  # a larger day is divided into shares the size of a batch, alike on every engine
_ROWS_PER_RESOURCE_DAY = 600  # what a resource costs on the grid, however few rows it was given in


def settle_stale(current: RunContext) -> None:
    with_data = current.days_to_settle
    stale = sorted(day for day, state in current.catalog.days.items() if state.stale)
    for state in (current.catalog.days[day] for day in stale if day not in with_data):
        state.work, state.stale = None, []
    sizes = _sizes(current, [day for day in stale if day in with_data])
    current.engine.is_about(stale)
    current.engine.progress.begin("Settling days", len(sizes))
    settler = Settler(current.catalog, current.lake, current.fingerprints, current.run.run_id)
    large = [day for day, size in sizes.items() if size > LARGE_ROWS and can_divide(graph_in_force())]
    small = {day: size for day, size in sizes.items() if day not in large}
    batches = in_batches(small, BATCH_ROWS, current.engine.at_a_time(len(small), BATCH_DAYS))
    while batches:
        units, one_by_one = [_unit(current, settler, days, sizes) for days in batches], []
        with current.engine.side_by_side(units) as waits:
            for days, wait in zip(batches, waits, strict=True):
                outcome = _outcome(current, days, wait)
                if isinstance(outcome, Exception) and len(days) > 1:
                    one_by_one += [[day] for day in days]
                else:
                    _record(current, days, outcome)
        batches = one_by_one
    for day in large:
        _record(current, [day], _outcome(current, [day], partial(_in_shares, current, settler, day, sizes[day])))
    current.summary.settled.sort()


def _sizes(current: RunContext, days: Sequence[date]) -> dict[date, int]:
    least_rows = current.lake.whole("resources")["resource_id"].n_unique() * _ROWS_PER_RESOURCE_DAY
    return {day: max(current.lake.rows_on(day), least_rows) for day in days}


def _unit(current: RunContext, settler: Settler, days: Batch, sizes: Mapping[date, int]) -> Unit[Settled]:
    before = {day: work.files for day in days if (work := current.catalog.days[day].work)}
    memory = max(sum(sizes[day] for day in days) / (2 * BATCH_ROWS), Unit.memory)
    return Unit(settler.settle, (days, before), day_range(days), memory)


def _in_shares(current: RunContext, settler: Settler, day: date, size: int) -> Settled:
    def results(*units: Unit[T]) -> list[T]:
        with current.engine.side_by_side(units) as waits:
            return [wait() for wait in waits]

    (divided,) = results(Unit(large_day.divide, (settler, day, math.ceil(size / BATCH_ROWS)), str(day)))
    count, work = len(divided.shares), current.catalog.days[day].work
    if count < 2:
        return results(_unit(current, settler, [day], {day: size}))[0]
    try:
        labels = enumerate(f"{at + 1} of {count} of {day}" for at in range(count))
        shares = results(*(Unit(large_day.settle_share, (settler, divided, at), label, 0.5) for at, label in labels))
        return results(Unit(large_day.join_shares, (settler, divided, shares, work.files if work else {}), str(day)))[0]
    finally:
        large_day.forget(settler, day)


def _outcome(current: RunContext, days: Batch, wait: Callable[[], Settled]) -> Settled | Exception:
    try:
        return _checked(current, wait()) if current.engine.cluster else wait()
    except (OSError, ClusterLostError):  # a full disk is no fault of the day
        raise
    except (Exception, pl.exceptions.PanicException) as error:
        logging.getLogger(__name__).debug("%s failed", day_range(days), exc_info=True)
        return error.with_traceback(None) if isinstance(error, Exception) else RuntimeError(str(error))


def _checked(current: RunContext, settled: Settled) -> Settled:
    for day, work in settled.items():
        is_current = work.fingerprint == current.fingerprints.of(day, work.look_back)
        if not (is_current and all((current.home.lake / blob.path).exists() for blob in work.files.values())):
            raise ClusterLostError(
                f"A Dask worker does not see the home as this machine does, so its result for {day} is not used. "
                f"Check that {current.home.root} is the same folder on each, and run the same command again."
            )
    return settled


def _record(current: RunContext, days: Batch, outcome: Mapping[date, SettledDay] | Exception) -> None:
    for day in days:
        state = current.catalog.days[day]
        if isinstance(outcome, Exception):
            state.failure = f"{day} was not settled, and any amounts shown for it are older. {_why(outcome)}"
            current.summary.failed.append(state.failure)
        else:
            state.work, state.stale, state.failure, state.backfill_asked = outcome[day], [], None, False
            current.summary.settled.append(day)
    current.commit()
    current.engine.progress.advance(len(days))


def _why(error: Exception) -> str:
    if isinstance(error, MakewholeError):
        return str(error)
    return f"This is a fault of makewhole; please report it. {type(error).__name__}: {str(error)[:300]}"
