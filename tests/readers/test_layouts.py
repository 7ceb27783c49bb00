"""Layouts: the examples of the manual, each key, mistakes in a description, and the draft."""

import csv
import re
import tomllib
from collections import defaultdict

import polars as pl
import pytest

import makewhole
from readers.files import read_file
from readers.layouts import patterns
from readers.reading import Refusal
from schemas.calendar import PACIFIC
from schemas.settings.model import ReadingSettings, load_settings
from tests.readers.support import shown, utc, workbook
from tests.support import ROOT, zipped

HOUR = "2016-07-12 10:00,2016-07-12 11:00"
EXAMPLES = [each for each in (ROOT / "docs/layouts.md").read_text(encoding="utf-8").split("\n## ") if "```toml" in each]


def one(table, **keys):
    return {"layouts": {"mine": {"files": "*", "table": table, **keys}}}


def write_example(folder, section):
    sheets = defaultdict(dict)
    for name, sheet, text in re.findall(r"`([^`\n]+)`(?:, sheet `(.+)`)?\n\n```(?:csv|xml)\n([^`]+)```", section):
        sheets[name][sheet] = list(csv.reader(text.splitlines()))
        (folder / name).write_bytes(workbook(**sheets[name]) if sheet else text.encode())
    return folder / name


@pytest.mark.parametrize("section", EXAMPLES, ids=lambda section: section.split(":")[0])
def test_an_example_of_the_manual(tmp_path, section):
    path = write_example(tmp_path, section)
    (tmp_path / "settings.toml").write_text(re.search(r"```toml\n([^`]+)```", section)[1])
    readings = read_file(path, load_settings(tmp_path).reading)
    for reading, expected in zip(readings, re.findall(r"```text\n([^`]+)```", section), strict=True):
        rows = reading.rows.select(expected.splitlines()[0].split(","))
        rows = rows.with_columns(pl.col(pl.Datetime).dt.convert_time_zone(PACIFIC))
        assert rows.write_csv(datetime_format="%F %H:%M") == expected
        assert not reading.warnings
    assert list(makewhole.read(path, home=tmp_path)) == [reading.table.name for reading in readings]


def test_the_manual_has_its_examples():
    assert len(EXAMPLES) == 5


CURVE = {"constants": {"resource_id": "A", "market": "IFM", "trading_day": "2016-07-12", "hour_ending": 1}}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Lo1,Hi1,P1,Lo2,Hi2,P2\n10,20,5,20,40,6", {"from_mw": "Lo{n}", "to_mw": "Hi{n}", "usd_per_mwh": "P{n}"}),
        ("Q,P\n40,\n10,5\n20,6\n20,6", {"from_mw": "Q", "usd_per_mwh": "P", "points": "from_mw"}),
        ("Q,P,Q,P,Q,P\n10,5,20,6,40,6", {"from_mw": "Q{n}", "usd_per_mwh": "P{n}", "points": "from_mw"}),
        ("Min,Q,P\n10,20,5\n10,40,6", {"from_mw": "Min", "to_mw": "Q", "usd_per_mwh": "P", "points": "to_mw"}),
    ],
)
def test_a_curve_in_any_form(read, text, keys):
    columns = {name: heading for name, heading in keys.items() if name != "points"}
    reading = read("a.csv", text, **one("energy_bids", columns=columns, points=keys.get("points"), **CURVE))
    assert sorted(shown(reading, "from_mw", "to_mw", "usd_per_mwh")) == [(10, 20, 5), (20, 40, 6)]
    assert not reading.warnings


def test_no_point_or_price_is_lost_in_silence(read, refusal):
    layout = one("energy_bids", columns={"from_mw": "Q", "usd_per_mwh": "P"}, points="from_mw", **CURVE)
    assert "line 3, column P, value '9': this point only bounds" in read("a.csv", "Q,P\n1,5\n2,9", **layout).warnings[0]
    assert "needs two points" in refusal("a.csv", "Q,P\n1,5", **layout)
    assert "point twice" in refusal("a.csv", "Q,P\n1,5\n1,6\n2,6", **layout)
    assert "line 2, column P" in refusal("a.csv", "Q,P\n1,\n2,6", **layout)


