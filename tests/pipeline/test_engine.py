"""The plain engine runs units side by side as far as their memory allows."""

import threading
from concurrent import futures

import polars as pl
import pytest

from flows.running.engine import Engine, Unit, as_room_allows, in_batches


def test_units_start_as_room_allows():
    started = []
    units = [Unit(str, (at,), memory=memory) for at, memory in enumerate([0.5, 0.5, 0.25, 2, 0.25])]
    waits = as_room_allows(units, lambda unit: started.append(unit) or unit.once)
    assert [(wait(), len(started)) for wait in waits] == [("0", 2), ("1", 3), ("2", 3), ("3", 4), ("4", 5)]


def test_a_unit_that_fails_leaves_none_running(monkeypatch):
    monkeypatch.setattr(pl, "thread_pool_size", lambda: 2)
    both, has_failed, done = threading.Barrier(2, timeout=60), threading.Event(), []

    def fail():
        both.wait()
        raise ValueError("made up")

    def go_on():
        both.wait()
        done.append(has_failed.wait(60))

    units = [Unit(fail, (), memory=0.5), Unit(go_on, (), memory=0.5), Unit(done.append, ("never",), memory=0.5)]
    with pytest.raises(ValueError, match="made up"), Engine().side_by_side(units) as waits:
        try:
            waits[0]()
        finally:
            has_failed.set()
    assert done == [True]


def test_batches_keep_to_both_bounds():
    sizes = {"a": 1, "b": 1, "c": 1, "d": 9, "e": 3, "f": 3}
    assert in_batches(sizes, most_size=5, most_items=2) == [["a", "b"], ["c"], ["d"], ["e"], ["f"]]


def test_a_second_interrupt_still_waits_for_the_units(monkeypatch):
    monkeypatch.setattr(pl, "thread_pool_size", lambda: 2)
    may_end, done, wait = threading.Event(), [], futures.wait

    def interrupted(_):
        monkeypatch.setattr(futures, "wait", lambda running: may_end.set() or wait(running))
        raise KeyboardInterrupt

    monkeypatch.setattr(futures, "wait", interrupted)
    has_begun = threading.Event()
    units = [Unit(has_begun.wait, (60,)), Unit(lambda: has_begun.set() or done.append(may_end.wait(60)), ())]
    with Engine().side_by_side(units) as waits:
        waits[0]()
    assert done == [True]
