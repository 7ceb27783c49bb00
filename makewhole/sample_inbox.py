"""The bundled sample, which is made up, and keeping it apart from real data."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from schemas.errors import UsageError
from store.home import Home

_FOLDER = "sample"
_LATE_FILE = "meter_correction.csv"
TRY_NEXT = {
    "explain CEDAR_STEAM 2016-07-27": "Why a re-rated unit was paid what it was",
    "diff 2016-07-27": "What the late meter correction changed",
    "report 2016-07-01 2016-07-31 --out report.html": "A page to open in a browser",
    'query "SELECT * FROM supplemental_revenues"': "A unit reaching its cap, in SQL",
}


def bundled() -> Path:
    """A checkout keeps the sample in data/, and a wheel inside this package."""
    package = Path(__file__).parent
    return package / _FOLDER if (package / _FOLDER).is_dir() else package.parent / "data"


def copy_into(home: Home) -> tuple[Path, Path]:
    """The sample's folder in the home, and the file of it that arrives late. Files that are there already stay."""
    if home.lake.exists() and any(not each.path.startswith(f"{_FOLDER}/") for each in home.catalog().deliveries):
        raise UsageError(
            f"{home.root} holds your own data, and the demo's is made up. Give it another home: --home demo-home"
        )
    inbox = home.root / _FOLDER
    inbox.mkdir(parents=True, exist_ok=True)
    for file in bundled().iterdir():
        if not (inbox / file.name).exists():
            shutil.copyfile(file, inbox / file.name)
    return inbox, inbox / _LATE_FILE


def mixing_warning(home: Home, paths: Sequence[Path]) -> str | None:
    has_sample = (home.root / _FOLDER / _LATE_FILE).exists()
    if has_sample and any(not path.resolve().is_relative_to(home.root / _FOLDER) for path in paths):
        return (
            f"Warning: {home.root} holds the demo, whose made-up prices and tariff values also apply to these files. "
            "Settle real data in a home of its own, with --home."
        )
    return None
