"""Each kind of file in a home, removed or corrupted, under each command.

No command ends in a traceback or shows a wrong amount. What can be worked out again is, and the rest is named with a
fix that works.
"""

import os
import shutil
from contextlib import suppress

import pytest

from flows.dry_run import dry_run
from flows.ingesting.ingest import IngestOptions
from flows.nightly import nightly
from flows.reconcile import store_statement
from flows.run import backfill, run
from flows.upkeep.removal import prune, withdraw
from schemas.errors import MakewholeError
from schemas.settings.model import ReadingSettings
from store.home import Home
from tests.homes import DAYS, GAS
from tests.support import THOROUGH, write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
DAY = DAYS[1]
UPLIFTS = [800, 1400, 800]
MADE_AGAIN = {
    "detail": f"lake/results/bcr_intervals/trading_day={DAY}/run2-*",
    "first day's detail": f"lake/results/levels/trading_day={DAYS[0]}/*",  # DuckDB opens it for every day
    "daily result": f"lake/results/statement_lines/trading_day={DAY}/run2-*",
    "ledger result": "lake/results/sanctions/*/*",
    "undated findings": "lake/results/findings/undated/*",
    "comparison": f"lake/results/compared_lines/undated/*{DAY}*",
    "database": "settlement.duckdb",
    "catalog": "lake/catalog.json",
}
GIVEN_UP = {
    "old detail": f"lake/results/bcr_intervals/trading_day={DAY}/run1-*",
    "old statement": f"lake/results/statement_lines/trading_day={DAY}/run1-*",
    "ISO's amounts": "lake/results/iso_amounts/undated/*",
}
INPUTS = {"daily input": f"lake/inputs/meter/trading_day={DAY}/*", "master file": "lake/inputs/resources/*"}
KINDS = MADE_AGAIN | GIVEN_UP | INPUTS | {"catalog's copy": "lake/catalog_copy.json"}


def remove(path):
    path.unlink()


