"""A commit writes what has changed, whatever the history, and the catalog reads back as it was."""

import json
from datetime import date, timedelta

import msgspec
import polars as pl
import pytest

from schemas.errors import MakewholeError
from schemas.results import RESULT_TABLES
from store import catalog_files, disk
from store.catalog import Day
from store.home import FORMAT, Home
from store.lake import blobs
from store.lake.results import read_results
from tests.homes import DAYS, GAS

pytestmark = pytest.mark.usefixtures("settling_once")
LONG_AGO = [date(2010, 1, 1) + timedelta(days=n) for n in range(400)]


@pytest.fixture
def place(home):
    """A home of format 1 with a long history, all in its one catalog file."""
    place = Home.at(home.root)
    catalog = place.catalog()
    catalog.days |= dict.fromkeys(LONG_AGO, catalog.days[DAYS[0]])
    for name in catalog_files.HEADS:
        (place.lake / name).write_bytes(msgspec.json.encode(catalog))
    (home.root / "format.json").write_text('{"format": 1}')
    return place


def content(catalog):
    return msgspec.to_builtins(msgspec.structs.replace(catalog, from_copy=False, base_read_with=None))


def bases(place):
    return sorted(place.lake.glob("catalog_base-*"))


def test_format_1_is_migrated_whole_and_then_a_commit_is_small(place, monkeypatch):
    before = place.catalog()
    place.commit(place.catalog())
    assert json.loads((place.root / "format.json").read_text()) == {"format": FORMAT}
    assert content(place.catalog()) == content(before)

    written, write = [], disk.write_durably
    monkeypatch.setattr(disk, "write_durably", lambda path, content: (written.append(content), write(path, content)))
    catalog = place.catalog()
    catalog.days[DAYS[1]].versions[0].own["statement_lines"].rows = 77
    catalog.deliveries[2].warnings.append("made up")
    catalog.runs[0].message = "made up"
    catalog.days[date(2020, 1, 1)] = Day(stale=["meter"])
    del catalog.days[LONG_AGO[5]]
    place.commit(catalog)
    assert sum(map(len, written)) < bases(place)[0].stat().st_size / 50
    place.commit(place.catalog())  # what differed from the base still does
    assert content(place.catalog()) == content(catalog)


def test_what_could_not_be_read_back_is_not_committed(place):
    catalog, before = place.catalog(), content(place.catalog())
    catalog.deliveries[0].size = None
    with pytest.raises(msgspec.ValidationError):
        place.commit(catalog)
    assert content(place.catalog()) == before


def test_many_changes_make_a_new_base_and_the_old_one_goes(place):
    place.commit(catalog := place.catalog())
    old = bases(place)
    for day in LONG_AGO:
        catalog.days[day].backfill_asked = True
    place.commit(catalog)
    assert (len(bases(place)), {*old} & {*bases(place)}) == (2, set())
    assert content(place.catalog()) == content(catalog)


@pytest.mark.parametrize("which", [0, 1])
def test_a_damaged_base_is_named_and_its_twin_stands_in(place, which):
    place.commit(catalog := place.catalog())
    paths = bases(place)
    paths[which].write_bytes(paths[which].read_bytes().replace(b'"rows":2', b'"rows":3'))
    assert (catalog_files.damaged(place.lake), content(place.catalog())) == ([paths[which]], content(catalog))
    place.commit(place.catalog())
    assert catalog_files.damaged(place.lake) == []
    for path in paths:
        path.unlink()
    with pytest.raises(MakewholeError, match=f"{paths[0].name}.*{paths[1].name}.*Restore lake/"):
        place.catalog()


def test_a_run_with_a_base_commits_all_that_it_changed(home, monkeypatch):
    monkeypatch.setattr(catalog_files, "SMALL_BYTES", 0)
    monkeypatch.setattr(catalog_files, "_BASE_TO_CHANGES", 1)
    commit = Home.commit

    def checked(place, catalog):
        commit(place, catalog)
        assert content(place.catalog()) == content(catalog)

    monkeypatch.setattr(Home, "commit", checked)
    assert home.deliver(gas_prices=f"{GAS}\nR,{DAYS[1]},4").ok
    assert (home.uplifts(), len(bases(Home.at(home.root)))) == ([800, 1400, 800], 2)


@pytest.mark.parametrize("order", [1, -1])
def test_results_of_several_releases_are_read_together_in_order(tmp_path, order):
    frames = [pl.DataFrame({"trading_day": [DAYS[0]]}), pl.DataFrame({"trading_day": [DAYS[1]], "resource_id": ["A"]})]
    files = [blobs.write(Home(tmp_path), f"{at}.parquet", rows) for at, rows in enumerate(frames)]
    found = read_results(Home(tmp_path), RESULT_TABLES["held"], files[::order])
    assert found.rows() == [(DAYS[0], None), (DAYS[1], "A")][::order]
