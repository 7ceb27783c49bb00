"""The bundled sample, which is made up, and keeping it apart from real data."""

import shutil
import zlib
from collections.abc import Sequence
from pathlib import Path

from schemas.errors import UsageError
from store.home import Home

_FOLDER = "sample"
_LATE_FILE = "meter_correction.csv"
LATE_FILES = (_LATE_FILE, "iso_statement.csv")
# The CRC of each file as an earlier release bundled it. An untouched copy of one gives way to today's.
_SUPERSEDED = {"resources.csv": 0x23CD1D5C, "2026/iso_statement.csv": 0x854B70F7}
TRY_NEXT = {
    "ui": "All of it in your browser, from the lines that differ down to their inputs",
    "explain JUNIPER_BATTERY 2026-08-27": "Why a battery was paid what it was",
    "explain SC_MESA 2026-08-27": "The coordinator's own lines: a trade, a right and shared costs",
    "diff 2026-08-27": "What the late meter correction changed",
    "reconcile --out disputes.xlsx": "Where a made-up statement of the ISO's differs, why, and a packet to dispute it",
    "report 2026-08-26 2026-08-28 --out report.html": "A page to open in a browser",
    'query "SELECT * FROM supplemental_revenues"': "A unit reaching its cap, in SQL",
    "explain CEDAR_STEAM 2016-07-27": "A re-rated unit of 2016, under the tariff whose text we hold",
}


def bundled() -> Path:
    """A checkout keeps the sample in data/, and a wheel inside this package."""
    package = Path(__file__).parent.parent
    return package / _FOLDER if (package / _FOLDER).is_dir() else package.parent / "data"


def copy_into(home: Home) -> tuple[Path, list[Path]]:
    """The sample's folder in the home, and the files of it that arrive late. Files that are there already stay."""
    if home.lake.exists() and any(not each.path.startswith(f"{_FOLDER}/") for each in home.catalog().deliveries):
        raise UsageError(
            f"{home.root} holds your own data, and the demo's is made up. Give it another home: --home demo-home"
        )
    inbox = home.root / _FOLDER
    for file in filter(Path.is_file, bundled().rglob("*")):
        name = file.relative_to(bundled())
        copy = inbox / name
        if not copy.exists() or _SUPERSEDED.get(name.as_posix()) == zlib.crc32(copy.read_bytes()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    return inbox, [file for name in LATE_FILES for file in inbox.rglob(name)]


def mixing_warning(home: Home, paths: Sequence[Path]) -> str | None:
    has_sample = (home.root / _FOLDER / _LATE_FILE).exists()
    if has_sample and any(not path.resolve().is_relative_to(home.root / _FOLDER) for path in paths):
        return (
            f"Warning: {home.root} holds the demo, whose made-up prices and tariff values also apply to these files. "
            "Settle real data in a home of its own, with --home."
        )
    return None
