"""Small files that are read as one sheet give what each would give alone. All the files are made up."""

import zipfile

import pytest

from readers.files import read_file
from readers.together import read_together
from schemas.file_warnings import each_once
from schemas.settings.model import ReadingSettings
from tests.homes import SmallHome

BY_TIME, BY_HOUR = "resource_id,start,end,mwh", "resource_id,market,trading_day,hour_ending,interval,mw"
CARD, HOUR = "outage_id,resource_id,reason,start,end,pmax_mw", "2026-07-01 10:00,2026-07-01 11:00"
TWELFTHS = "\n".join(f"A,FMM,2026-07-01,11,{interval},5" for interval in range(1, 13))
PLAIN = {
    "meter_a.csv": f"{BY_TIME}\nA,{HOUR},1.250\nA,2026-07-01 23:00,2026-07-02 01:00,-4\n",
    "meter_b.csv": f"\ufeff{BY_TIME}\r\nA,{HOUR},1.250\r\n\r\n",  # as meter_a has it, and no repeat for that
    "meter_c.csv": f"{BY_TIME}\n007,2026-07-01T17:00:00Z,2026-07-01T18:00:00Z,2",
    "meter_20260702_10_00_00_v1.csv": f'{BY_TIME}\n"A, B",{HOUR},"1"\n,,,\nC,{HOUR},1',
    "awards_a.csv": f"{BY_HOUR}\n{TWELFTHS}",
    "awards_b.csv": f"{BY_HOUR}\n{TWELFTHS}\nA,IFM,2026-07-01,11,,5",
    "outages_a.csv": f"{CARD}\n1,A,OTHER,{HOUR},5",
    "outages_b.csv": f"{CARD}\n1,A,OTHER,2026-07-01 10:00,,6",
}
ALONE = {
    "meter_day_first.csv": f"{BY_TIME}\nA,13/07/2026 10:00,13/07/2026 11:00,1",
    "meter_month_first.csv": f"{BY_TIME}\nA,07/13/2026 10:00,07/13/2026 11:00,1",
    "meter_20260701.csv": f"{BY_TIME}\nA,01/07/2026 10:00,01/07/2026 11:00,1",
    "meter_units.csv": f"{BY_TIME}\n,,,kWh\nA,{HOUR},1",
    "meter_quoted.csv": f'{BY_TIME}\nA,{HOUR},"1,250"',
    "meter_split.csv": f"{BY_TIME}\nA,{HOUR},1,250",
    "meter_repeats.csv": f"{BY_TIME}\nA,{HOUR},1\nA,{HOUR},1",
    "meter_disagrees.csv": f"{BY_TIME}\nA,{HOUR},1\nA,{HOUR},2",
    "meter_long_day.csv": f"{BY_TIME}\nA,2026-11-01 01:00,2026-11-01 01:05,1",
    "meter_long_day_again.csv": f"{BY_TIME}\nA,2026-11-01 01:00,2026-11-01 01:05,2",
    "meter_blank_line.csv": f"{BY_TIME}\n\nA,{HOUR},1",
    "meter_no_rows.csv": f"{BY_TIME}\n",
    "awards_quarters.csv": f"{BY_HOUR}\nA,FMM,2026-07-01,11,4,5",
    "awards_short_day.csv": f"{BY_HOUR}\nA,IFM,2026-03-08,4,,5",
    "outages_no_length.csv": f"{CARD}\n1,A,OTHER,2026-07-01 10:00,2026-07-01 10:00,5",
}


UPLOAD = "RES_ID,MSMT_TYPE,INTERVAL_END_TIME,VALUE,UOM,INTERVAL_LENGTH,MSMT_QUALITY"
OASIS = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW"
BIDS, PARTS = "Day,Resource,Market,HE,MW1,Price1,MW2,Price2", "Day,Resource,HE,Feeder,MWh"
LAYOUTS = {
    "bids": {"files": "b_*", "table": "energy_bids", "columns": {"from_mw": "MW{n}", "usd_per_mwh": "Price{n}"}}
    | {"points": "from_mw"},
    "parts": {"files": "p_*", "table": "meter", "add_up": True, "ignore": "Feeder"},
    "load": {"files": "c_*", "table": "min_load_bids", "columns": {"usd_per_hour": "A"}},
    "start": {"files": "c_*", "table": "start_up_bids", "columns": {"usd": "B"}},
}


def price(day, usd):
    return f"{OASIS}\n2026-07-{day}T07:00:00-00:00,2026-07-{day}T08:00:00-00:00,N,DAM,LMP,{usd}"


def reading(day, channel, quality="A"):
    return f"{UPLOAD}\nA,{channel},2026-07-{day}T08:00:00Z,5,M,60,{quality}"


