"""A made-up ISO settles a random fleet with one thing wrong for each resource, and that thing must be found."""

from collections import defaultdict, deque
from itertools import cycle
from random import Random

import polars as pl
import pytest

import makewhole
from schemas.tariff.values import RIVAL_READINGS
from tests.exact import compare
from tests.exact.fleets import days_of, mixed_fleet
from tests.homes import SmallHome
from transforms.disputes.causes import what_if

SEED = 1  # its second day has 25 hours
PLANTED = {
    "ifm_usd_per_mwh": (1, 15),
    "rtd_usd_per_mwh": (20, 90),
    "metered_mw": (5, 60),
    "adjustment_factor": (0.1, 0.9),
    "performance_metric": (0.1, 0.9),
    "ifm_min_load_bid_usd_per_hour": (9_000, 20_000),
}
READING = "revenue_below_minimum_load"
DOWNSTREAM = "rt_revenue_usd_per_hour"
# Each has its kind, and the terms that it moves, which are true causes too where the lines cannot tell more.
IN_TERMS = {
    "ifm_mw": ("quantity", ()),
    "fmm_mw": ("quantity", ("fmm_step_mw",)),
    "rtd_mw": ("quantity", ("rtd_paid_mw", "uninstructed_mw")),
    "metered_mw": ("quantity", ("uninstructed_mw",)),
    "ifm_usd_per_mwh": ("price", ()),
    "fmm_usd_per_mwh": ("price", ()),
    "rtd_usd_per_mwh": ("price", ("uninstructed_usd_per_mwh",)),
}
ENERGY = {
    6011: ("ifm_mw", "ifm_usd_per_mwh", "day_ahead_energy_usd_per_hour"),
    6460: ("fmm_step_mw", "fmm_usd_per_mwh", "fmm_energy_usd_per_hour"),
    6470: ("rtd_paid_mw", "rtd_usd_per_mwh", "rtd_energy_usd_per_hour"),
    6475: ("uninstructed_mw", "uninstructed_usd_per_mwh", "uninstructed_energy_usd_per_hour"),
}
START = pl.col("interval_start").dt.convert_time_zone("UTC")
SPAN = {"start": START, "end": START + pl.duration(minutes=5)}
LINE = ["trading_day", "resource_id", "charge_code"]


def lines_of(frames):
    results = makewhole.settle(frames)
    lines = results["statement_lines"].group_by(LINE).agg(pl.col("amount_usd").sum())
    return lines, set(results["findings"].filter(severity="error")["resource_id"])


def wrong_values(rng, resources):
    day = days_of(SEED)[1]
    rows = [(resource, name, rng.uniform(*PLANTED[name])) for resource, name in zip(resources, cycle(PLANTED))]
    frame = pl.DataFrame(rows, ["resource_id", "determinant", "value"], orient="row")
    return frame.with_columns(
        pl.col("value").round(2).cast(pl.String), start=pl.lit(f"{day} 00:00"), end=pl.lit(f"{day} 24:00")
    )


