"""Small files that are read as one sheet give what each would give alone. All the files are made up."""

import polars as pl
import pytest

from readers.files import read_file
from readers.sheets.small_files import read_together
from schemas.settings.model import ReadingSettings
from tests.homes import SmallHome

BY_TIME, BY_HOUR = "resource_id,start,end,mwh", "resource_id,market,trading_day,hour_ending,interval,mw"
CARD, HOUR = "outage_id,resource_id,reason,start,end,pmax_mw", "2026-07-01 10:00,2026-07-01 11:00"
TWELFTHS = "\n".join(f"A,FMM,2026-07-01,11,{interval},5" for interval in range(1, 13))
PLAIN = {
    "meter_a.csv": f"{BY_TIME}\nA,{HOUR},1.250\nA,2026-07-01 23:00,2026-07-02 01:00,-4\n",
    "meter_b.csv": f"\ufeff{BY_TIME}\r\nA,{HOUR},1.250\r\n\r\n",  # as meter_a has it, and no repeat for that
    "meter_c.csv": f"{BY_TIME}\n007,2026-07-01T17:00:00Z,2026-07-01T18:00:00Z,2",
    "awards_a.csv": f"{BY_HOUR}\n{TWELFTHS}",
    "awards_b.csv": f"{BY_HOUR}\n{TWELFTHS}\nA,IFM,2026-07-01,11,,5",
    "outages_a.csv": f"{CARD}\n1,A,OTHER,{HOUR},5",
    "outages_b.csv": f"{CARD}\n1,A,OTHER,2026-07-01 10:00,,6",
}
ALONE = {
    "meter_day_first.csv": f"{BY_TIME}\nA,13/07/2026 10:00,13/07/2026 11:00,1",
    "meter_either_order.csv": f"{BY_TIME}\nA,01/07/2026 10:00,01/07/2026 11:00,1",
    "meter_quoted.csv": f'{BY_TIME}\nA,{HOUR},"1,250"',
    "meter_split.csv": f"{BY_TIME}\nA,{HOUR},1,250",
    "meter_repeats.csv": f"{BY_TIME}\nA,{HOUR},1\nA,{HOUR},1",
    "meter_disagrees.csv": f"{BY_TIME}\nA,{HOUR},1\nA,{HOUR},2",
    "meter_long_day.csv": f"{BY_TIME}\nA,2026-11-01 01:00,2026-11-01 01:05,1",
    "meter_long_day_again.csv": f"{BY_TIME}\nA,2026-11-01 01:00,2026-11-01 01:05,2",
    "meter_blank_line.csv": f"{BY_TIME}\n\nA,{HOUR},1",
    "meter_no_rows.csv": f"{BY_TIME}\n",
    "meter_20260702_10_00_00_v1.csv": f"{BY_TIME}\nA,{HOUR},1",
    "awards_quarters.csv": f"{BY_HOUR}\nA,FMM,2026-07-01,11,4,5",
    "awards_short_day.csv": f"{BY_HOUR}\nA,IFM,2026-03-08,4,,5",
    "outages_no_length.csv": f"{CARD}\n1,A,OTHER,2026-07-01 10:00,2026-07-01 10:00,5",
}


def written(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, newline="")
    return sorted(folder.iterdir())


def test_plain_files_give_what_they_would_alone_and_the_others_are_left(tmp_path):
    found = list(read_together(written(tmp_path, PLAIN | ALONE), ReadingSettings()))
    pieces = {path: rows for each in found for (path,), rows in each.rows.partition_by("member", as_dict=True).items()}
    assert set(pieces) == {str(tmp_path / name) for name in PLAIN}
    for name in PLAIN:
        (alone,) = read_file(tmp_path / name)
        assert not alone.warnings
        assert pieces[str(tmp_path / name)].with_columns(member=pl.lit(None, pl.String)).equals(alone.rows), name


@pytest.mark.parametrize("settings", [{"decimal_mark": "comma"}, {"encoding": "utf-16"}])
def test_a_setting_that_changes_plain_text_leaves_every_file(tmp_path, settings):
    assert not list(read_together(written(tmp_path, PLAIN), ReadingSettings(**settings)))


def test_a_bad_row_among_many_files_refuses_its_own_file_and_line(tmp_path):
    home = SmallHome(tmp_path)
    files = {f"meter_{name}.csv": f"{BY_TIME}\n{name},{HOUR},1" for name in "ABC"}
    written(home.inbox, {**files, "meter_D.csv": f"{BY_TIME}\nD,{HOUR},1\nD,2026-07-01 12:00,2026-07-01 11:00,1"})
    summary = home.run(home.inbox)
    (refusal,) = summary.refused
    assert (summary.ingested, "meter_D.csv, line 3, column end" in refusal) == (3, True)
