"""What a small command costs: with no server, with a temporary one, and with one that stays up."""

import shutil

from benchmarks import market
from benchmarks.bench import HERE, medians, show, timed
from flows.orchestration.server import Server

DEPENDENCIES = "import duckdb, pandera.polars, polars, pydantic, typer"


def start(bench):
    inbox = bench.inbox(2)

    def round_():
        imports = timed("-c", DEPENDENCIES), timed("-c", f"{DEPENDENCIES}; from prefect import flow")
        runs = bench.fresh("run", inbox), bench.makewhole("backfill", market.FIRST_DAY), bench.fresh("demo")
        return [seconds for seconds, _ in (*imports, *runs)]

    without, with_prefect, run, backfill, demo = medians(round_, 5)
    show("Importing the dependencies, without Prefect and with it", f"{without:.1f} s and {with_prefect:.1f} s")
    show("`run` of two resources on a new home, and their `backfill`", f"{run:.1f} s and {backfill:.1f} s")
    show("`demo`", f"{demo:.1f} s")
    commands = [("query", "FROM statement_lines"), ("status",), ("explain", "JUNIPER_BATTERY", "2026-08-27")]
    for command in (*commands, ("check", inbox / f"meter_{market.FIRST_DAY}.csv")):
        (seconds,) = medians(lambda command=command: bench.makewhole(*command)[:1], 5)
        show(f"`{command[0]}`", f"{seconds:.1f} s")
    (seconds,) = medians(lambda: timed("-m", "makewhole", "--help")[:1], 5)
    show("`--help`", f"{seconds:.1f} s")


def prefect(bench):
    inbox, own = bench.inbox(2), {"PREFECT_HOME": str(bench.folder / "own")}
    shutil.rmtree(bench.folder / "own", ignore_errors=True)
    first, *later = (bench.fresh("run", inbox, "--prefect", **own)[0] for _ in range(3))
    show("With a temporary server: the first time, and with its database kept", f"{first:.0f} s and {min(later):.0f} s")
    server = Server(bench.folder / "prefect")
    try:
        server.wait_until_ready()
        served = {"PREFECT_API_URL": server.api_url}
        ours, empty = medians(
            lambda: (bench.fresh("run", inbox, **served)[0], timed(HERE / "empty_flow.py", **served)[0]), 5
        )
        show("With a server that stays up, against an empty flow", f"{ours:.1f} s against {empty:.1f} s")
    finally:
        server.stop()
