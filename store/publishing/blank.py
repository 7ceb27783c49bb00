"""A settlement.duckdb with every table, view and comment, and no rows."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from store.views import inputs, listing
from store.views.sql import literal

_OLDEST_READER = "v1.0.0"  # analysts' tools lag
_made: list[bytes] = []
_making = threading.Lock()


def attach(db: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Open a file to write it, and begin a transaction."""
    db.execute(f"ATTACH {literal(str(path))} AS settlement (STORAGE_VERSION '{_OLDEST_READER}'); USE settlement; BEGIN")


def write_blank(path: Path) -> None:
    """Each of some two thousand comments is a statement, so a process makes the file once."""
    with _making:
        if _made:
            path.write_bytes(_made[0])
            return
        with duckdb.connect(config={"threads": 1}) as db:  # these statements take less time than handing them over
            db.execute("PRAGMA disable_optimizer")
            attach(db, path)
            db.execute(";\n".join([*_statements(), "COMMIT", "CHECKPOINT"]))
        _made.append(path.read_bytes())


def make_ahead() -> None:
    """On another core, while the rules are imported. If that fails, `write_blank` makes it when it is needed."""

    def make() -> None:
        with suppress(OSError, duckdb.Error), TemporaryDirectory(prefix="makewhole-") as folder:
            write_blank(Path(folder, "blank.duckdb"))

    if not _made:
        threading.Thread(target=make).start()


def _statements() -> Iterator[str]:
    yield "CREATE SCHEMA stored"
    for table in listing.TABLES:
        yield from table.table_statements()
    for view in listing.VIEWS:
        yield from view.view_statements()
    for each in inputs.VIEWED:
        yield from () if each.partitioned else inputs.table_statements(each)
        yield from inputs.view_statements(each)
