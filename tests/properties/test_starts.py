"""No start or transition is paid twice, or without happening.

A unit has three configurations whose ranges lie apart, so its meter alone says where it was. Every way up costs the
same: $1 to reach the first, $100 more for the second and $10,000 more for the third. The pairs of digits of what it is
paid therefore count how often each step was paid for.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import combinations, pairwise

import pytest
from hypothesis import strategies as st

from tests.exact import compare
from tests.exact.fleets.rows import add, span, squared
from tests.properties.drawing import drawn
from tests.reference.clock import slots_of_day

DAYS = (date(2016, 9, 14), date(2016, 9, 15))
FIRST_SLOT = slots_of_day(DAYS[0])[-24]  # stories pass midnight
STEP_SLOTS = 6
STAGES = (1, 2, 3)
NAMES = {1: "SMALL", 2: "MIDDLE", 3: "LARGE"}
MW = {0: 0, 1: 120, 2: 240, 3: 360}
USD = {1: 1, 2: 101, 3: 10_101}


@dataclass(frozen=True)
class Step:
    """Half an hour. A market's commitment is (stage, who), and stage 0 is off."""

    ifm: tuple | None
    ruc: tuple | None
    rtm: tuple | None
    falls_short_by: int

    @property
    def instructed(self):
        return (self.rtm or self.ruc or self.ifm or (0,))[0]

    @property
    def metered(self):
        return max(0, self.instructed - self.falls_short_by)


def stories(stages):
    commitment = st.tuples(st.sampled_from(stages), st.sampled_from(["iso"] * 5 + ["self"]))
    rarely = st.sampled_from([0] * 5 + [1, 3])
    rtm = st.none() | st.just((0, "iso_off")) | commitment | commitment
    step = st.builds(Step, st.none() | commitment, st.none() | st.none() | commitment, rtm, rarely)
    held = st.builds(lambda step, count: [step] * count, step, st.integers(1, 2))
    return st.lists(held, min_size=2, max_size=7).map(lambda runs: [step for run in runs for step in run])


def obedient_stories():
    """The RTM alone commits it, and it does as it is told."""
    step = st.sampled_from([None, *((stage, "iso") for stage in STAGES)]).map(lambda rtm: Step(None, None, rtm, 0))
    return st.lists(step, min_size=2, max_size=9)


def register(tables, unit, stages):
    plant = {"sc_id": "SC", "node": "NODE", "technology": "combined_cycle"}
    add(tables, "resources", **unit, **plant, pmin_mw=MW[1], pmax_mw=MW[stages[-1]] + 40)
    for stage in stages:
        config = {"config_id": NAMES[stage] if stages == STAGES else None}
        if stages == STAGES:
            add(tables, "configurations", **unit, **config, pmin_mw=MW[stage], pmax_mw=MW[stage] + 40)
        for day in DAYS:
            add(tables, "start_up_bids", **unit, **config, market="IFM", trading_day=day, usd=USD[stage])
    for day in DAYS:
        for low, high in combinations(stages, 2):
            pair = {"from_config_id": NAMES[low], "to_config_id": NAMES[high], "usd": USD[high] - USD[low]}
            add(tables, "transition_bids", **unit, **pair, market="IFM", trading_day=day)


def tell(tables, unit, stages, story):
    add(tables, "meter", **unit, **span(FIRST_SLOT - 12, FIRST_SLOT), mwh=0)
    for at, step in enumerate(story):
        during = unit | span(FIRST_SLOT + at * STEP_SLOTS, FIRST_SLOT + (at + 1) * STEP_SLOTS)
        for market, commitment in (("IFM", step.ifm), ("RUC", step.ruc), ("RTM", step.rtm)):
            if commitment:
                config = NAMES.get(commitment[0]) if stages == STAGES else None
                add(tables, "commitments", **during, market=market, committed_by=commitment[1], config_id=config)
        add(tables, "awards", **during, market="IFM", mw=MW[step.ifm[0] if step.ifm else 0])
        add(tables, "awards", **during, market="FMM", mw=MW[step.instructed])
        add(tables, "meter", **during, mwh=MW[step.metered] // 2)


def steps_paid(told, stages):
    """For each story, how often the step up to each stage was paid for."""
    tables = defaultdict(list)
    for market in ("IFM", "FMM", "RTD"):
        add(tables, "lmps", node="NODE", market=market, **span(FIRST_SLOT - 12, FIRST_SLOT + 120), usd_per_mwh=30)
    for number, story in enumerate(told):
        register(tables, {"resource_id": f"U{number}"}, stages)
        tell(tables, {"resource_id": f"U{number}"}, stages, story)
    results, usd = compare.settle(squared(tables)), Counter()
    assert compare.held(results) == set()
    for row in results["bcr_daily"].iter_rows(named=True):
        usd[row["resource_id"]] += row["start_up_cost_usd"] + row["transition_cost_usd"]
    return [[round(usd[f"U{number}"]) // 100**at % 100 for at in range(3)] for number in range(len(told))]


def steps_made(story):
    moves = list(pairwise([0, *(step.metered for step in story)]))
    return [sum(before < stage <= after for before, after in moves) for stage in STAGES]


@pytest.mark.parametrize("stages", [(1,), STAGES], ids=["one configuration", "three"])
def test_no_step_up_is_paid_more_often_than_it_was_made(stages):
    told = drawn(stories(stages), 100 * len(stages))
    paid = steps_paid(told, stages)
    assert all(any(counts[stage - 1] for counts in paid) for stage in stages)
    overpaid = [
        (story, counts)
        for story, counts in zip(told, paid, strict=True)
        if any(times > made for times, made in zip(counts, steps_made(story), strict=True))
    ]
    assert min(overpaid, key=lambda found: len(found[0]), default=None) is None


def test_a_unit_that_does_as_the_iso_says_is_paid_for_every_step_up():
    told = drawn(obedient_stories(), 60)
    assert steps_paid(told, STAGES) == [steps_made(story) for story in told]
