"""Reading the rule files that a home's settings or a caller name. Nothing is run here, and nothing slow imported."""

import tomllib
from collections.abc import Iterable
from contextlib import suppress
from os import PathLike
from pathlib import Path

from schemas.settings.local_paths import local_path
from schemas.user_rules import RuleError, RuleFile

SETTINGS_FILE = "settings.toml"


def read_rule_files(names: Iterable[str | PathLike[str]], folder: Path = Path()) -> tuple[RuleFile, ...]:
    by_path = {path_of(name, folder): str(name) for name in names}
    return tuple(RuleFile(name, _text_of(path)) for path, name in by_path.items())


def path_of(name: str | PathLike[str], folder: Path) -> Path:
    return (folder / local_path(Path(name)).expanduser()).resolve()


def texts_named_by(home: Path) -> dict[str, str | None]:
    """The text of each of a home's rule files, or None if it cannot be read. It is for notes, so it raises nothing."""
    found: dict[str, str | None] = {}
    with suppress(OSError, ValueError, TypeError, RecursionError):
        for name in tomllib.loads((home / SETTINGS_FILE).read_text(encoding="utf-8-sig")).get("rules", ()):
            found[name] = None
            with suppress(RuleError):
                found[name] = _text_of((home / Path(name).expanduser()).resolve())
    return found


def _text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise RuleError(
            f"The rule file {path} cannot be read: {error.strerror}. Put it there, or take its name out of `rules`."
        ) from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise RuleError(f"{path}, line {line}: this is not UTF-8. Save the file as UTF-8.") from None