def test_a_load_curve_changes_ends_with_its_sign(read):
    layout = one("energy_bids", negate=["from_mw", "to_mw"], **CURVE)
    assert shown(read("a.csv", "from_mw,to_mw,price\n0,30,5", **layout), "from_mw", "to_mw") == [(-30, 0)]


def test_hours_across_columns_on_the_long_day_and_a_bad_cell_under_its_own_heading(read, refusal):
    keys = {"columns": {"mwh": "HE{hour_ending}"}, "values": {"hour_ending": {"2*": 25}}, "hour_ending": "oasis"}
    text = "resource_id,date,HE2,HE2*,HE3\nA,2016-11-06,1,2,3"
    assert utc(read("a.csv", text, **one("meter", **keys))) == ["08:00-09:00", "09:00-10:00", "10:00-11:00"]
    message = refusal("a.csv", text + "x", **one("meter", **keys))
    assert "line 2, column HE3, value '3x'" in message and "Taken for meter by the layout mine." in message


def test_products_and_nodes_across_columns(read):
    text = f"resource_id,start,end,Energy MW,Reg Up MW,Total MW\nA,{HOUR},50,5,55"
    reading = read("a.csv", text, **one("awards", columns={"mw": "{product} MW"}, constants={"market": "IFM"}))
    assert shown(reading, "product", "mw") == [("energy", 50), ("regulation_up", 5)]
    assert "Total MW is ignored" in reading.warnings[0]
    layout = one("lmps", columns={"usd_per_mwh": "{node}"}, constants={"market": "IFM"})
    reading = read("a.csv", f"start,end,N_1,N-2\n{HOUR},20,30", **layout)
    assert shown(reading, "node", "usd_per_mwh") == [("N_1", 20), ("N-2", 30)]


def test_a_file_without_a_header_in_standard_time_with_decimal_commas(read):
    columns = {"resource_id": "no. 1", "start": "no. 2", "mw": "no. 3"}
    keys = {"header_row": 0, "zone": "PST", "interval_minutes": 15, "decimal_mark": "comma", "units": {"mw": "MWh"}}
    layout = one("awards", columns=columns, constants={"market": "FMM", "self_schedule_mw": 1.5}, **keys)
    reading = read("a.csv", "A;2016-07-12 10:00;2,5", **layout)
    assert shown(reading, "start", "end", "mw", "self_schedule_mw", "line") == [("11:00", "11:15", 10, 1.5, 1)]


def test_ignore_lets_repeats_count_once_and_add_up_sums_them(read):
    text = f"resource_id,start,end,mwh,Meter\nA,{HOUR},5,1\nA,{HOUR},5,2\nA,{HOUR},5,2"
    assert shown(read("a.csv", text, **one("meter", ignore="Met*")), "mwh") == [5]
    assert shown(read("a.csv", text, **one("meter", add_up=True)), "mwh") == [10]
    later = read("a.csv", text + "\nA,2016-07-12 11:00,2016-07-12 12:00,5,1", **one("meter", add_up=True))
    assert "line 5" in later.warnings[-1] and "a part may be missing" in later.warnings[-1]


def test_a_pattern_fits_folders_and_members_and_no_other_file(read, refusal):
    settings = {"layouts": {"gas": {"files": "HUB/*.csv", "table": "gas_prices", "constants": {"fuel_region": "R"}}}}
    text = "Date,Price\n2016-07-12,3"
    assert read("hub/a.csv", text, **settings).rows.height == 1
    assert shown(read("all.zip", zipped({"hub/a.csv": text}), **settings), "member") == ["hub/a.csv"]
    assert "neither its name" in refusal("other/a.csv", text, **settings)


def test_values_from_the_names_of_a_file_and_a_sheet_and_from_a_title(read, refusal):
    keys = {"files": "awards_{trading_day}*.xlsx", "sheet": "Unit {resource_id}", "titles": {"market": "Run"}}
    content = workbook(**{"Unit A_1": [("Run:", "Day Ahead"), ("HE", "MW"), (2, 50)]})
    reading = read("AWARDS_2016_07_12 v2.xlsx", content, **one("awards", **keys))
    assert shown(reading, "resource_id", "market", "start", form="%F %H") == [("A_1", "IFM", "2016-07-12 01")]
    keys["titles"] = {"market": "Market"}
    assert "no title above the header gives Market" in refusal("awards_20160712.xlsx", content, **one("awards", **keys))


