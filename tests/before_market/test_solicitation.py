"""The set of least cost, its rivals and shortfalls (§43A.4.2)."""

import random
from fractions import Fraction
from itertools import product

import pytest

from readers.reading import Refusal
from tests.before_market.support import called, codes, csv, message
from transforms.rules.before_market.solicitation import solver
from transforms.rules.before_market.solicitation.ledger import solicitations
from transforms.rules.before_market.solicitation.sets import Offer, Part

OFFER = "need_id,resource_id,mw,usd_per_kw_month,least_mw,effectiveness,excluded"
REST = Part(Fraction(20), Fraction(7), offered=False)
ALDER = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,GEN,N,steam,30,100"


def solicit(mw, *offers, kind="monthly", day="2016-07-01", **more):
    """An offer is `resource,mw,price,least,effectiveness,excluded`, or the start of that."""
    return called(
        solicitations,
        cpm_needs=f"need_id,solicitation,first_day,last_day,mw\nN,{kind},{day},{day[:8]}28,{mw}",
        cpm_offers=csv(OFFER, (f"N,{offer}" + "," * (5 - offer.count(",")) for offer in offers)),
        **more,
    )


def selected(results):
    return {name: mw for name, mw in results["cpm_selections"].select("resource_id", "selected_mw").rows() if mw}


def rivals(results):
    sets = results["cpm_rival_sets"].partition_by("rival")
    return [dict(each.select("resource_id", "selected_mw").rows()) for each in sets]


@pytest.mark.parametrize(
    ("mw", "offers", "expected"),
    [
        (50, ["A,100,2,100", "B,60,3"], {"B": 50}),  # $200,000 for the whole of A, $150,000 for B
        (50, ["A,100,1,60", "B,60,3"], {"A": 60}),  # more than the need, for its least (§43A.4.3)
        (30, ["A,100,2,,0.5", "B,100,5"], {"A": 60}),  # $4 an effective kW
        (30, ["A,100,2,,0.25", "B,100,5"], {"B": 30}),
        (30, ["A,100,1,,,yes", "B,100,5", "C,100,0,,0"], {"B": 30}),
        (30, ["A,100,9", "B,100,"], {"A": 30}),  # the offers suffice, though the cap is cheaper
        (50, ["A,40,6", "B,100,,50"], {"B": 50}),  # they do not, and B's least covers the need alone
        (30, ["A,100,0", "B,100,1"], {"A": 30}),  # free capacity, but no more than is needed
        (0.3, ["A,0.1,1", "B,0.2,1", "C,9,"], {"A": 0.1, "B": 0.2}),
        (0, ["A,100,2"], {}),
    ],
)
def test_the_set_of_least_cost(mw, offers, expected):
    assert selected(solicit(mw, *offers)) == expected


@pytest.mark.parametrize(("day", "usd"), [("2016-07-01", 63_100), ("2024-07-01", 73_400)])
def test_what_was_not_offered_costs_the_cap_of_the_day(day, usd):
    results = solicit(50, "A,40,2", "B,100,", day=day)
    assert results["cpm_selections"]["monthly_cost_usd"].to_list() == [80_000, usd]


@pytest.mark.parametrize(
    ("mw", "offers", "expected"),
    [
        (30, ["A,40,2", "A,60,"], [("A", 30, 60_000)]),
        (70, ["A,40,2", "A,60,", "B,10,3"], [("A", 40, 80_000), ("A", 20, 126_200), ("B", 10, 30_000)]),
        (45, ["A,40,2,50", "A,60,"], [("A", 40, 80_000), ("A", 10, 63_100)]),  # the least is of both parts together
        (30, ["A,40,2", "A,60,,50", "B,30,5"], [("B", 30, 150_000)]),  # the offer alone is below it
        (60, ["A,40,6.31", "A,40,"], [("A", 40, 252_400), ("A", 20, 126_200)]),
    ],
)
def test_a_resource_may_offer_only_a_part(mw, offers, expected):
    rows = solicit(mw, *offers)["cpm_selections"]
    assert rows.height == len(offers)
    assert [row for row in rows.select("resource_id", "selected_mw", "monthly_cost_usd").rows() if row[1]] == expected


