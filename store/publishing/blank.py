"""A settlement.duckdb with every table, view and comment, and no rows."""

import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from store.publishing import sql_runner
from store.views import inputs, listing
from store.views.sql import literal

_OLDEST_READER = "v1.0.0"  # analysts' tools lag
# The statements are many and small: planning them, or handing them to other threads, takes longer than running them.
# Trying FSST on each column would take a third of a checkpoint.
_SETTINGS = "PRAGMA disable_optimizer; SET threads = 1; SET disabled_compression_methods = 'fsst'"
_made: list[bytes] = []
_making = threading.Lock()


def opening(path: Path) -> str:
    """The SQL that opens a file to write it, and begins a transaction. A crash discards the file, so it has no log."""
    options = f"STORAGE_VERSION '{_OLDEST_READER}', RECOVERY_MODE no_wal_writes"
    return f"{_SETTINGS}; ATTACH {literal(str(path))} AS settlement ({options}); USE settlement; BEGIN"


def write_blank(path: Path) -> None:
    """Each of some two thousand comments is a statement, so a process makes the file once."""
    with _making:
        if _made:
            path.write_bytes(_made[0])
        else:
            sql_runner.run(_sql(path))
            _made.append(path.read_bytes())


def make_ahead() -> None:
    """While the rules are imported. That takes another process, as DuckDB waits for the GIL after each statement."""
    if not _made:
        threading.Thread(target=_make_in_another_process).start()


def _make_in_another_process() -> None:
    """If this fails, `write_blank` makes the file, and says what is wrong."""
    with _making, suppress(OSError, subprocess.SubprocessError), TemporaryDirectory(prefix="makewhole-") as folder:
        path, script = Path(folder, "blank.duckdb"), [sys.executable, "-P", sql_runner.__file__]
        subprocess.run(script, input=_sql(path).encode(), capture_output=True, check=True, timeout=60)
        _made.append(path.read_bytes())


def _sql(path: Path) -> str:
    return ";\n".join([opening(path), *_statements(), "COMMIT", "CHECKPOINT"])


def _statements() -> Iterator[str]:
    yield "CREATE SCHEMA stored"
    for table in listing.TABLES:
        yield from table.table_statements()
    for view in listing.VIEWS:
        yield from view.view_statements()
    for each in inputs.VIEWED:
        yield from () if each.partitioned else inputs.table_statements(each)
        yield from inputs.view_statements(each)
