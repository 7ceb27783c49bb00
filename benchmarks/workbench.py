"""How long the workbench's pages take: `python -m benchmarks.workbench HOME`. The home is only read.

A page should answer within 1 s, and what settles a day again within 2 s. The browser's drawing is not counted.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import httpx

from benchmarks.bench import MARKET, show
from makewhole.published import published

# The largest line of recovery, of energy and of a coordinator's own; those that differ first.
_LINES = """
    SELECT trading_day AS day, charge_code AS code, sc_id AS sc, coalesce(resource_id, '') AS resource
    FROM statement_lines AS s LEFT JOIN (FROM worklist WHERE kind = 'difference') AS w
        USING (trading_day, sc_id, resource_id, charge_code)
    WHERE {} ORDER BY abs(w.difference_usd) DESC NULLS LAST, abs(amount_usd) DESC LIMIT 1
"""
_KINDS = {"recovery": "charge LIKE '%recovery'", "energy": "charge_code = 6011", "a coordinator": "resource_id IS NULL"}


def requests_of(home):
    with published(Path(home)) as views:
        lines = {kind: line for kind, where in _KINDS.items() for line in views.rows(_LINES.format(where))}
    one = lines["energy"]
    month = {"month": f"{one['day']:%Y-%m}"}
    yield "Worklist", "", {}
    yield "Statement, a month", "statement", month
    yield "Statement, a code's lines on a day", "statement", {"day": one["day"], "code": one["code"]}
    yield "Files", "files", {}
    yield "Month's end", "month-end", month
    for kind, line in lines.items():
        yield f"A line of {kind}", "line", line
        yield "Its hours", "line-amounts", line
        yield "Its derivation", "line-derivation", line
    yield "What if, for a resource's meter", "what-if", {**one, "name": "metered_mw", "value": 0}


def pages(home, rounds=3):
    """Each request's first time and its median after that, from a server in a process of its own."""
    command = [sys.executable, "-m", "makewhole", "ui", "--home", home, "--port", "0", "--no-browser", "--read-only"]
    environment = {name: value for name, value in os.environ.items() if name != "_RJEM_MALLOC_CONF"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            site, _, token = server.stdout.readline().strip().partition("?token=")
            client = httpx.Client(base_url=site, params={"token": token}, timeout=300, trust_env=False)
            for what, page, arguments in requests_of(home):
                first, *later = (_seconds(client, page, arguments) for _ in range(1 + rounds))
                show(what, f"{median(later):.2f} s; the first time {first:.2f} s")
        finally:
            server.terminate()


def _seconds(client, page, arguments):
    began = time.perf_counter()
    client.get(page, params={name: str(value) for name, value in arguments.items()}).raise_for_status()
    return time.perf_counter() - began


def workbench(bench):
    bench.fresh("run", bench.inbox(MARKET))
    pages(bench.folder / "home")


if __name__ == "__main__":
    pages(sys.argv[1])