def with_the_rival_reading(frames, ours):
    row = pl.DataFrame({"name": READING, "first_day": "2014-05-01", "value": RIVAL_READINGS[READING][1]})
    theirs, _ = lines_of({**frames, "tariff_values": pl.concat([frames["tariff_values"], row])})
    return theirs, set(theirs.join(ours, on=[*LINE, "amount_usd"], how="anti")["resource_id"])


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """What was planted for each resource, and the causes that were found for its lines."""
    rng, frames = Random(SEED), compare.frames(mixed_fleet(SEED, size=20))
    ours, _ = lines_of(frames)
    by_reading, moved = with_the_rival_reading(frames, ours)
    scheduled = ours.filter(trading_day=days_of(SEED)[1], charge_code=6011)["resource_id"]
    overrides = wrong_values(rng, sorted({*scheduled} - moved))
    wrong = {**frames, "overrides": overrides}
    by_value, held = lines_of(wrong)
    overrides = overrides.filter(~pl.col("resource_id").is_in(held))
    planted = dict(overrides.select("resource_id", "determinant").rows()) | dict.fromkeys(moved, READING)

    is_by_value = pl.col("resource_id").is_in(overrides["resource_id"].implode())
    follows = makewhole.determinants(wrong, DOWNSTREAM).filter(is_by_value, pl.col(DOWNSTREAM).is_not_null())
    files = {
        **frames,
        "iso_statement": pl.concat([by_value.filter(is_by_value), by_reading.filter(~is_by_value)]),
        "iso_determinants": overrides.rename({"determinant": "name"}),
        "iso_determinants_2": follows.select("resource_id", **SPAN, name=pl.lit(DOWNSTREAM), value=DOWNSTREAM),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(what_if, "_MOST_KEPT", 0)  # as with a large batch; the other tests have small ones
        return planted, *causes_in(tmp_path_factory.mktemp("planted"), files)


def causes_in(folder, files):
    home = SmallHome(folder)
    home.inbox.mkdir()
    for name, rows in files.items():
        rows.write_csv(home.inbox / f"{name}.csv", datetime_format="%F %R%:z", float_scientific=False)
    assert not home.run().refused
    causes = defaultdict(set)
    for resource, kind, cause in home.sql("SELECT coalesce(resource_id, sc_id), kind, cause FROM difference_causes"):
        causes[resource].add((kind, cause))
    return causes, home


def wrong_hours(rng, frames):
    """For each resource, one level or price is off in one hour in which it runs."""
    priced = {price: mw for mw, price, _ in ENERGY.values()}
    values = makewhole.determinants(frames, *{*IN_TERMS, *priced.values()}).with_columns(hour=START.dt.truncate("1h"))
    values = values.filter(trading_day=days_of(SEED)[1]).sort("resource_id", "interval_start")
    names, pieces = deque(IN_TERMS), []
    for _, own in values.group_by("resource_id", maintain_order=True):
        name = names[0]
        running = own.filter(pl.col("rtd_mw").abs() > 10, pl.col(priced.get(name, "rtd_mw")).abs() > 1)
        if running.height:
            names.rotate(-1)
            value = (pl.col(name) + rng.choice((-1, 1)) * round(rng.uniform(3, 9), 2)).round(6).cast(pl.String)
            hour = own.filter(hour=rng.choice(running["hour"].to_list()))
            pieces.append(hour.select("resource_id", **SPAN, determinant=pl.lit(name), value=value))
    return pl.concat(pieces).drop_nulls()


def itemised(rng, frames, lines):
    """Energy by interval, with the quantity in a sign of the ISO's choosing, and the other lines as totals."""
    values = makewhole.determinants(frames, *(name for names in ENERGY.values() for name in names))
    values = values.join(lines, on=LINE[:2], how="semi")
    rows = [
        values.filter(pl.col(paid).abs() > 1e-6).select(
            *LINE[:2],
            **SPAN,
            charge_code=code,
            quantity=(rng.choice((pl.col(mw), -pl.col(mw), pl.col(mw).abs())) / 12).round(6),
            price=pl.col(price).round(5),
            amount_usd=(-pl.col(paid) / 12).round(5),
        )
        for code, (mw, price, paid) in ENERGY.items()
    ]
    totals = lines.filter(~pl.col("charge_code").is_in(list(ENERGY))).cast({"amount_usd": pl.Float64})
    return pl.concat([*rows, totals], how="diagonal_relaxed")


@pytest.fixture(scope="module")
def found_in_terms(tmp_path_factory):
    rng, frames = Random(SEED), compare.frames(mixed_fleet(SEED, size=20))
    overrides = wrong_hours(rng, frames)
    as_text = pl.col("start", "end").dt.strftime("%F %R%:z")
    _, held = lines_of({**frames, "overrides": overrides.with_columns(as_text)})
    overrides = overrides.filter(~pl.col("resource_id").is_in(held)).with_columns(as_text)
    wrong = {**frames, "overrides": overrides}
    files = {**frames, "iso_statement": itemised(rng, wrong, lines_of(wrong)[0].drop_nulls("resource_id"))}
    return dict(overrides["resource_id", "determinant"].rows()), *causes_in(tmp_path_factory.mktemp("terms"), files)


def test_a_planted_price_or_quantity_is_found_and_no_lead_is_false(found_in_terms):
    planted, causes, home = found_in_terms
    false_leads, named = {}, set()
    for resource, own in causes.items():
        kind, terms = IN_TERMS[planted[resource]]
        true = {(kind, name) for name in (planted[resource], *terms)} | {("pattern", "rounding"), ("unexplained", None)}
        false_leads |= {resource: (planted[resource], own - true)} if own - true else {}
        named |= {planted[resource]} & {cause for _, cause in own}
    assert not false_leads
    assert len(named) >= 6
    [(lines, unexplained)] = home.sql(
        f"SELECT count(DISTINCT ({', '.join(LINE)})), count(*) FILTER (kind = 'unexplained') FROM difference_causes"
    )
    assert lines >= 20 and unexplained <= lines / 10


def test_what_was_planted_is_found_and_nothing_else(found):
    planted, causes, _ = found
    kinds = {name: "reading" if name in RIVAL_READINGS else "determinant" for name in planted.values()}
    assert causes == {resource: {(kinds[planted[resource]], planted[resource])} for resource in causes}
    assert {kind for each in causes.values() for kind, _ in each} == {"determinant", "reading"}
    assert len({cause for each in causes.values() for cause in each}) >= 4


@pytest.mark.parametrize("fixture", ["found", "found_in_terms"])
def test_the_causes_of_a_line_add_up_to_its_difference(request, fixture):
    line, home = ", ".join(LINE), request.getfixturevalue(fixture)[2]
    assert home.sql(f"SELECT {line}, sum(explained_usd) FROM difference_causes GROUP BY ALL ORDER BY ALL") == (
        home.sql(f"SELECT {line}, difference_usd FROM reconciliation WHERE checked ORDER BY ALL")
    )
