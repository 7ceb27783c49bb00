"""Opening settlement.duckdb to read it. This imports nothing slow."""

import os
import re
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from tempfile import gettempdir
from threading import get_ident

import duckdb

from schemas.errors import MakewholeError
from store.home import Home
from store.publishing.signals import interruptible
from store.views.sql import exact_path, literal

_LAKE_FILE = re.compile(r"'(?:[^']|'')*?/lake/(results/\w+/trading_day=[\d-]+/[\w-]+\.parquet)'")
"""As earlier releases listed them."""
_LAKE_FOLDER = re.compile(r"(?<='@', )'(?:[^']|'')*/lake/(inputs/|results/)'")
_VIEWS_OF_FILES = "SELECT view_name, sql FROM duckdb_views() WHERE NOT internal AND sql LIKE '%read_parquet%'"


def connect(home: Home) -> AbstractContextManager[duckdb.DuckDBPyConnection]:
    """A read-only connection, with times in Pacific time."""
    if not home.database.exists():
        raise MakewholeError(
            f"Nothing is published: there is no {home.database}. `makewhole run` publishes what is stored."
        )
    try:
        # Opened by its path, a file that a run has replaced is still served while this process has it open elsewhere.
        db = duckdb.connect(config={"autoinstall_known_extensions": False})
        db.execute(f"ATTACH {literal(str(home.database))} AS settlement (TYPE duckdb, READ_ONLY); USE settlement")
        db.execute("SET TimeZone = 'America/Los_Angeles'")
        scratch = Path(gettempdir(), f"makewhole-{os.getpid()}-{get_ident()}")  # not the home
        db.execute(f"SET temp_directory = {literal(str(scratch))}")
        _follow_moved_home(db, home)
    except (duckdb.Error, UnicodeDecodeError) as error:
        raise MakewholeError(
            f"{home.database} cannot be opened: {str(error).splitlines()[0]}. "
            "Close any program that has it open for writing, or build it again with `makewhole run`."
        ) from None
    return interruptible(db)


def views_of_files(db: duckdb.DuckDBPyConnection, sql: str) -> set[str]:
    """Those that a query names, of the views that read Parquet files."""
    words = set(re.findall(r"\w+", sql.lower()))
    return {name for name, _ in db.execute(_VIEWS_OF_FILES).fetchall()} & words


def _follow_moved_home(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    """Views of Parquet files hold absolute paths. Until the next run mends them, temporary views stand in."""
    lake = exact_path(home.lake)
    for name, sql in db.execute(_VIEWS_OF_FILES).fetchall():
        if literal(f"{lake}/")[:-1] not in sql:
            select = _LAKE_FOLDER.sub(lambda folder: literal(f"{lake}/{folder[1]}"), sql.partition(" AS ")[2])
            select = _LAKE_FILE.sub(lambda file: literal(f"{lake}/{file[1]}"), select)
            with suppress(duckdb.Error):  # a file is damaged, which matters only to a query of this view
                db.execute(f"CREATE TEMP VIEW {name} AS {select}")
