"""Small made-up tables for tests, written as CSV text."""

import io
import os
import textwrap
import zipfile
from pathlib import Path

import polars as pl
import pytest

from readers.frames import read_frame
from schemas.inputs import INPUT_TABLES
from schemas.tables.spans import stored_form

ROOT = Path(__file__).parent.parent
SAMPLE_OF_2016 = sorted(path for path in (ROOT / "data").glob("*.*") if path.suffix != ".md")
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the outside test material is not here")
THOROUGH = "MAKEWHOLE_SEEDS" in os.environ  # also runs the cases that only vary another


def seeds(usual):
    """Those of MAKEWHOLE_SEEDS=FIRST-LAST, if it is set."""
    if not THOROUGH:
        return usual
    first, _, last = os.environ["MAKEWHOLE_SEEDS"].partition("-")
    return range(int(first), int(last or first) + 1)


def csv_text(text):
    return textwrap.dedent(text).strip() + "\n"


def frame(text):
    return pl.read_csv(io.StringIO(csv_text(text)), infer_schema=False)


def tables(**texts):
    """Every input table in the form that transforms read: the given ones validated, the others empty."""
    given = {name: read_frame(name, frame(text)) for name, text in texts.items()}
    return {
        name: stored_form(table, given[name].rows) if name in given else table.empty()
        for name, table in INPUT_TABLES.items()
    }


def write_inbox(folder, **texts):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(csv_text(text), encoding="utf-8")
    return folder


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()