# The files that are read as one, and those that would change them or be changed.
KINDS = {
    "own columns": (PLAIN, ALONE),
    "curves": (
        {f"b_{mw}.csv": f"{BIDS}\n2026-07-01,A,DAM,1,0,15,{mw},15" for mw in (10, 20)},
        {},
    ),
    "parts": ({f"p_{name}.csv": f"{PARTS}\n2026-07-01,A,1,x,2\n2026-07-01,A,1,{name},3" for name in "yz"}, {}),
    "two layouts": ({f"c_{name}.csv": f"Day,Resource,Market,A,B\n2026-07-01,{name},DAM,1,2" for name in "XY"}, {}),
    "zipped prices": (
        {f"202607{day}_PRC_LMP_DAM_202607{day}_06_10_00_v3.zip": price(day, day) for day in (10, 11)},
        {"20260710_PRC_LMP_DAM_20260712_06_10_00_v3.zip": price(10, 7), "PRC_MPM_LMP.zip": price(12, 1)},
    ),
    "meter uploads": (
        {"1.csv": reading(10, "GEN"), "2.csv": reading(11, "LOAD"), "3.csv": reading(12, "GEN", "E")},
        {"4.csv": reading(10, "LOAD")},
    ),
    "an ignored column": (
        {f"meter_{name}.csv": f"{BY_TIME},who\nA,{HOUR},1,{name}" for name in ("x", "y")},
        {"meter_blank.csv": f"{BY_TIME},who\nA,{HOUR},1,"},
    ),
    "dates by the name": (
        {f"meter_2026070{d}.csv": f"{BY_TIME}\nA,07/0{d}/2026 10:00,07/0{d}/2026 11:00,1" for d in (1, 2)},
        {"meter_20260107.csv": f"{BY_TIME}\nA,07/01/2026 10:00,07/01/2026 11:00,1"},
    ),
}


def written(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        if name.endswith(".zip"):
            with zipfile.ZipFile(folder / name, "w") as packed:
                packed.writestr(name.replace(".zip", ".csv"), text)
        else:
            (folder / name).write_text(text, newline="")
    return [folder / name for name in files]


def together(paths, settings):
    return {path: readings for found in read_together(paths, settings) for path, readings in found.items()}


def told(readings):
    return [(each.table, each.rows.rows(), each.stored.rows(), each.warnings, each.stamp) for each in readings]


@pytest.mark.parametrize("kind", KINDS)
def test_plain_files_give_what_they_would_alone_and_the_others_are_left(tmp_path, kind):
    plain, others = KINDS[kind]
    settings = ReadingSettings(layouts=LAYOUTS)
    found = together(written(tmp_path, plain | others), settings)
    assert {path.name for path in found} == set(plain)
    for path, readings in found.items():
        assert told(readings) == told(read_file(path, settings)), path.name


@pytest.mark.parametrize(
    ("header", "clear", "doubtful"),
    [
        (BY_TIME, "A,13/07/2026 10:00,13/07/2026 11:00,1", "A,01/07/2026 10:00,01/07/2026 11:00,1"),
        (f"{BY_TIME},who", f"A,{HOUR},1,x", f"A,{HOUR},1,kWh"),
        ("resource_id,trading_day,hour_ending,mwh", "A,2026-03-08,24,1", "A,2026-03-08,5,1"),
    ],
)
def test_no_file_settles_the_doubt_of_another(tmp_path, header, clear, doubtful):
    rows = {"a": clear, "b": clear, "c": doubtful}
    paths = written(tmp_path, {f"meter_{name}.csv": f"{header}\n{row}" for name, row in rows.items()})
    assert paths[-1] not in together(paths, ReadingSettings())


def test_a_bad_row_among_many_files_refuses_its_own_file_and_line(tmp_path):
    home = SmallHome(tmp_path)
    files = {f"meter_{name}.csv": f"{BY_TIME}\n{name},{HOUR},1" for name in "ABC"}
    written(home.inbox, {**files, "meter_D.csv": f"{BY_TIME}\nD,{HOUR},1\nD,2026-07-01 12:00,2026-07-01 11:00,1"})
    summary = home.run(home.inbox)
    (refusal,) = summary.refused
    assert (summary.ingested, "meter_D.csv, line 3, column end" in refusal) == (3, True)


def test_a_column_that_many_files_have_is_called_ignored_once(tmp_path):
    home = SmallHome(tmp_path)
    files = {f"meter_{name}.csv": f"{BY_TIME},who\n{name},{HOUR},1,x" for name in "ABC"}
    written(home.inbox, files)
    said = [f"{home.inbox / 'meter_C.csv'}, column who is ignored. So too in 2 more files."]
    summary = home.run(home.inbox)
    assert [note for note in summary.notes if "ignored" in note] == said
    assert home.sql("SELECT message FROM findings WHERE code = 'file_warning'") == [(said[0],)]
    later = home.deliver(meter=f"{BY_TIME},who\nA,2026-07-01 11:00,2026-07-01 12:00,1,x")
    (message,) = home.sql("SELECT message FROM findings WHERE code = 'file_warning'")
    assert message[0].endswith("So too in 3 more files.")
    assert summary.warnings == later.warnings == len(home.sql("FROM warnings"))


def test_what_is_said_of_some_lines_is_said_of_each_file():
    warnings = [
        f"{name}.csv, line 2, column mwh, value '1,250': the comma is read as marking thousands." for name in "ab"
    ]
    assert each_once(warnings) == warnings
