"""Finding files and reading them."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from readers.frames import read_frame
from readers.reading import Reading, Refusal
from schemas.errors import UsageError
from schemas.inputs import INPUT_TABLES
from schemas.settings import ReadingSettings


def find_files(paths: Sequence[Path]) -> list[Path]:
    found = []
    for path in paths:
        if not path.exists():
            raise UsageError(f"{path} does not exist.")
        inside = (each for each in path.rglob("*") if each.is_file() and each.suffix != ".md")
        found += sorted(inside) if path.is_dir() else [path]
    return found


def read_file(path: Path, settings: ReadingSettings = ReadingSettings(), table: str | None = None) -> list[Reading]:  # noqa: B008
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            frame = pl.read_csv(archive.read(archive.namelist()[0]), infer_schema=False)
    else:
        frame = pl.read_parquet(path) if path.suffix == ".parquet" else pl.read_csv(path, infer_schema=False)
    if "LMP_TYPE" in frame.columns:
        price = next(name for name in ("MW", "PRC", "VALUE") if name in frame.columns)
        market = pl.col("MARKET_RUN_ID").replace("RTM", "RTD")
        times = {"start": "INTERVALSTARTTIME_GMT", "end": "INTERVALENDTIME_GMT"}
        frame, table = (
            frame.filter(LMP_TYPE="LMP").select(node="NODE", market=market, usd_per_mwh=price, **times),
            "lmps",
        )
    table = table or max((name for name in INPUT_TABLES if path.name.startswith(name)), key=len, default=None)
    if table is None:
        raise Refusal(f"{path}: name the file after its table")
    return [read_frame(table, frame, settings)]
