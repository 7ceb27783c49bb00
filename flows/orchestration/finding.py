"""Which Prefect server a command should use, if any. Where there is none, this must not import Prefect."""

import os
from contextlib import suppress
from pathlib import Path

from schemas.settings.model import load_settings
from store.home import Home

_QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_LOOPBACK = "127.0.0.1"


def has_server(home: Home) -> bool:
    """Whether one is configured, even if it is down, or `serve` runs one on this home."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")  # the command shows its own progress
    if _named_api_url(home):
        return True
    if not (_may_be_in_prefects_settings() or served_url_file(home).exists()):
        return False
    return bool(configured_api_url(home) or served_api_url(home))


def configured_api_url(home: Home) -> str | None:
    """Prefect reads its environment when it is imported, so this must come before any import of it."""
    _set_environment(home)
    if api_url := _named_api_url(home):
        return api_url
    if not _may_be_in_prefects_settings():
        return None

    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def served_url_file(home: Home) -> Path:
    return home.prefect / "served_at"


def served_api_url(home: Home) -> str | None:
    from flows.orchestration.server import answers

    with suppress(OSError, ValueError):
        api_url = served_url_file(home).read_text(encoding="utf-8")
        return api_url if answers(api_url) else None
    return None


def _named_api_url(home: Home) -> str | None:
    return load_settings(home.root).prefect.api_url or os.environ.get("PREFECT_API_URL")


def _profiles_file() -> Path:
    usual = Path(os.environ.get("PREFECT_HOME", "~/.prefect")) / "profiles.toml"
    return Path(os.environ.get("PREFECT_PROFILES_PATH", usual)).expanduser()


def _may_be_in_prefects_settings() -> bool:
    """A look at the files in which Prefect's own settings can name a server."""
    marks = {
        _profiles_file(): b"url",
        Path("prefect.toml"): b"url",
        Path(".env"): b"prefect_",
        Path("pyproject.toml"): b"tool.prefect",
    }
    return any(
        mark in file.read_bytes().lower() for file, mark in marks.items() if file.is_file() and os.access(file, os.R_OK)
    )


def _set_environment(home: Home) -> None:
    """Prefect's state goes into the home, and the user's file of profiles stays in use."""
    theirs = _profiles_file()
    defaults = {**_QUIET, "PREFECT_HOME": str(home.prefect)}
    for name, value in (defaults | ({"PREFECT_PROFILES_PATH": str(theirs)} if theirs.exists() else {})).items():
        os.environ.setdefault(name, value)
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, (os.environ.get(name) or os.environ.get(name.swapcase()), _LOOPBACK)))
    home.prefect.mkdir(parents=True, exist_ok=True)
