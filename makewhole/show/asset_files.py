"""Where the style sheet and the scripts are that the report and the workbench share."""

from importlib.util import find_spec
from pathlib import Path

SHARED = Path(__file__).parent / "assets"


def of_package(package: str, name: str) -> Path:
    """Only the file is needed, so the Python package is found and not imported."""
    found = find_spec(package)
    assert found and found.origin
    return Path(found.origin).parent / name


def plotly_script() -> Path:
    return of_package("plotly", "package_data/plotly.min.js")