def test_a_column_that_picks_rows_is_still_read_and_still_tells_repeats_apart(read, refusal):
    text = f"resource_id,market,product,start,end,mw,Bus\nA,IFM,Reg\u00a0Up,{HOUR},5,1\nA,IFM,Energy,{HOUR},9,1"
    reading = read("a.csv", text, **one("awards", keep={"product": "reg up"}, ignore="*"))
    assert (shown(reading, "product", "mw"), reading.warnings) == ([("regulation_up", 5)], ())
    assert "column Bus" in refusal("a.csv", f"{text}\nA,IFM,Energy,{HOUR},9,2", **one("awards", keep={"Bus": [1, 2]}))


def test_the_other_sheets_of_a_described_workbook(tmp_path):
    sheets = {"Hub": [("Date", "Price"), ("2016-07-12", 3)], "Owners": [("resource_id", "sc_id"), ("A", "S")]}
    sheets["ghg_prices"] = [("Date", "Price"), ("2016-07-12", 12)]
    (tmp_path / "book.xlsx").write_bytes(workbook(**sheets))
    with pytest.warns(UserWarning, match="sheet Owners: no layout describes it"):
        frames = makewhole.read(tmp_path, **one("gas_prices", sheet="hub", constants={"fuel_region": "R"}))
    assert list(frames) == ["gas_prices", "ghg_prices"]
    with pytest.raises(Refusal, match="names the sheet Gas, and it has Hub, Owners"):
        makewhole.read(tmp_path, **one("gas_prices", sheet="Gas"))


def test_a_file_that_has_changed_its_headings_is_refused(refusal):
    layout = one("meter", columns={"mwh": "Net Output"})
    message = refusal("a.csv", f"resource_id,start,end,Net Outputs\nA,{HOUR},5", **layout)
    assert "no column Net Output, which the layout names. Did you mean Net Outputs?" in message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"table": "metre"}, "Did you mean meter?"),
        ({"colums": {}}, "Did you mean columns?"),
        ({"columns": {"mw": "X"}}, "meter has no column mw. Did you mean mwh?"),
        ({"columns": {"mwh": "H{hour}"}}, "no column hour"),
        ({"constants": {"resource_id": "?"}}, "constants.resource_id is still"),
        ({"units": {"mwh": "$/MWh"}}, "mwh cannot be given in $/MWh"),
        ({"negate": "start"}, "no quantity"),
        ({"zone": "Mars"}, "no zone Mars"),
        ({"points": "to_mw"}, "no curves"),
    ],
)
def test_a_mistake_in_a_layout_shows_before_any_file_is_read(keys, words):
    with pytest.raises(makewhole.MakewholeError, match=rf"layouts\.mine.*{re.escape(words)}"):
        makewhole.read(**one(**{"table": "meter", **keys}))


def test_a_meter_with_a_column_for_each_direction(read, refusal):
    layout = one("meter", columns={"mwh": "Out"}, subtract={"mwh": "In"}, units={"mwh": "kWh"})
    text = f"resource_id,start,end,Out,In\nA,{HOUR},250.3,4250.1"
    reading = read("a.csv", text, **layout)
    assert (shown(reading, "mwh"), reading.warnings) == ([pytest.approx(-3.9998, abs=1e-12)], ())
    assert "line 2, column In: it is empty" in refusal("a.csv", text.replace("4250.1", ""), **layout)


@pytest.mark.parametrize("name", ["TULE_1_BESS_20160712.csv", "TULE_1_BESS_2016_07_12.csv", "TULE_1_BESS_final.csv"])
def test_a_resource_in_a_name_keeps_its_underscores(read, name):
    reading = read(name, f"start,end,mwh\n{HOUR},1", **one("meter", files="{resource_id}_*.csv"))
    assert shown(reading, "resource_id") == ["TULE_1_BESS"]


