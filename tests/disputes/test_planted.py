"""A made-up ISO settles a random fleet with one thing wrong for each resource, and that thing must be found."""

from collections import defaultdict
from random import Random

import polars as pl
import pytest

import makewhole
from schemas.tariff.values import RIVAL_READINGS
from tests.exact import compare
from tests.exact.fleets import days_of, mixed_fleet
from tests.homes import SmallHome

SEED = 1  # its second day has 25 hours
PLANTED = {
    "metered_mw": (5, 60),
    "rtd_usd_per_mwh": (20, 90),
    "ifm_usd_per_mwh": (1, 15),
    "adjustment_factor": (0.1, 0.9),
    "performance_metric": (0.1, 0.9),
    "ifm_min_load_bid_usd_per_hour": (9_000, 20_000),
}
DOWNSTREAM = "rt_revenue_usd_per_hour"
LINE = ["trading_day", "resource_id", "charge_code"]


def lines_of(frames):
    results = makewhole.settle(frames)
    lines = results["statement_lines"].group_by(LINE).agg(pl.col("amount_usd").sum())
    return lines, set(results["findings"].filter(severity="error")["resource_id"])


def wrong_values(rng, resources):
    day = days_of(SEED)[1]
    rows = [
        (resource, name, rng.uniform(*PLANTED[name])) for resource in resources for name in rng.sample([*PLANTED], 1)
    ]
    frame = pl.DataFrame(rows, ["resource_id", "determinant", "value"], orient="row")
    return frame.with_columns(
        pl.col("value").round(2).cast(pl.String), start=pl.lit(f"{day} 00:00"), end=pl.lit(f"{day} 24:00")
    )


def a_reading_that_matters(rng, frames, ours):
    for name in rng.sample([*RIVAL_READINGS], len(RIVAL_READINGS)):
        row = pl.DataFrame({"name": name, "first_day": "2014-05-01", "value": RIVAL_READINGS[name][1]})
        theirs, _ = lines_of({**frames, "tariff_values": pl.concat([frames["tariff_values"], row])})
        if moved := set(theirs.join(ours, on=[*LINE, "amount_usd"], how="anti")["resource_id"]):
            return name, theirs, moved
    raise AssertionError("no reading moves a line of this fleet")


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """What was planted for each resource, and the causes that were found for its lines."""
    rng, frames = Random(SEED), compare.frames(mixed_fleet(SEED, size=20))
    ours, _ = lines_of(frames)
    reading, by_reading, moved = a_reading_that_matters(rng, frames, ours)
    overrides = wrong_values(rng, sorted({*ours["resource_id"]} - moved))
    wrong = {**frames, "overrides": overrides}
    by_value, held = lines_of(wrong)
    overrides = overrides.filter(~pl.col("resource_id").is_in(held))
    planted = dict(overrides.select("resource_id", "determinant").rows()) | dict.fromkeys(moved, reading)

    is_by_value = pl.col("resource_id").is_in(overrides["resource_id"].implode())
    start = pl.col("interval_start").dt.convert_time_zone("UTC")
    follows = makewhole.determinants(wrong, DOWNSTREAM).filter(is_by_value, pl.col(DOWNSTREAM).is_not_null())
    home = SmallHome(tmp_path_factory.mktemp("planted"))
    home.inbox.mkdir()
    files = {
        **frames,
        "iso_statement": pl.concat([by_value.filter(is_by_value), by_reading.filter(~is_by_value)]),
        "iso_determinants": overrides.rename({"determinant": "name"}),
        "iso_determinants_2": follows.select(
            "resource_id", start=start, end=start + pl.duration(minutes=5), name=pl.lit(DOWNSTREAM), value=DOWNSTREAM
        ),
    }
    for name, rows in files.items():
        rows.write_csv(home.inbox / f"{name}.csv", datetime_format="%F %R%:z", float_scientific=False)
    assert not home.run().refused
    causes = defaultdict(set)
    for resource, kind, cause in home.sql("SELECT resource_id, kind, cause FROM difference_causes"):
        causes[resource].add((kind, cause))
    return planted, causes, home


def test_what_was_planted_is_found_and_nothing_else(found):
    planted, causes, _ = found
    kinds = {name: "reading" if name in RIVAL_READINGS else "determinant" for name in planted.values()}
    assert causes == {resource: {(kinds[planted[resource]], planted[resource])} for resource in causes}
    assert {kind for each in causes.values() for kind, _ in each} == {"determinant", "reading"}
    assert len({cause for each in causes.values() for cause in each}) >= 4


def test_the_causes_of_a_line_add_up_to_its_difference(found):
    line = ", ".join(LINE)
    assert found[2].sql(f"SELECT {line}, sum(explained_usd) FROM difference_causes GROUP BY ALL ORDER BY ALL") == (
        found[2].sql(f"SELECT {line}, difference_usd FROM reconciliation WHERE checked ORDER BY ALL")
    )
