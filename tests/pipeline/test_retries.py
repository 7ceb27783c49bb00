"""A unit that meets a passing fault of the disk is tried again, with no Prefect too."""

import errno

import pytest

from flows.running import engine
from schemas.errors import MakewholeError
from store import disk
from tests.pipeline.test_corrections import price

PRICE = price(10)


def failing(monkeypatch, name, place, times):
    """A function of the disk fails so many times for paths with `place` in them. Gives the faults that are left."""
    real, faults = getattr(disk, name), [errno.ESTALE] * times

    def or_fail(path, *more):
        if place in path.as_posix() and faults:
            raise OSError(faults.pop(), "made up")
        return real(path, *more)

    monkeypatch.setattr(engine, "RETRY_SECONDS", [0, 0])
    monkeypatch.setattr(disk, name, or_fail)
    return faults


def test_reading_settling_and_publishing_outlast_a_passing_fault(home, monkeypatch):
    places = [("write_durably", "lake/inputs"), ("write_durably", "results/bcr_daily"), ("swap_in", "settlement_draft")]
    left = [failing(monkeypatch, name, place, 1) for name, place in places]
    assert (home.deliver(lmps=PRICE).ok, home.uplifts(), left) == (True, [800, 1300, 800], [[], [], []])


def test_a_fault_that_lasts_stops_the_run(home, monkeypatch):
    left = failing(monkeypatch, "write_durably", "lake/inputs", 4)
    with pytest.raises(MakewholeError, match="made up"):
        home.deliver(lmps=PRICE)
    assert (len(left), home.uplifts()) == (1, [800] * 3)
