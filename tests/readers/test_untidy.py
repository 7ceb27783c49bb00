"""Outside folders of files as people save them. Each gives the rows of its clean twin, or says what it should."""

import warnings

import polars as pl
import pytest

import makewhole
from tests.support import SHARED, needs_shared

FOLDERS = sorted(path for path in (SHARED / "untidy").glob("*") if path.is_dir())
REFUSED_NAMING = {
    "formula-stored-as-zero": "cell D2 has a formula but no value",
    "gas-two-columns-no-header": "needs the column fuel_region",
    "interval-numbered-from-zero": "intervals count from 1",
    "mountain-time-advice": '"America/Denver" if the clocks follow daylight saving, "MST"',
    "price-draft-wrong-table": "It may be lmps",
    "oasis-without-market-column": "MARKET_RUN_ID",
    "outage-morning-report": "morning .AM. report.*prior trade date report",
    "quote-swallows-rows": "line 2: a quoted cell opens here",
    "thousands-spill-into-note": "split at its comma",
}
WARNED_NAMING = {
    "outage-one-day-dates": "has no length",
    "gen-gap-read-as-zero": "no GEN value",
    "hidden-sheet-read": "sheet awards old: it is hidden",
    "mpm-prices-as-market-prices": "PRC_MPM_LMP",
}


def in_force(cards):
    """The lowest PMax in each minute, however the cards are cut."""
    minutes = cards.with_columns(minute=pl.datetime_ranges("start", "end", "1m", closed="left")).explode("minute")
    return minutes.group_by("resource_id", "minute").agg(pl.col("pmax_mw").min())


def comparable(name, rows):
    if name == "meter":
        return rows.with_columns(pl.col("quality").fill_null("actual"))  # which is what empty means
    if name == "lmps":
        return rows.drop("congestion_usd_per_mwh")  # the twins do not have it
    return in_force(rows) if name == "outages" else rows


def read(folder):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        files = [path for path in folder.iterdir() if path.is_file() and path.name != "EXPECT.txt"]
        return makewhole.read(*files), " ".join(str(each.message) for each in caught)


@needs_shared
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_an_untidy_folder(folder):
    if folder.name in REFUSED_NAMING:
        with pytest.raises(makewhole.MakewholeError, match=REFUSED_NAMING[folder.name]):
            read(folder)
        return
    if folder.name == "price-placeholder":  # it has no twin
        assert all(each in read(folder)[1] for each in ("line 4", "-9999", "placeholder"))
        return
    (found, said), (clean, _) = read(folder), read(folder / "clean")
    assert WARNED_NAMING.get(folder.name, "") in said
    assert found.keys() == clean.keys()
    for name in () if folder.name == "outage-one-day-dates" else found:
        rows, expected = (comparable(name, each[name]) for each in (found, clean))
        assert rows.height and rows.sort(rows.columns).rows() == expected.sort(rows.columns).rows()
