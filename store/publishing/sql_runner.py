"""Runs SQL. As a script it reads them from standard input, so it imports nothing of ours."""

import sys

import duckdb


def run(statements: str) -> None:
    with duckdb.connect() as db:
        db.execute(statements)


if __name__ == "__main__":
    run(sys.stdin.buffer.read().decode())
