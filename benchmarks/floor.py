"""The floor: polars reads an inbox's CSV files, parses their times and writes them as Parquet. Prints its seconds."""

import sys
import tempfile
import time
from pathlib import Path

import polars as pl

with tempfile.TemporaryDirectory() as folder:
    began = time.perf_counter()
    for path in sorted(Path(sys.argv[1]).glob("*.csv")):
        rows = pl.read_csv(path)
        times = (pl.col(name).str.to_datetime("%Y-%m-%d %H:%M") for name in ("start", "end") if name in rows)
        rows.with_columns(times).write_parquet(Path(folder, f"{path.stem}.parquet"))
    print(time.perf_counter() - began)
