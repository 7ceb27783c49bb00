"""The catalog: every committed file of a lake, and what it is. Whatever the catalog does not name is invisible."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal

from msgspec import Struct

from schemas.user_rules import RuleFile, UserRules, UsersTable

Outcome = Literal["running", "done", "errors", "refused", "failed", "interrupted"]
RECONCILE, DECIDE = "reconcile", "decide"
FETCHED = "oasis/prices/"


class _Record(Struct, omit_defaults=True, gc=False):
    """Three years have some fifty thousand, which every command reads. None refers to itself, so none needs `gc`."""


class Blob(_Record):
    """One Parquet file."""

    path: str
    """Relative to the lake, so that a home can be moved."""
    size: int
    checksum: str
    rows: int
    digest: str | None = None
    """Of the rows and not the bytes: it tells that a result is unchanged without reading it."""


Blobs = dict[str, Blob]
"""By table name."""


class Part(Blob, kw_only=True):
    """A delivery's rows of one table and, if the table is stored by day, of one day."""

    table: str
    day: date | None = None


class Delivery(_Record):
    """A file as it was when it was ingested. A higher number is later; `precedence` says which rows stand."""

    number: int
    run_id: int
    path: str
    """Relative if the file lies inside the home."""
    sha256: str
    size: int
    modified_ns: int
    changed_ns: int
    arrived_at: datetime
    parts: list[Part]
    covers: dict[str, list[tuple[int, int]]]
    """By table, the days that it speaks of, as half-open ranges of days since 1970."""
    warnings: list[str] = []
    withdrawn: bool = False
    stamp: datetime | None = None
    """When CAISO made the file, if it says so."""
    copy_of: int | None = None
    """The delivery of the same name, in another folder, that it repeats wholly or mostly."""
    fetched: bool = False
    """Its path tells this too, while it is relative."""

    @property
    def is_fetched(self) -> bool:
        return self.fetched or self.path.startswith(FETCHED)


class RefusedFile(_Record):
    message: str
    skipped: bool
    """The run went on without it."""


class SettledDay(_Record):
    """A day's own results, before the ledgers, and what they were made from."""

    files: Blobs
    errors: int
    look_back: dict[str, int]
    fingerprint: dict[str, str]
    deliveries: list[int]
    code_version: str
    rules: str = ""
    """The user's rule files, as a key of the catalog's `rule_files`."""
    outdated: bool = False
    """It lacks something that today's ledgers read, so an upgrade could not leave it alone."""


class Version(_Record):
    number: int
    run_id: int
    own: Blobs
    ledger: Blobs
    errors: int
    deliveries: list[int]
    tariff_values: dict[str, str]
    """The user's values in force. The built-in ones belong to the code version."""
    code_version: str
    """That of its own work, and that of the ledgers too if it differs."""
    rules: str = ""
    """The user's rule files, as a key of the catalog's `rule_files`."""
    pruned: bool = False
    lost_lines: int = 0
    """Statement lines whose damaged file was given up."""

    def files(self, table: str) -> list[Blob]:
        return [blobs[table] for blobs in (self.own, self.ledger) if table in blobs]

    def all_files(self) -> list[Blob]:
        return [*self.own.values(), *self.ledger.values()]

    def detail(self) -> Blobs:
        """The interval detail, which the views read in place. It alone has no digest."""
        return {name: blob for name, blob in self.own.items() if blob.digest is None}

    @property
    def held(self) -> int:
        return self.own["held"].rows if "held" in self.own else 0


class Day(_Record):
    work: SettledDay | None = None
    stale: list[str] = []
    """What has changed since the day was last settled."""
    backfill_asked: bool = False
    failure: str | None = None
    versions: list[Version] = []


class Run(_Record, kw_only=True):
    run_id: int
    command: str
    started_at: datetime
    finished_at: datetime | None = None
    outcome: Outcome = "running"
    days: int = 0
    restated_days: int = 0
    files: int = 0
    code_version: str
    message: str | None = None


class Published(_Record):
    """What settlement.duckdb holds. If the file is still as it was left, only the days that changed are replaced."""

    size: int
    modified_ns: int
    code_version: str
    run_id: int
    versions: dict[date, int]
    checksum: str | None = None
    whole: bool = True
    """False if statement history was left out, because its file was damaged."""


