"""Write schemas/determinants.csv from the declarations: `python -m tools.make_catalogue`."""

import csv
import io
from dataclasses import astuple, fields
from pathlib import Path

from schemas.determinants import Declared
from tools import make_bearings
from transforms.settling.catalogue import catalogue

PATH = Path(__file__).parent.parent / "schemas" / "determinants.csv"


def text():
    content = io.StringIO()
    rows = [[field.name for field in fields(Declared)], *map(astuple, catalogue())]
    csv.writer(content, lineterminator="\n").writerows(rows)
    return content.getvalue()


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
    make_bearings.PATH.write_text(make_bearings.text(), encoding="utf-8")