def test_a_column_that_another_layout_of_the_file_reads_is_not_called_ignored(tmp_path):
    (tmp_path / "a.csv").write_text("resource_id,market,trading_day,Start,Hourly,Spare\nA,IFM,2016-07-12,3000,1500,x")
    layouts = {
        "start": {"files": "*", "table": "start_up_bids", "columns": {"usd": "Start"}},
        "load": {"files": "*", "table": "min_load_bids", "columns": {"usd_per_hour": "Hourly"}},
    }
    readings = read_file(tmp_path / "a.csv", ReadingSettings(layouts=layouts))
    assert [each.rows.height for each in readings] == [1, 1]
    said = {warning.partition(", ")[2] for each in readings for warning in each.warnings}
    assert said == {"column Spare is ignored."}


def drafted(command, path):
    done = command("check", path, "--home", path.parent)
    assert done.status == 1 and not done.out
    return done.err[done.err.index("[layouts.") :]


def test_a_draft_reads_the_file_once_its_gaps_are_filled(command, tmp_path):
    path = tmp_path / "unit awards 2016-07-12.csv"
    path.write_text("Plant,Day,Kind,HE1,HE2,HE3\nA,2016-07-12,Gen,1,2,3\nA,2016-07-12,Spin,4,5,6\n")
    text = drafted(command, path)
    assert tomllib.loads(text)["layouts"]["unit_awards"]["files"] == "unit awards *.csv"
    (tmp_path / "settings.toml").write_text(text)
    assert 'constants.market is still "?"' in command("check", path, "--home", tmp_path).err
    (tmp_path / "settings.toml").write_text(text.replace('"?"', '"IFM"', 1).replace('"?"', '"energy"'))
    awards = makewhole.read(path, home=tmp_path)["awards"]
    assert awards.select("product", "mw").rows()[2:4] == [("energy", 3), ("spinning", 4)]


def test_a_draft_goes_by_the_unit_that_ends_a_heading(command, tmp_path):
    (tmp_path / "A.csv").write_text("Date,Hour Ending,Delivered kWh,Received kWh\n2016-07-12,1,5,0\n")
    (layout,) = tomllib.loads(drafted(command, tmp_path / "A.csv"))["layouts"].values()
    assert (layout["table"], layout["columns"]["mwh"]) == ("meter", "Delivered kWh")


def test_a_draft_guesses_points_and_sheets(command, tmp_path):
    rows = [("Resource", "Market", "Date", "HE", "MW 1", "Price 1", "MW 2", "Price 2")]
    (tmp_path / "export.xlsx").write_bytes(workbook(Curves=[*rows, ("A", "DA", "2016-07-12", 1, 10, 5, 20, 5)]))
    (tmp_path / "settings.toml").write_text(drafted(command, tmp_path / "export.xlsx"))
    bids = makewhole.read(tmp_path / "export.xlsx", home=tmp_path)["energy_bids"]
    assert bids.select("from_mw", "to_mw", "usd_per_mwh").rows() == [(10, 20, 5)]


def draft_of(read, name, content):
    with pytest.raises(Refusal) as refused:
        read(name, content)
    (layout,) = tomllib.loads(text := refused.value.drafts[0]())["layouts"].values()
    return layout, text, str(refused.value)


@pytest.mark.parametrize(
    ("name", "content", "table"),
    [
        ("price.csv", "Date,price,zone\n7/15/2025 9:00 PM,39,A\n7/15/2025 10:00 PM,40,A", "lmps"),
        ("prices.csv", "Trade Date,Node,Product,HE,Price\n2026-07-15,N,IRU,1,3", "reserve_prices"),
        ("plan.csv", "Resource,RA Capacity (MW),Start Date,End Date\nA,5,2026-07-01,2026-07-31", "capacity"),
        ("da.csv", "Date,SC ID,Resource,Product,Schedule Type,HE1,HE2\n2026-07-15,S,A,Energy,Cleared,1,2", "awards"),
        ("costs.csv", "Trade Date,Resource,Market,Start-Up Cost,Min Load Cost\n2026-07-15,A,DAM,1,2", "?"),
        ("rights.csv", "right_id,source,sink,mw,first_day,last_day\n7,A,B,4,2026-07-01,2026-07-31", "crrs"),
    ],
)
def test_a_draft_names_the_right_table_or_none(read, name, content, table):
    layout, _, message = draft_of(read, name, content)
    assert layout["table"] == table
    assert table == "?" or f"It may be {table}" in message


