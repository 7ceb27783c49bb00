"""Write the made-up sample inbox: `python tools/make_sample.py [FOLDER]`, by default into data/."""

import argparse
import csv
import io
import zipfile
from pathlib import Path
from random import Random

from sample import fleet_2016, portfolio_2026, retail_2026
from sample.iso_statement import write_iso_statement
from sample.plans import Sample
from sample.prices import REPORTS, Row, node_prices, oasis_rows
from sample.tables import worked_tables

_ZIPPED_AT = (2016, 8, 1, 9, 0, 0)


def write_sample(folder: Path) -> None:
    _write_inbox(fleet_2016.SAMPLE, folder)
    _write_inbox(portfolio_2026.SAMPLE, folder / "2026")
    _write_tables(folder / "2026" / "retail", retail_2026.FIXED_TABLES, retail_2026.hourly_tables())
    write_iso_statement(folder / "2026")


def _write_inbox(sample: Sample, folder: Path) -> None:
    random = Random(sample.clock.year)
    prices = node_prices(sample, random)
    _write_tables(folder, sample.fixed_tables, worked_tables(sample, prices, random))
    for market, report in REPORTS.items():
        _write(folder / report.file_name(sample.clock), _as_csv(oasis_rows(sample.clock, market, prices)))


def _write_tables(folder: Path, fixed: dict[str, str], worked: dict[str, list[Row]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in fixed.items():
        _write(folder / f"{name}.csv", text.lstrip())
    for name, rows in worked.items():
        _write(folder / f"{name}.csv", _as_csv(rows))


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _write(path: Path, text: str) -> None:
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(zipfile.ZipInfo(f"{path.stem}.csv", _ZIPPED_AT), text, zipfile.ZIP_DEFLATED)
    else:
        path.write_bytes(text.encode())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent.parent / "data")
    write_sample(parser.parse_args().folder)