def corrupt(path):
    """In its size and time it stays as it was."""
    stat, content = path.stat(), bytearray(path.read_bytes())
    for at in range(len(content) // 3, len(content), 4099):
        content[at] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def reconcile(home):
    store_statement(Home.at(home.root), home.folder / "iso/statement.csv", ReadingSettings(), 0.01)


@pytest.fixture(scope="module")
def restored(settled_small_home, tmp_path_factory):
    """Gives a home with a restated day, a sanction and the ISO's amounts, afresh in the same place each time."""
    home = settled_small_home.copied_to(tmp_path_factory.mktemp("damage"))
    violation = f"violation_id,kind,trading_day,resource_id\nV,unapproved_outage,{DAY},A"
    home.deliver(gas_prices=f"{GAS}\nR,{DAY},4", violations=violation)
    write_inbox(home.folder / "iso", statement=f"trading_day,resource_id,charge_code,amount_usd\n{DAY},A,6630,-1400")
    home.reconcile_as_released((DAYS[0], "A", 6630, -800))
    reconcile(home)
    (home.root / "inbox").mkdir()
    (home.root / "settings.toml").write_text("[nightly]\nfetch = false\nquiet_seconds = 0\n")
    backup = shutil.copytree(home.root, home.folder / "backup")

    def restored():
        shutil.rmtree(home.root)
        shutil.copytree(backup, home.root)
        return home

    return restored


def damaged(home, how, *patterns):
    paths = [next(home.root.glob(pattern)) for pattern in patterns]
    for path in paths:
        how(path)
    return paths


def readings(home, command):
    """What each command that only reads gives: its status, its output, and its messages."""
    lines = [
        ("status",),
        ("query", "SELECT sum(amount_usd) FROM statement_history"),
        ("query", "SELECT round(sum(cost_usd), 2) FROM bcr_intervals"),
        ("explain", "A", DAY),
        ("diff", DAY),
        ("report", DAY, "--out", home.folder / "report.html"),
        ("report", DAY, "--out", home.folder / "report.xlsx"),
    ]
    return [command(*line, "--home", home.root) for line in lines]


def verified(home, command):
    return command("status", "--verify", "--home", home.root)


SOUND = []
# The others are Parquet files that are opened just as one of these is.
IN_BOTH_WAYS = ("detail", "daily input", "database", "catalog", "catalog's copy")
DAMAGES = [
    (kind, how)
    for at, kind in enumerate(KINDS)
    for how in ([remove, corrupt] if THOROUGH or kind in IN_BOTH_WAYS else [(remove, corrupt)[at % 2]])
]


@pytest.mark.parametrize(("kind", "how"), DAMAGES)
def test_it_is_named_to_every_reader_and_its_fix_works(restored, command, kind, how):
    home = restored()
    SOUND[:] = SOUND or readings(home, command)
    (path,) = damaged(home, how, KINDS[kind])
    for sound, now in zip(SOUND, readings(home, command), strict=True):
        assert (now.status, now.out) == (sound.status, sound.out) or str(path) in now.err + "".join(now.out.split())
    told = verified(home, command)
    assert (told.status, str(path) in told.err) == (1, True)
    if kind in GIVEN_UP:
        assert "makewhole prune --damaged" in told.err
        assert prune(home.root, damaged=True).given_up == [path.relative_to(home.root / "lake").as_posix()]
    elif kind in INPUTS:
        assert f"makewhole run --repair {home.inbox}" in told.err
        assert home.run(repair=True).ok
    else:
        assert "makewhole run" in told.err
        assert run(home.root).ok
    assert (verified(home, command).status, home.uplifts(), home.versions()) == (0, UPLIFTS, [1, 2, 1])


def try_first(home):
    dry_run(home.root, [home.inbox], IngestOptions(ReadingSettings()))


SETTLING = {
    "run": lambda home: run(home.root),
    "nightly": lambda home: nightly(home.root),
    "backfill": lambda home: backfill(home.root, DAYS[2], DAYS[2]),
    "withdraw": lambda home: withdraw(home.root, ["1"], undo=True),
}
OTHER_WRITERS = {"dry run": try_first, "reconcile": reconcile, "prune": lambda home: prune(home.root)}
WRITERS = SETTLING | OTHER_WRITERS


def in_turn(writer):
    return (remove, corrupt)[list(WRITERS).index(writer) % 2]


@pytest.mark.parametrize("writer", SETTLING)
def test_a_command_that_settles_mends_all_it_can_and_publishes_without_the_rest(restored, command, writer):
    home = restored()
    paths = damaged(home, in_turn(writer), *GIVEN_UP.values(), *MADE_AGAIN.values())
    summary = SETTLING[writer](home)
    lost = sorted(map(str, paths[: len(GIVEN_UP)]))
    assert sorted(message.split()[0] for message in summary.failed) == lost
    assert sum("again" in note and "damaged" in note for note in summary.notes) == 2  # the catalog, and the results
    assert (home.uplifts(), home.versions()) == (UPLIFTS, [1, 2, 1])
    assert home.sql("SELECT round(sum(cost_usd - revenue_usd)) FROM bcr_intervals") == [(sum(UPLIFTS),)]
    assert len(home.sql("FROM findings WHERE code = 'file_damaged'")) == len(lost)
    assert "cannot be compared" in command("diff", DAY, "--home", home.root).err


@pytest.mark.parametrize("writer", OTHER_WRITERS)
def test_the_other_writers_make_nothing_worse(restored, writer):
    home = restored()
    paths = damaged(home, in_turn(writer), *MADE_AGAIN.values())
    try:
        OTHER_WRITERS[writer](home)
    except MakewholeError as error:
        assert str(error).split()[0] in map(str, paths)
    assert (run(home.root).ok, home.uplifts(), home.versions()) == (True, UPLIFTS, [1, 2, 1])


@pytest.mark.parametrize("kind", INPUTS)
def test_every_writer_that_needs_a_damaged_input_names_it(restored, kind):
    home = restored()
    (path,) = damaged(home, corrupt, INPUTS[kind])
    for name, writer in WRITERS.items():
        try:
            said = getattr(writer(home), "failed", None)
        except MakewholeError as error:
            said = [str(error)]
        assert any(str(path) in each for each in said) if said is not None else name in OTHER_WRITERS
        assert home.uplifts() == UPLIFTS


def test_history_that_is_restored_is_published_again_and_history_that_is_given_up_is_not_zero(restored, command):
    home = restored()
    (path, _) = damaged(home, remove, GIVEN_UP["old statement"], "settlement.duckdb")
    run(home.root)
    shutil.copy(home.folder / "backup" / path.relative_to(home.root), path)
    assert run(home.root).ok
    assert "-800.00" in command("diff", DAY, "--home", home.root).out
    damaged(home, remove, GIVEN_UP["old statement"], "settlement.duckdb")
    prune(home.root, damaged=True)
    assert run(home.root).ok
    assert "was given up" in command("diff", DAY, "--home", home.root).err


def rot(home, pattern):
    """As a disk does it, which leaves no trace in the file's times."""
    (path,) = damaged(home, corrupt, pattern)
    catalog = Home.at(home.root).catalog()
    catalog.checked_ns = 2**62
    Home.at(home.root).commit(catalog)
    return path


def test_damage_that_leaves_no_trace_is_mended_by_repair_or_once_it_is_met(restored, command):
    home = restored()
    path = rot(home, MADE_AGAIN["detail"])
    assert str(path) in command("explain", "A", DAY, "--home", home.root).err
    assert home.run(repair=True).settled == [DAY]
    rot(home, MADE_AGAIN["daily result"])
    (home.root / "settlement.duckdb").unlink()
    with suppress(MakewholeError):
        run(home.root)
    assert (run(home.root).ok, home.uplifts()) == (True, UPLIFTS)


@pytest.mark.parametrize(
    ("names", "fix"),
    [
        (["format.json"], "delete it"),
        (["settings.toml"], "delete it"),
        (["lake/catalog.json", "lake/catalog_copy.json"], "Restore lake/ from a backup"),
    ],
)
def test_what_stops_every_run_is_named(restored, names, fix):
    home = restored()
    for name in names:
        (home.root / name).write_bytes(b"\xff\x00")
    with pytest.raises(MakewholeError, match=f"{names[0]}.*{fix}"):
        run(home.root)


def test_the_files_that_hold_nothing_are_written_again(restored):
    home = restored()
    damaged(home, remove, "format.json", "settings.toml")
    for name in ("lock", "settlement_draft.duckdb", "settlement.duckdb.wal", "lake/catalog_draft.json"):
        (home.root / name).write_bytes(b"\xff\x00")
    assert (run(home.root).ok, home.uplifts(), (home.root / "format.json").exists()) == (True, UPLIFTS, True)
