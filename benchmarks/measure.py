"""Measure the figures of docs/performance.md: `python -m benchmarks.measure [PART...]`, from the repository's root."""

import compileall
import os
import sys
import tempfile
from pathlib import Path

from benchmarks import growth, own_files, start_up, whole_market, workbench
from benchmarks.bench import HERE, Bench

PARTS = (
    *(own_files.aggregator, own_files.memory),
    *(start_up.start, start_up.prefect),
    *(whole_market.day, whole_market.exact, whole_market.tenfold, whole_market.month),
    *(growth.files, growth.history, growth.dask),
    workbench.workbench,
)


def main(names):
    parts = {part.__name__: part for part in PARTS}
    if unknown := set(names) - set(parts):
        sys.exit(f"There is no part {', '.join(unknown)}. Choose from {', '.join(parts)}.")
    for package in ("makewhole", "flows", "readers", "transforms", "store", "schemas"):
        compileall.compile_dir(HERE.parent / package, quiet=1)  # as an installed package is
    os.environ.pop("_RJEM_MALLOC_CONF", None)  # importing polars sets it, and a command would take it for the user's
    with tempfile.TemporaryDirectory(prefix="makewhole-bench-") as temporary:
        folder = Path(temporary)
        os.environ.update(
            PREFECT_HOME=str(folder / "prefect"), PREFECT_SERVER_ANALYTICS_ENABLED="false", DO_NOT_TRACK="1"
        )
        for name in names or parts:
            parts[name](Bench(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
