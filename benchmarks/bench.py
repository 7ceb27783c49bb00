"""What the measurements share. Commands run as a user runs them, each in a process of its own."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
MARKET = 2_000
GIB = 2**20  # in the KiB that Linux reports
QUIET_SECONDS = 2  # a run waits for files younger than this


def timed(*command, status=0, **environment):
    """Seconds and peak GiB."""
    began = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, *map(str, command)], env=os.environ | environment, stdout=output, stderr=output
        )
        _, ended, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(ended) != status:
            output.seek(0)
            sys.exit(f"{command} failed:\n{output.read().decode()}")
    return time.perf_counter() - began, usage.ru_maxrss / GIB


def medians(measure, rounds):
    """Of each figure that a round gives, so that a figure and its baseline are taken in turn."""
    return [median(figures) for figures in zip(*(measure() for _ in range(rounds)), strict=True)]


def show(what, figure):
    print(f"| {what} | {figure} |", flush=True)


class Bench:
    def __init__(self, folder):
        self.folder = folder

    def inbox(self, resources, days=1):
        folder = self.folder / f"inbox-{resources}-{days}"
        if not folder.exists():
            timed(HERE / "market.py", folder, resources, days)
            time.sleep(QUIET_SECONDS)
        return folder

    def makewhole(self, *arguments, home="home", **environment):
        return timed("-m", "makewhole", *arguments, "--home", self.folder / home, **environment)

    def fresh(self, *arguments, home="home", **environment):
        shutil.rmtree(self.folder / home, ignore_errors=True)
        return self.makewhole(*arguments, home=home, **environment)

    def floor(self, **environment):
        command = [sys.executable, HERE / "floor.py", self.inbox(MARKET)]
        return float(subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout)