def test_both_parts_count_towards_pmax_and_pmin():
    assert codes(solicit(35, "A,20,2", "A,80,", resources=ALDER)) == []
    assert codes(solicit(35, "A,20,2", "A,81,", resources=ALDER)) == ["cpm_offer_not_eligible"]


@pytest.mark.parametrize(
    ("offers", "words"),
    [
        (["A,40,2", "A,60,3"], "single price"),
        (["A,40,2,,0.5", "A,60,"], "same effectiveness"),
        (["A,40,2,50"], "the rest"),
    ],
)
def test_parts_that_cannot_be_one_resource_are_refused(offers, words):
    with pytest.raises(Refusal, match=words):
        solicit(30, *offers)


def test_a_shortfall_takes_everything_and_is_named():
    results = solicit(200, "A,40,2", "B,100,,,0.5")
    assert selected(results) == {"A": 40, "B": 100}
    assert results["cpm_solicitations"]["shortfall_mw"].item() == 110
    assert "110 MW short" in message(results, "cpm_shortfall")
    assert solicit(5)["cpm_solicitations"]["shortfall_mw"].item() == 5


def test_sets_of_equal_cost_are_shown_and_not_chosen_between():
    results = solicit(50, "A,60,3", "B,60,3", "C,60,3.01")
    assert (selected(results), rivals(results)) == ({"A": 50}, [{"B": 50}])
    assert results["cpm_selections"]["section"].to_list() == ["§43A.4.2.3", "§43A.4.2.3", "§43A.4.2.2"]
    assert "the choice is CAISO's" in message(results, "cpm_rival_sets")


def test_intra_monthly_rivals_are_within_ten_percent():
    offers = "A,60,3", "B,60,3.3", "C,60,3.31"
    assert rivals(solicit(50, *offers, kind="intra_monthly")) == [{"B": 50}]
    assert rivals(solicit(50, *offers, kind="annual")) == []


def test_only_the_cheapest_rivals_are_listed():
    results = solicit(50, *(f"R{n},50,3.0{n},50" for n in range(8)), kind="intra_monthly")
    assert rivals(results) == [{f"R{n}": 50} for n in range(1, 6)]
    assert results["cpm_solicitations"]["more_rivals"].item()


def cost_of(offer, mw):
    offered = offer.parts[0]
    return offered.usd_per_kw_month * min(mw, offered.mw) + REST.usd_per_kw_month * max(mw - offered.mw, 0)


def by_brute_force(offers, needed_mw):
    """Every set's least cost. At an optimum all but one offer are at zero, their least or the end of a part."""
    costs = {}
    for levels in product(*({0, offer.least_mw, max(offer.least_mw, offer.parts[0].mw), offer.mw} for offer in offers)):
        unmet = needed_mw - sum(offer.effectiveness * mw for offer, mw in zip(offers, levels, strict=True))
        for at, marginal in enumerate(offers):
            mw = [*levels[:at], levels[at] + max(unmet, 0) / marginal.effectiveness, *levels[at + 1 :]]
            if not mw[at] or marginal.least_mw <= mw[at] <= marginal.mw:
                names = frozenset(offer.resource_id for offer, each in zip(offers, mw, strict=True) if each)
                cost = sum(1000 * cost_of(offer, each) for offer, each in zip(offers, mw, strict=True))
                costs[names] = min(cost, costs.get(names, cost))
    return costs


def made_up_offers(rng, count, price_steps, with_rest=0):
    sizes = (Fraction(rng.randint(1, 12) * 10) for _ in range(count))
    return [
        Offer(
            f"R{at}",
            (Part(mw, Fraction(6 * rng.randint(0, price_steps), price_steps)), *[REST] * (at < with_rest)),
            mw * rng.choice([0, 0, 2, 5, 10]) / 10,
            Fraction(rng.choice([4, 4, 3, 2]), 4),
        )
        for at, mw in enumerate(sizes)
    ]


