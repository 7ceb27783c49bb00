"""The thirteen steps of §40.4.6.2.1."""

import random

import polars as pl
import pytest

from tests.before_market.support import called, codes, csv, message
from tests.support import tables
from transforms.rules.before_market.imports.ledger import import_capability

HEADERS = {
    "interties": "year,intertie,max_import_mw",
    "import_load_shares": "year,lse_id,share",
    "import_commitments": "year,lse_id,intertie,kind,mw,beside_contract",
    "import_transfers": "year,from_lse_id,to_lse_id,mw",
    "import_requests": "year,lse_id,intertie,step,mw,requested_at",
}
VIEWS = ("import_capability", "import_capability_left", "import_entities")


def given(ties=("EAST,300", "WEST,700"), shares=("A,0.5", "B,0.3", "C,0.2"), committed=(), transfers=(), requests=()):
    rows = zip(HEADERS.items(), (ties, shares, committed, transfers, requests), strict=True)
    return tables(
        **{
            name: csv(header, (f"2018,{row}" + "," * (header.count(",") - 1 - row.count(",")) for row in each))
            for (name, header), each in rows
            if each
        }
    )


def assign(**rows):
    return called(import_capability, given(**rows))


def of_step(results, step):
    rows = results["import_capability"].filter(step=step).group_by("lse_id").agg(pl.col("assigned_mw").sum())
    return pytest.approx(dict(rows.rows()))


def test_what_a_satisfied_commitment_leaves_is_shared_again():
    # B's 90 MW share is more than it needs; A and C share the other 280 MW 5 to 2.
    results = assign(committed=["A,EAST,pre_ra,250", "B,EAST,pre_ra,20", "C,EAST,pre_ra,250"])
    assert of_step(results, 4) == {"A": 200, "B": 20, "C": 80}


@pytest.mark.parametrize(("commitment", "mw"), [("60", 0), ("130", 30), ("130,yes", 130)])
def test_a_commitment_goes_over_the_contract_unless_shown_otherwise(commitment, mw):
    results = assign(committed=["A,EAST,existing_contract,100", f"A,EAST,pre_ra,{commitment}"])
    assert of_step(results, 4) == {"A": mw}


def test_step_5_takes_nothing_back_from_an_eligible_entity():
    # C leaves 600. B's 3/8 of that is 225, below the 290 that it holds, so A gets all that is left.
    results = assign(committed=["C,WEST,existing_contract,400", "B,WEST,pre_ra,290"])
    assert of_step(results, 5) == {"A": 310, "B": 0, "C": 0}


def test_a_receiver_without_load_takes_the_average_share():
    # NEW has (0.5 + 0.3) / 2 and passes that on to NEXT, which shares EAST with C 2 to 1.
    results = assign(transfers=["A,NEW,200", "B,NEW,100", "NEW,NEXT,250"], requests=["NEXT,EAST,9,250", "C,EAST,9,200"])
    assert of_step(results, 9) == {"NEXT": 200, "C": 100}
    held = dict(results["import_entities"].select("lse_id", "post_trading_mw").rows())
    assert held == {"A": 300, "B": 200, "C": 200, "NEW": 50, "NEXT": 250}
    assert codes(results) == ["import_share_deemed"] * 2


def test_step_11_places_only_what_step_9_left_to_the_entity():
    results = assign(requests=["A,EAST,9,300", "B,EAST,9,300", "B,WEST,11,300"])
    assert (of_step(results, 9), of_step(results, 11)) == ({"A": 187.5, "B": 112.5}, {"B": 187.5})
    assert "has 187.5 MW" in message(results, "import_request_cut")
    left = results["import_capability_left"].filter(intertie="WEST").select("step", "left_mw").rows()
    assert left == [(6, 700), (10, 700), (12, 512.5), (13, 512.5)]


def test_step_13_accepts_two_requests_a_calendar_week():
    saturday_night, sunday = "2017-09-09 23:00", "2017-09-10 00:30"
    times = ("2017-09-03 09:00", "2017-09-05 09:00", saturday_night, sunday)
    results = assign(requests=[f"PLANT,EAST,13,120,{time}" for time in times])
    assert results["import_capability"].filter(step=13)["assigned_mw"].to_list() == [120, 120, 0, 60]


def test_step_13_requests_without_an_order_share_and_say_so():
    results = assign(requests=["A,EAST,13,100", "B,EAST,13,300", "C,EAST,13,100,2017-09-05 09:00"])
    assert of_step(results, 13) == {"A": 50, "B": 150, "C": 100}
    assert "A, B for EAST" in message(results, "import_request_order_unknown")


