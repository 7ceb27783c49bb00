"""An aggregator's month in its own exports, against the imports; and one of its resources in memory."""

import shutil
import subprocess
import sys
import time
from statistics import median

from benchmarks.aggregator import portfolio
from benchmarks.bench import QUIET_SECONDS, medians, show, timed
from benchmarks.close import close
from benchmarks.workbench import pages

IMPORTS = "import duckdb, pandera.polars, polars"
DIFFERS = 1  # the status with which `reconcile` says so


def aggregator(bench):
    folder, home = bench.folder / "aggregator", bench.folder / "home"
    timed("-m", "benchmarks.aggregator", folder)
    time.sleep(QUIET_SECONDS)

    def round_():
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir()
        shutil.copy(folder / "settings.toml", home)
        imports = median(timed("-c", IMPORTS)[0] for _ in range(3))
        check = bench.makewhole("check", folder / "inbox")[0]
        steps = (
            bench.makewhole("run", folder / "inbox"),
            bench.makewhole("run", folder / "statements"),
            timed("-m", "makewhole", "reconcile", "--out", folder / "packet.xlsx", "--home", home, status=DIFFERS),
        )
        seconds, gib = zip(*steps, strict=True)
        return imports, check, *seconds, max(gib), bench.makewhole("run", folder / "next_day")[0]

    imports, check, run, statements, packet, gib, next_day = medians(round_, 3)
    files, whole = [*(folder / "inbox").iterdir()], run + statements + packet
    show("The month's inbox", f"{len(files)} files, {sum(path.stat().st_size for path in files) / 1e6:.0f} MB")
    show("The imports", f"{imports:.2f} s")
    show("Its `run`, its statements and the packet", f"{run:.1f} + {statements:.1f} + {packet:.1f} s")
    show("All three", f"{whole:.1f} s, {whole / imports:.0f} × the imports; {gib:.2f} GiB")
    show("`check` of the inbox", f"{check:.1f} s, {check / run:.2f} × its `run`")
    show("One more day, with its statement", f"{next_day:.1f} s")
    show("Closing its first month, with the journal", f"{close(home, f'{portfolio.FIRST_DAY:%Y-%m}')[0]:.1f} s")
    pages(home)


def memory(_):
    def round_():
        done = subprocess.run([sys.executable, "-m", "benchmarks.in_memory"], capture_output=True, check=True)
        return map(float, done.stdout.split())

    first, later, rules = medians(round_, 5)
    show("One resource's day in memory, after the imports: first, and again", f"{first:.2f} s and {later:.2f} s")
    show("Its rules alone, without validating the frames and without the ledgers", f"{rules:.2f} s")