@pytest.mark.parametrize("seed", range(30))
def test_the_solver_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(solver, "MOST_RIVALS", 99)
    rng = random.Random(seed)
    offers, within = made_up_offers(rng, 5, rng.choice([3, 12]), seed % 3), Fraction(seed % 2, 10)
    needed_mw = sum(offer.mw * offer.effectiveness for offer in offers) * rng.randint(1, 9) / 10
    costs = by_brute_force(offers, needed_mw)
    near = {names: cost for names, cost in costs.items() if cost <= min(costs.values()) * (1 + within)}
    expected = {names: cost for names, cost in near.items() if not any(n < names and near[n] <= cost for n in near)}
    outcome = solver.least_cost(offers, needed_mw, within)
    found = [outcome.best, *outcome.rivals]
    assert outcome.best.monthly_cost_usd == min(costs.values())
    assert {frozenset(o.resource_id for o in each.mw): each.monthly_cost_usd for each in found} == expected
    assert all(each.effective_mw >= needed_mw for each in found)
    assert all(offer.least_mw <= mw <= offer.mw for each in found for offer, mw in each.mw.items())


def test_five_hundred_offers_are_solved_to_the_end():
    offers = made_up_offers(random.Random(0), 500, 600)
    outcome = solver.least_cost(offers, Fraction(4321), Fraction())
    unmet, bound = 4321, 0  # the cost if every offer could be taken in part
    for offer in sorted(offers, key=lambda offer: offer.parts[0].usd_per_kw_month / offer.effectiveness):
        mw = min(offer.mw, unmet / offer.effectiveness)
        unmet, bound = unmet - mw * offer.effectiveness, bound + 1000 * mw * offer.parts[0].usd_per_kw_month
    assert not outcome.cut_short
    assert outcome.best.effective_mw >= 4321
    assert bound <= outcome.best.monthly_cost_usd <= bound * 1.001


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(solver, "MOST_NODES", 0)
    rng = random.Random(1)
    sizes = [rng.randint(10_000, 90_000) / 1000 for _ in range(25)]
    results = solicit(500, *(f"R{at},{mw},4,{mw}" for at, mw in enumerate(sizes)))
    assert "cut short" in message(results, "cpm_search_cut_short")
    assert sum(selected(results).values()) >= 500


def test_offers_for_an_unknown_need_are_an_error_and_the_other_needs_stand():
    results = called(
        solicitations,
        cpm_needs="need_id,solicitation,first_day,last_day,mw\nCOAST,annual,2017-01-01,2017-12-31,5",
        cpm_offers="need_id,resource_id,mw,usd_per_kw_month\nCOAST,A,9,2\nCOST,B,9,1",
    )
    assert "need COST is not in cpm_needs" in message(results, "cpm_unknown_need", "error")
    assert selected(results) == {"A": 5}


def test_without_a_cap_what_was_not_offered_has_no_price():
    results = solicit(50, "A,40,2", "B,100,", day="2015-07-01")
    assert "no soft offer cap" in message(results, "cpm_need_without_cap", "error")
    assert results["cpm_selections"].is_empty()


def test_offers_that_caiso_would_query():
    ra = "resource_id,kind,first_day,last_day,mw\nA,ra,2016-07-15,2016-07-31,60"
    assert codes(solicit(50, "A,100,6.31", resources=ALDER)) == []
    assert codes(solicit(50, "A,100,6.32")) == ["cpm_offer_above_cap"]
    assert codes(solicit(20, "A,100,2", resources=ALDER)) == ["cpm_selection_below_pmin"]
    assert "leaves 40 MW" in message(solicit(20, "A,50,2", resources=ALDER, capacity=ra), "cpm_offer_not_eligible")
    # Intra-monthly, only the first day counts (§43A.4.2.6).
    assert codes(solicit(40, "A,50,2", kind="intra_monthly", resources=ALDER, capacity=ra)) == []
