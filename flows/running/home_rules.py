"""Which of a user's rules hold in a home: its files as they are now, or as they were when something was settled."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from pathlib import Path

from schemas.settings.model import load_settings, reading_settings_of
from schemas.settings.rule_files import path_of, read_rule_files
from schemas.user_rules import RuleError, UserRules
from store.catalog import Catalog
from store.home import Home
from transforms.settling.tariff import rules_in_force

InForce = AbstractContextManager[None]


def rules_of_last_run(catalog: Catalog) -> InForce:
    """From the home's own copy, so that stored amounts can be read whatever has become of the files."""
    return rules_in_force(catalog.user_rules())


def rules_of_day(catalog: Catalog, day: date) -> InForce:
    return rules_in_force(catalog.rules_of(day))


def tables_only(catalog: Catalog) -> InForce:
    """The user's tables, and none of their code."""
    return rules_in_force(catalog.user_rules(""))


@contextmanager
def rules_of_settings(home: Home, catalog: Catalog | None = None, inboxes: Sequence[Path] = ()) -> Iterator[None]:
    """Put in force the files that the settings name. `inboxes` are the folders that are about to be read."""
    settings = load_settings(home.root)
    for inbox in (home.root / Path(settings.nightly.inbox).expanduser(), *inboxes):
        for name in settings.rules:
            _refuse_if_delivered(path_of(name, home.root), inbox.resolve(), home)
    catalog = catalog or (home.catalog() if home.lake.exists() else Catalog())
    with rules_in_force(UserRules(read_rule_files(settings.rules, home.root), catalog.stored_tables())):
        if settings.rules:  # only now can the layouts of the user's own tables be checked
            reading_settings_of(settings.reading.model_dump())
        yield


def _refuse_if_delivered(file: Path, inbox: Path, home: Home) -> None:
    """Whoever can deliver a file must not be able to run code. A home that lies in an inbox is no part of it."""
    is_the_homes = file.is_relative_to(home.root) and home.root.is_relative_to(inbox)
    if inbox.is_dir() and file.is_relative_to(inbox) and not is_the_homes:
        raise RuleError(
            f"The rule file {file} lies in the inbox {inbox}, and code is never loaded from an inbox. "
            f"Move it to {home.root}, and name it so in settings.toml."
        )
