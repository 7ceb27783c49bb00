"""The next settlement.duckdb, until it is swapped in. It begins as a copy of the last, or else empty."""

import os
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from copy import deepcopy
from datetime import date
from pathlib import Path

import duckdb

from schemas.errors import MakewholeError
from store import disk
from store.catalog import Catalog, Published
from store.code_version import code_version
from store.home import Home
from store.publishing import blank
from store.upkeep import damage

Begun = tuple[duckdb.DuckDBPyConnection, dict[date, int]]
"""A connection that has the draft open, in a transaction; and the version of each day that it holds."""


class Draft:
    """Copying the file, or describing a thousand columns, needs no result. So it goes on while days are settled."""

    def __init__(self, home: Home, published: Published | None, pool: ThreadPoolExecutor) -> None:
        self.path, self._home = disk.draft_of(home.database), home
        self._published = deepcopy(published)
        self._opened = ExitStack()
        self._is_used = False
        self._begun = pool.submit(self._begin)

    def ready(self, published: Published | None) -> Begun:
        was_used, self._is_used = self._is_used, True  # by an attempt that failed
        if was_used or published != self._published:  # or the run has found since that the last file will not do
            self.discard()
            self._published = published
            return self._begin()
        return self._begun.result()

    def swap_in(self) -> None:
        """Once its connection is closed."""
        with self.path.open("rb+") as file:
            os.fsync(file.fileno())
        database, log = self._home.database, _log_of(self._home.database)
        try:
            disk.patiently(lambda: log.unlink(missing_ok=True), log)  # of someone who wrote to the old file
            disk.swap_in(self.path, database)
        except disk.InUseError as error:
            raise MakewholeError(
                f"{database} cannot be replaced: {error.strerror}. It still has the earlier results, and the new "
                "ones are stored. Close every connection to it, as of a notebook or a BI tool; then `makewhole run` "
                "publishes them."
            ) from None

    def discard(self) -> None:
        self._begun.exception()
        with suppress(duckdb.Error):
            self._opened.close()
        self._delete()

    def _begin(self) -> Begun:
        self._delete()
        copied = self._published if self._published and is_as_left(self._home, self._published) else None
        if copied:
            shutil.copyfile(self._home.database, self.path)
        else:
            blank.write_blank(self.path)
        db = self._opened.enter_context(duckdb.connect())
        db.execute(blank.opening(self.path))
        return db, copied.versions if copied else {}

    def _delete(self) -> None:
        for path in (self.path, _log_of(self.path)):
            path.unlink(missing_ok=True)


@contextmanager
def drafting(home: Home, catalog: Catalog) -> Iterator[Draft]:
    with ThreadPoolExecutor(1) as pool:
        draft = Draft(home, catalog.published, pool)
        try:
            yield draft
        finally:
            draft.discard()


def is_as_left(home: Home, published: Published) -> bool:
    """Whether this code published settlement.duckdb, whole, and nothing has changed it since."""
    is_current = published.code_version == code_version() and published.whole and published.checksum is not None
    return is_current and damage.checksum_of(home.database) == published.checksum


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")
