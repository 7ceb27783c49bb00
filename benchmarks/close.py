"""Time closing a month: `python -m benchmarks.close HOME MONTH`. It works on a copy, and leaves the home as it is."""

import resource
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.bench import show, timed


def close(home, month):
    """Seconds, and seconds of CPU, of the command with its journal and workbooks. The home has no close yet."""
    with tempfile.TemporaryDirectory(prefix="makewhole-bench-") as temporary:
        folder = Path(temporary)
        copy = shutil.copytree(home, folder / "home")
        command = ("-m", "makewhole", "close", month, "--home", copy)
        timed(*command, "--first")  # publishes the copy with this code, as the night before would have
        timed(*command, "--reopen")
        before = _cpu_seconds()
        seconds, _ = timed(*command, "--first", "--out", folder / "journal.xlsx", "--parties", folder / "parties")
        return seconds, _cpu_seconds() - before


def _cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    show(f"Closing {sys.argv[2]}", "{:.1f} s, {:.1f} s of CPU".format(*close(*sys.argv[1:3])))
