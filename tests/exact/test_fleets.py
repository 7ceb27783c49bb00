"""Agreement proves little unless the fleets reach every rule and sit on every threshold."""

import ast
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from tests import reference
from tests.exact.fleets import FLEETS, TESTED, expected
from tests.reference.clock import day_of, midpoint, slots_of_day
from tests.reference.energy import bands

NOT_RULES = ("__init__", "clock", "curves", "inputs", "statement", "tariff")


def days():
    return [day for each in TESTED for day in expected(*each).days.values()]


def statements_in_functions(path):
    for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(function, ast.FunctionDef):
            body = function.body[1:] if ast.get_docstring(function) else function.body
            yield from (node.lineno for part in body for node in ast.walk(part) if isinstance(node, ast.stmt))


@cache
def lines_of(code):
    return {(code.co_filename, line) for *_, line in code.co_lines()}


def strike_off(never_run, rows):
    """Tracing is slow, so a function is traced only while it has a line that has not run."""

    def on_line(frame, *_):
        never_run.discard((frame.f_code.co_filename, frame.f_lineno))
        return on_line

    def on_call(frame, *_):
        code = frame.f_code
        return on_line if code.co_filename in files and not never_run.isdisjoint(lines_of(code)) else None

    files, before = {file for file, _ in never_run}, sys.gettrace()
    sys.settrace(on_call)
    try:
        reference.settle(rows).energy()
    finally:
        sys.settrace(before)


def test_the_fleets_take_every_branch_of_the_reference():
    paths = [path for path in Path(reference.__file__).parent.glob("*.py") if path.stem not in NOT_RULES]
    never_run = {(str(path), line) for path in paths for line in statements_in_functions(path)}
    for kind, seed in sorted(TESTED, key=lambda each: (each[0] == "plain" and each[1] > 1, each[1])):  # cheap first
        if never_run:
            strike_off(never_run, FLEETS[kind](seed))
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
    "three markets in three configurations": lambda i: len(set(i.configuration.values())) == 3,
    "a move between configurations of one PMin": lambda i: (
        i.scheduled.pmin == i.running.pmin and i.scheduled != i.running
    ),
    "the edge of entering a configuration": lambda i: i.running.config_id and i.metered == i.running.pmin - i.unit.band,
    "a re-rate of a configuration": lambda i: i.running.config_id and i.rt_min > i.running.pmin,
    "a self-schedule in a lower configuration": lambda i: i.self_scheduled_in("RTM") not in (None, i.running),
    "a pump that is moved through zero": lambda i: i.unit.technology == "pumped_storage" and i.ifm * i.rtd < 0,
    "a battery that is moved through zero": lambda i: i.unit.technology == "battery" and i.ifm * i.rtd < 0,
}


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_fleets_hold(name):
    assert any(SITUATIONS[name](i) for day in days() for i in day.intervals)


@pytest.mark.parametrize("costs", ["start_ups", "transitions", "shut_downs"])
def test_the_ifm_and_the_rtm_each_pay_for(costs):
    assert {"IFM", "RTM"} <= {market for day in days() for market, usd in getattr(day, costs).items() if usd}


def test_amounts_of_both_signs_end_in_half_a_cent():
    halves = [usd for day in days() for usd in day.amounts.values() if usd * 100 % 1 == Fraction(1, 2)]
    assert min(halves) < 0 < max(halves)


def test_a_penalty_is_exactly_the_threshold():
    assert any(1000 in day.penalties.values() for day in days())


def test_gaps_hold_a_few_days_and_no_more():
    held = [why for each in TESTED for why in expected(*each).held.values()]
    assert {"no price", "no meter data", "no IFM award", "no gas price", "no reserve price"} <= set(held)
    assert len(held) < len(days()) / 6
