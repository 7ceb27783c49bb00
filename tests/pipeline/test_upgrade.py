"""An upgrade leaves history alone and says so, and still misses no change of the inputs."""

import pytest
from msgspec.structs import replace

from flows.ingesting.ingest import IngestOptions, ingest
from flows.run import backfill
from flows.running.context import writing
from flows.upkeep.removal import prune, withdraw
from schemas.settings.model import ReadingSettings
from store.code_version import code_version
from store.home import Home
from store.lake import blobs
from tests.homes import DAYS, GAS
from tests.support import write_inbox

EARLIER = "0.0+earlier"
HIGHER_GAS = f"{GAS}\nR,{DAYS[1]},4"


def as_earlier_code_left_it(home, without=()):
    """It hashed the inputs in another way, and did not write some columns of some tables."""
    place = Home.at(home.root)
    catalog = place.catalog()
    catalog.fingerprinted_by = None
    for each in (*catalog.runs, catalog.published):
        each.code_version = EARLIER
    for state in catalog.days.values():
        state.work.fingerprint = dict.fromkeys(state.work.fingerprint, "another hash")
        state.work.code_version = state.versions[-1].code_version = EARLIER
        for table, column in without:
            if old := state.work.files.get(table):
                new = blobs.write(place, old.path, blobs.read(place, old).drop(column))
                state.work.files[table] = state.versions[-1].own[table] = replace(new, digest=old.digest)
    place.commit(catalog)


def test_history_is_left_alone_until_a_change_or_a_backfill_reaches_it(home, command):
    as_earlier_code_left_it(home, without=[("bcr_intervals", "revenue_usd")])
    first = home.deliver(gas_prices=HIGHER_GAS)
    assert (first.settled, home.uplifts()) == ([DAYS[1]], [800, 1400, 800])
    fix = f"makewhole backfill {DAYS[0]} {DAYS[2]}"
    assert [note[:6] for note in first.notes if fix in note] == ["2 days"]
    codes = home.sql("SELECT code_version FROM versions WHERE is_newest ORDER BY trading_day")
    assert codes == [(EARLIER,), (code_version(),), (EARLIER,)]
    revenues = "SELECT round(sum(revenue_usd)) FROM bcr_intervals GROUP BY trading_day ORDER BY trading_day"
    assert home.sql(revenues) == [(None,), (1000,), (None,)]

    second, status = home.run(), command("status", "--home", home.root)
    assert (second.settled, second.notes) == ([], [])
    assert (status.out.count(EARLIER), "stale" in status.out, fix in status.err) == (2, False, True)

    backfill(home.root, DAYS[0], DAYS[2])
    assert home.sql(revenues) == [(1000,)] * 3
    assert fix not in command("status", "--home", home.root).err


def test_files_that_the_earlier_code_stored_and_never_settled_are_settled(home):
    inbox = write_inbox(home.folder / "late", gas_prices=HIGHER_GAS)
    with pytest.raises(KeyboardInterrupt), writing(Home.at(home.root), "run") as current:
        ingest(current, [inbox], IngestOptions(ReadingSettings()))
        raise KeyboardInterrupt
    prune(home.root)
    as_earlier_code_left_it(home)
    assert (home.run().settled, home.uplifts()) == ([DAYS[1]], [800, 1400, 800])


def test_a_withdrawal_as_the_first_command_reaches_its_days(home):
    home.deliver(gas_prices=HIGHER_GAS)
    as_earlier_code_left_it(home)
    last = len(Home.at(home.root).catalog().deliveries)
    assert (withdraw(home.root, [str(last)]).settled, home.uplifts()) == ([DAYS[1]], [800] * 3)


def test_a_day_that_lacks_what_the_ledgers_read_is_settled_again(home):
    assert home.deliver(awards=f"resource_id,market,start,end,mw\nA,IFM,{DAYS[0]} 05:00,{DAYS[0]} 06:00,50").held
    as_earlier_code_left_it(home, without=[("held", "resource_id")])
    assert home.run().settled == [DAYS[0]]
