"""A user's rules as plain data, which a home can store and a worker can be sent. This imports nothing slow."""

from dataclasses import dataclass

from schemas.errors import UsageError
from schemas.hashing import short_hash

YOURS = "yours"
"""The mark of what a rule file declares, unless the user has marked it R or U."""
RULE_FILE = "rule file "
"""Before a file's name, where it stands among input tables as the cause of a change."""


class RuleError(UsageError):
    """A mistake in a rule. The message names its file and line."""


@dataclass(frozen=True)
class RuleFile:
    name: str
    text: str


@dataclass(frozen=True)
class UsersColumn:
    name: str
    description: str
    kind: str
    """float, bool or str."""
    optional: bool


@dataclass(frozen=True)
class UsersTable:
    name: str
    description: str
    per: str
    """interval, day or days."""
    key: str | None
    columns: tuple[UsersColumn, ...]

    def can_read_rows_of(self, earlier: "UsersTable") -> bool:
        """Whether it differs only in its descriptions and by more optional columns."""
        was, now = ({each.name: (each.kind, each.optional) for each in table.columns} for table in (earlier, self))
        added = (each for each in self.columns if each.name not in was)
        is_alike = (self.per, self.key) == (earlier.per, earlier.key) and was.items() <= now.items()
        return is_alike and all(each.optional for each in added)


@dataclass(frozen=True)
class UserRules:
    files: tuple[RuleFile, ...] = ()
    stored_tables: tuple[UsersTable, ...] = ()
    """Those of which a home has rows. They stay readable when no file declares them any more."""

    @property
    def digest(self) -> str:
        """Of the files; empty if there are none."""
        return short_hash(self.files) if self.files else ""


def differing_files(one: UserRules, other: UserRules) -> list[str]:
    return sorted({file.name for file in {*one.files} ^ {*other.files}})
