"""Workbooks and archives, and the limits on them."""

import io
import subprocess
import sys
import zipfile
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from readers import limits
from readers.files import read_file
from tests.readers.support import workbook
from tests.support import zipped

GHG = "trading_day,usd_per_tonne\n2016-07-12,12\n"
# Reads a file in a process that may use little memory beyond what its imports took, and little processor time.
CAPPED = """
import pathlib, resource, sys
from readers.files import read_file
from readers.reading import Refusal
import pyarrow.compute, pyarrow.parquet
read_file(pathlib.Path(sys.argv[2]))
used = int(pathlib.Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read_file(path)
    except Refusal as refusal:
        print(refusal)
"""


def test_a_workbook_has_a_table_a_sheet(tmp_path):
    gas = [("fuel_region", "trading_day", "usd_per_mmbtu"), (7, date(2016, 7, 12), 2.345)]
    content = workbook(
        Notes=[("Ask about", "market", "start")],
        **{"Gas prices": gas},
        Other=[("trading_day", "usd_per_tonne"), (42563, 12)],
    )
    (tmp_path / "book.xlsx").write_bytes(content)
    assert {each.table.name: each.rows.row(0)[:2] for each in read_file(tmp_path / "book.xlsx")} == {
        "gas_prices": ("7", date(2016, 7, 12)),
        "ghg_prices": (date(2016, 7, 12), 12),
    }


@pytest.mark.parametrize(
    ("cell", "words"), [("#N/A", "sheet gas_prices, line 2, column market"), ("=A1", "formula but no value")]
)
def test_a_broken_cell_is_not_an_empty_one(refusal, cell, words):
    rows = [("fuel_region", "trading_day", "usd_per_mmbtu", "market"), ("R", "2016-07-12", 3, cell)]
    assert words in refusal("book.xlsx", workbook(gas_prices=rows))


def test_members_of_an_archive_must_agree(refusal):
    message = refusal("all.zip", zipped({"a/ghg_prices.csv": GHG, "b/ghg_prices.csv": GHG.replace(",12", ",13")}))
    assert "a/ghg_prices.csv" in message and "b/ghg_prices.csv" in message


def test_a_members_path_is_only_a_label(read, tmp_path):
    assert read("in/all.zip", zipped({"../ghg_prices.csv": GHG})).rows.height == 1
    assert [path.name for path in tmp_path.rglob("*.*")] == ["all.zip"]


def test_an_xml_entity_is_never_followed(refusal, tmp_path):
    (tmp_path / "other.txt").write_text("PRIVATE")
    message = refusal("a.xml", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]><a>&e;</a>')
    assert "DOCTYPE" in message and "PRIVATE" not in message


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_past_a_limit_a_file_is_refused_within_caps_on_memory_and_time(tmp_path):
    folder = tmp_path / "inbox"
    folder.mkdir()
    (tmp_path / "ghg_prices.csv").write_text(GHG)
    with (folder / "1.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with zipfile.ZipFile(folder / "2.zip", "w", zipfile.ZIP_DEFLATED) as bomb, bomb.open("meter.csv", "w") as member:
        for _ in range(600):
            member.write(bytes(limits.MIB))
    nested = GHG
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        nested = zipped({"inner": nested})
    (folder / "3.zip").write_bytes(nested)
    (folder / "4.xml").write_text("<a>" * 100_000)
    (folder / "5.csv").write_text("resource_id,start,end,mwh\nA,2016-01-01,2199-01-01,1\n")
    overlapping = (f"N,RTD,{42000 + at / 288:.8f},{42020 + at / 288:.8f},30\n" for at in range(4000))
    (folder / "6.csv").write_text("node,market,start,end,usd_per_mwh\n" + "".join(overlapping))
    ones = pa.table({"a": pa.repeat(1, 1_000_000)})
    with pq.ParquetWriter(folder / "7.parquet", ones.schema) as packed:
        for _ in range(20):
            packed.write_table(ones)
    long_texts = pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["x" * 100_000])
    pq.write_table(pa.table({"a": long_texts}), folder / "8.parquet", store_schema=False)
    (folder / "9.csv").write_text(GHG.replace("\n", "," * 900 + "\n", 1) + "1\n" * 100_000)
    rows = "".join(f'<row r="{at}"><c r="ALL{at}"><v>1</v></c></row>' for at in range(1, 40_002))
    with zipfile.ZipFile(io.BytesIO(workbook())) as empty:
        members = {name: empty.read(name) for name in empty.namelist()}
    (folder / "a.xlsx").write_bytes(zipped(members | {"xl/worksheets/sheet1.xml": f"<worksheet>{rows}</worksheet>"}))
    with (folder / "b.xml").open("wb") as sparse:
        sparse.write(b"<a>")
        sparse.truncate(limits.FILE_BYTES)
    with (folder / "c.csv").open("wb") as sparse:
        sparse.write(b"a,b\n" + b"\n" * (limits.ROWS + 1))
        sparse.truncate(700 * limits.MIB)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, folder, tmp_path / "ghg_prices.csv"], capture_output=True, text=True
    )
    expected = (
        "the limit is 2,048 MiB",
        "300 times its size",
        "nested 3 deep",
        "nested 50 deep",
        "3,660 days",
        "too many spans",
        "over 128 MiB the limit is 300 times its size",
        "over 128 MiB the limit is 300 times its size",
        "missing from short or blank rows",
        "the limit is 40,000,000",
        "the limit is 512 MiB",
        "the limit is 50,000,000",
    )
    assert [words in line for words, line in zip(expected, done.stdout.splitlines(), strict=False)] == [True] * 12, done
