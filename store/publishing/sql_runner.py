"""Runs many small statements. As a script it reads them from standard input, so it imports nothing of ours."""

import sys

import duckdb


def run(statements: str) -> None:
    with duckdb.connect(config={"threads": 1}) as db:  # they take less time than handing them over
        db.execute("PRAGMA disable_optimizer")
        db.execute(statements)


if __name__ == "__main__":
    run(sys.stdin.buffer.read().decode())
