"""Agreement proves little unless the fleets reach every rule and sit on every threshold."""

import ast
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from tests import reference
from tests.exact.fleets import SEEDS, expected, fleet
from tests.reference.clock import day_of, midpoint, slots_of_day
from tests.reference.energy import bands

RULES = ("costs", "deviation", "energy", "events", "exceptional", "intervals", "penalties", "recovery", "start_ups")


def days():
    return [day for seed in SEEDS for day in expected(seed).days.values()]


def statements_in_functions(path):
    for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(function, ast.FunctionDef):
            body = function.body[1:] if ast.get_docstring(function) else function.body
            yield from (node.lineno for part in body for node in ast.walk(part) if isinstance(node, ast.stmt))


def lines_run(rows, files):
    ran, before = set(), sys.gettrace()

    def on_line(frame, *_):
        ran.add((frame.f_code.co_filename, frame.f_lineno))
        return on_line

    sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename in files else None)
    try:
        reference.settle(rows).energy()
    finally:
        sys.settrace(before)
    return ran


def test_the_fleets_take_every_branch_of_the_reference():
    paths = [Path(reference.__file__).with_name(f"{name}.py") for name in RULES]
    never_run = {(str(path), line) for path in paths for line in statements_in_functions(path)}
    for seed in SEEDS:
        if never_run:  # tracing is slow
            never_run -= lines_run(fleet(seed), {file for file, _ in never_run})
    assert never_run == set()


def ramps_across_midnight(i):
    ramping = any(piece.band.is_ramp for piece in i.pieces)
    return ramping and any(
        (card.ramp_level(i.slot, i.rtd, i.unit.ramp) or 0) > max(i.ifm, i.unit.pmin)
        and day_of(card.start // 300) > i.unit.day
        for card in i.counting_cards
    )


def bands_overlap(i):
    return any(len({b.energy_type for b in bands(i) if b.low <= piece.low < b.high}) > 1 for piece in i.pieces)


SITUATIONS = {
    "a 23-hour day": lambda i: len(slots_of_day(i.unit.day)) == 276,
    "a 25-hour day": lambda i: len(slots_of_day(i.unit.day)) == 300,
    "a re-rate on the eve of the amendment": lambda i: str(i.unit.day) == "2016-05-22" and i.rt_min > i.unit.pmin,
    "a re-rate on its first day": lambda i: str(i.unit.day) == "2016-05-23" and i.rt_min > i.unit.pmin,
    "a re-rate that the IFM knew": lambda i: i.ifm_min > i.unit.pmin,
    "a re-rate raised in real time": lambda i: i.rt_min > i.ifm_min > i.unit.pmin,
    "a card that begins on a midpoint": lambda i: any(card.start == midpoint(i.slot) for card in i.counting_cards),
    "a ramp across midnight": ramps_across_midnight,
    "a dispatch during a re-rate": lambda i: i.dispatches and i.rt_min > i.unit.pmin,
    "bands that overlap": bands_overlap,
    "steps in opposite directions": lambda i: (i.fmm - i.ifm) * (i.rtd - i.fmm) < 0,
    "the top of the tolerance band": lambda i: i.metered == i.rtd + i.unit.band,
    "the bottom of the tolerance band": lambda i: i.metered == i.rtd - i.unit.band,
    "the edge of the On test": lambda i: i.committed["IFM"] == "iso" and i.metered == i.ifm_min - i.unit.band > 0,
    "the edge of the start test": lambda i: i.metered / 12 == i.unit.pmin / 12 - Fraction(1, 1000),
    "half of PMin": lambda i: i.metered == i.unit.pmin / 2 > 0,
}


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_fleets_hold(name):
    assert any(SITUATIONS[name](i) for day in days() for i in day.intervals)


def test_amounts_of_both_signs_end_in_half_a_cent():
    halves = [usd for day in days() for usd in day.amounts.values() if usd * 100 % 1 == Fraction(1, 2)]
    assert min(halves) < 0 < max(halves)


def test_a_penalty_is_exactly_the_threshold():
    assert any(1000 in day.penalties.values() for day in days())


def test_gaps_hold_a_few_days_and_no_more():
    held = [why for seed in SEEDS for why in expected(seed).held.values()]
    assert {"no price", "no meter data", "no IFM award", "no gas price"} <= set(held)
    assert len(held) < len(days()) / 6