def test_a_draft_records_the_order_of_dates(read):
    text = "Trade Date,Resource,HE,Final MWh\n{},A,1,5"
    assert draft_of(read, "tags.csv", text.format("10/15/2026"))[0]["date_order"] == "mdy"
    assert draft_of(read, "tags.csv", text.format("15.10.2026"))[0]["date_order"] == "dmy"
    assert "date_order" not in draft_of(read, "tags.csv", text.format("11/02/2026"))[0]


GAS = "fuel_region,trading_day,usd_per_mmbtu\nR,11/02/2026,3"


@pytest.mark.parametrize("settings", [{}, one("gas_prices")])
@pytest.mark.parametrize(
    ("stamp", "day"),
    [("20261102", "2026-11-02"), ("2026-02-11", "2026-02-11"), ("2026_11_03", "2026-11-02"), ("2026-11", "2026-11-02")],
)
def test_a_date_in_the_name_settles_the_order(read, settings, stamp, day):
    assert str(read(f"gas_prices_{stamp}.csv", GAS, **settings).rows["trading_day"][0]) == day


def test_the_name_yields_to_the_file_and_to_a_setting_and_may_say_nothing(read, refusal):
    assert read("gas_prices_20261102.csv", f"{GAS}\nR,13/02/2026,3").rows["trading_day"][0].month == 2
    assert read("gas_prices_20261102.csv", GAS, date_order="dmy").rows["trading_day"][0].month == 2
    for stamp in ("20260704", "11-02-2026"):
        assert "--date-order" in refusal(f"gas_prices_{stamp}.csv", GAS)


def priced_in(zone):
    return f"node,market,Start ({zone}),End ({zone}),usd_per_mwh\nN,IFM,2025-07-15 21:00,2025-07-15 22:00,30"


def test_advice_offers_the_zone_that_the_file_names(read):
    _, text, message = draft_of(read, "lmps.csv", priced_in("MST"))
    for said in (text, message):
        assert '"America/Denver"' in said and '"MST"' in said and "Pacific" not in said and "PST" not in said


@pytest.mark.parametrize(
    ("heading", "zone", "differs"),
    [
        *(("MST", zone, False) for zone in ("MST", "America/Denver", "America/Phoenix", "-07:00")),
        *(("MST", zone, True) for zone in ("Pacific", "PST", "UTC")),
        *(("PST", zone, False) for zone in ("Pacific", "PST")),
        ("PT", "PST", False),
        ("UTC", "Pacific", True),
        ("Local", "America/Denver", False),
    ],
)
def test_a_layout_that_contradicts_a_headings_zone_is_warned_of(read, heading, zone, differs):
    warnings = read("lmps.csv", priced_in(heading), **one("lmps", zone=zone)).warnings
    assert any("names another zone than the layout" in each for each in warnings) == differs


def test_no_pattern_backtracks(read):
    """Either would take years if it did."""
    rows = f"trading_day,usd_per_tonne,c\n2026-07-15,30,{'a' * 480}\n2026-07-16,30,{'a' * 480}b"
    assert read("x.csv", rows, **one("ghg_prices", drop={"c": ["*a" * 12 + "*b*"]})).rows.height == 1
    assert patterns.fit("a" * 250, "*a" * 12 + "{node}*b") is None
    assert patterns.fit("[1]? x", "[1]?*") == {} and patterns.fit("1x", "[1]?*") is None


@pytest.mark.parametrize("value", ["[" * 2000, "{a=" * 2000, "1" * 5000])
def test_settings_that_the_parser_cannot_take_are_refused(tmp_path, value):
    (tmp_path / "settings.toml").write_text(f"a = {value}")
    with pytest.raises(makewhole.MakewholeError, match="not valid TOML"):
        load_settings(tmp_path)