def test_rounded_shares_are_scaled():
    results = assign(ties=["EAST,300"], shares=["A,0.333", "B,0.333", "C,0.333"])
    assert (of_step(results, 5), codes(results)) == ({"A": 100, "B": 100, "C": 100}, ["import_shares_scaled"])


@pytest.mark.parametrize(
    ("rows", "code", "words", "steps"),
    [
        ({"shares": ["A,0.5", "B,0.3"]}, "shares_not_one", "sum to 0.8", set()),
        ({"shares": []}, "shares_not_one", "sum to 0,", set()),
        ({"ties": []}, "no_interties", "no row for that year", set()),
        ({"committed": ["A,EASST,pre_ra,5"]}, "unknown_intertie", "Did you mean EAST?", set()),
        ({"committed": ["Z,EAST,pre_ra,5"]}, "unknown_entity", "Z is not in import_load_shares", set()),
        ({"committed": ["A,EAST,existing_contract,301"]}, "contracts_exceed_intertie", "only 300 MW", set()),
        ({"transfers": ["C,A,150", "C,B,51"]}, "transfer_exceeds_holding", "201 MW in all, but holds 200", {5}),
        ({"transfers": ["Z,A,1"]}, "unknown_entity", "from step 8 on", {5}),
        ({"requests": ["A,EAST,9,5", "A,NORTH,11,5"]}, "unknown_intertie", "import_requests, line", {5, 9}),
    ],
)
def test_bad_input_stops_the_year_at_its_step(rows, code, words, steps):
    results = assign(**rows)
    assert words in message(results, f"import_{code}", "error")
    assert set(results["import_capability"]["step"]) == steps


def test_a_bad_year_leaves_the_others():
    results = called(
        import_capability,
        interties="year,intertie,max_import_mw\n2018,EAST,10\n2019,EAST,20",
        import_load_shares="year,lse_id,share\n2018,A,0.5\n2019,A,1",
    )
    assert results["import_capability"].select("year", "assigned_mw").rows() == [(2019, 20)]


def made_up_year(rng):
    names, ties = "ABCDE", ("T1", "T2", "T3")
    cuts = sorted(rng.choices(range(11), k=4))
    times = ["", *(f"2017-09-0{day} 09:00" for day in (4, 5, 6))]

    def some(count, row):
        return [f"{rng.choice(names)},{rng.choice(ties)},{row()}" for _ in range(count)]

    return {
        "ties": [f"{tie},{rng.randint(900, 6000) / 10}" for tie in ties],
        "shares": [f"{name},{(hi - lo) / 10}" for name, lo, hi in zip(names, [0, *cuts], [*cuts, 10], strict=True)],
        "committed": some(3, lambda: f"existing_contract,{rng.randint(0, 30)}")
        + some(4, lambda: f"pre_ra,{rng.randint(0, 1500) / 10},{rng.choice(['yes', 'no'])}"),
        "requests": some(10, lambda: f"{rng.choice([9, 11])},{rng.randint(0, 2000) / 10}")
        + some(8, lambda: f"13,{rng.randint(0, 200)},{rng.choice(times)}"),
    }


@pytest.mark.parametrize("seed", range(15))
def test_no_intertie_is_over_assigned_and_the_order_of_rows_changes_nothing(seed):
    rng = random.Random(seed)
    rows = made_up_year(rng)
    holdings = assign(**rows)["import_entities"].select("lse_id", "remaining_mw").rows()
    rows["transfers"] = [f"{name},{rng.choice('FG')},{int(mw / 3)}" for name, mw in holdings]
    inputs = given(**rows)
    results = called(import_capability, inputs)
    assert results["findings"].filter(severity="error").is_empty()

    assigned, entities = results["import_capability"], results["import_entities"]
    for tie, most_mw in inputs["interties"].select("intertie", "max_import_mw").rows():
        assert assigned.filter(intertie=tie)["assigned_mw"].sum() <= most_mw + 1e-9
    assert assigned.filter((pl.col("assigned_mw") < 0) | (pl.col("assigned_mw") > pl.col("requested_mw"))).is_empty()
    in_all = assigned.filter(pl.col("step") <= 5)["assigned_mw"].sum()
    assert in_all == pytest.approx(inputs["interties"]["max_import_mw"].sum())
    for row in entities.to_dicts():
        placed = assigned.filter(pl.col("step").is_in([9, 11]), lse_id=row["lse_id"])["assigned_mw"].sum()
        assert placed <= row["post_trading_mw"] + 1e-9
        assert row["remaining_mw"] <= max(row["load_share_quantity_mw"] - row["committed_mw"], 0) + 1e-9

    shuffled = {name: each.sample(fraction=1, shuffle=True, seed=seed) for name, each in inputs.items()}
    again = called(import_capability, shuffled)
    assert all(again[name].equals(results[name]) for name in (*VIEWS, "findings"))