class Catalog(_Record):
    runs: list[Run] = []
    deliveries: list[Delivery] = []
    refused: dict[str, RefusedFile] = {}
    days: dict[date, Day] = {}
    lead_in: list[date] = []
    """Days that are not settled, since their meter data is only there to be looked back to."""
    fetched_on: date | None = None
    """The last night on which prices were fetched without a failure."""
    undated: Blobs = {}
    """Tables that belong to no version of a day, such as findings about the whole home."""
    published: Published | None = None
    fingerprinted_by: str | None = None
    """The code and the polars that made the days' fingerprints. Those of others cannot be compared."""
    checked_ns: int = 0
    """When the files were last checked. One that has been touched since is checked again."""
    damaged: list[str] = []
    """The paths of those that were missing or damaged then."""
    rule_files: dict[str, tuple[RuleFile, ...]] = {}
    """Each set of the user's rule files that a run has used, by its digest, so that any version can be replayed."""
    rules: str = ""
    """The set of the last run."""
    users_tables: dict[str, UsersTable] = {}
    """As they were last declared."""
    from_copy: bool = False
    """It was read from the spare copy."""
    base_read_with: object = None
    """For store/catalog_files.py, to tell what has changed since."""

    def user_rules(self, digest: str | None = None) -> UserRules:
        """By default, those of the last run."""
        return UserRules(self.rule_files.get(self.rules if digest is None else digest, ()), self.stored_tables())

    def rules_of(self, day: date) -> UserRules:
        """Those that give the newest version of a day."""
        state = self.days.get(day)
        is_behind = state and state.versions and self.outdated_days(day, day)
        return self.user_rules(state.versions[-1].rules if state and is_behind else None)

    def stored_tables(self) -> tuple[UsersTable, ...]:
        """The user's tables of which there are rows."""
        delivered = {part.table for each in self.deliveries for part in each.parts} if self.users_tables else ()
        return tuple(table for name, table in self.users_tables.items() if name in delivered)

    def newest_versions(self, days: Iterable[date] | None = None) -> dict[date, Version]:
        """In order. By default, of all days."""
        asked = sorted(self.days if days is None else self.days.keys() & days)
        return {day: self.days[day].versions[-1] for day in asked if self.days[day].versions}

    def result_blobs(self, *, with_old_versions: bool = True) -> list[Blob]:
        found = list(self.undated.values())
        for state in self.days.values():
            for version in state.versions if with_old_versions else state.versions[-1:]:
                found += version.all_files()
            found += state.work.files.values() if state.work else ()
        return found

    def paths_in_use(self) -> set[str]:
        """Of the results that are not only an old version's."""
        return {blob.path for blob in self.result_blobs(with_old_versions=False)}

    def unpublished_deliveries(self) -> list[Delivery]:
        since = self.published.run_id if self.published else 0
        return [each for each in self.deliveries if each.run_id > since and not each.withdrawn]

    def unpublished_days(self) -> list[date]:
        """Those whose newest version a command made, and was stopped before it published."""
        shown = self.published.versions if self.published else {}
        return [day for day, version in self.newest_versions().items() if shown.get(day) != version.number]

    def outdated_days(self, first_day: date = date.min, last_day: date = date.max) -> list[date]:
        """Those whose published amounts may not follow from the inputs that are stored."""
        shown = self.published.versions if self.published else {}
        # A run that ended has marked the days that its files reach. One that was stopped may not have.
        reached = {
            part.day
            for each in self.unpublished_deliveries()
            if (run := self.runs[each.run_id - 1]).outcome != "refused" and run.command not in (RECONCILE, DECIDE)
            for part in each.parts
        }

        def is_outdated(day: date, state: Day) -> bool:
            if state.stale or day in reached or None in reached or shown.get(day, 0) != len(state.versions):
                return True
            now, was = state.work.files if state.work else {}, state.versions[-1].own if state.versions else {}
            return {blob.path for blob in now.values()} != {blob.path for blob in was.values()}

        return sorted(
            day for day, state in self.days.items() if first_day <= day <= last_day and is_outdated(day, state)
        )

    def published_versions(self) -> dict[date, Version]:
        numbers = self.published.versions if self.published else {}
        return {day: self.days[day].versions[number - 1] for day, number in numbers.items()}
