"""The home's settings file."""

import json
import tomllib
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, SecretStr, ValidationError, field_validator, model_validator

from schemas.errors import UsageError
from schemas.settings.layouts import Ambiguities, Layout
from schemas.settings.local_paths import local_path
from schemas.settings.rule_files import SETTINGS_FILE as SETTINGS_FILE

_ON_RULES = """\
# Python files with rules of your own, relative to the home, as docs/your-rules.md explains. This line comes first.
# rules = []  # Such as ["my_rules.py"]
"""
_ON_LAYOUTS = """\
# Describe each of your own exports in a section [layouts.NAME], as docs/layouts.md explains.
# `makewhole check FILE` drafts one for a file that it cannot read.
"""


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ReadingSettings(Ambiguities):
    """What decides a value that a file leaves ambiguous."""

    layouts: dict[str, Layout] = Field(default_factory=dict)
    """By name. The settings file has them as sections of their own, `[layouts.NAME]`."""


class NightlySettings(_Section):
    """The scheduled run of `makewhole serve`."""

    inbox: str = Field(default="inbox", description="The folder to ingest; a relative one lies in the home")
    time: str = Field(default="03:30", pattern=r"^([01]\d|2[0-3]):[0-5]\d$", description="When it runs, Pacific time")
    fetch: bool = Field(default=True, description="Whether it fetches prices from OASIS")
    fetch_days: int = Field(
        default=7, ge=0, le=366, description="Past days fetched each night, besides those that CAISO may still correct"
    )
    quiet_seconds: float = Field(
        default=60, ge=0, description="How long a file must have gone unchanged before it is read"
    )
    notify: list[SecretStr] = Field(
        default=[], description="Apprise addresses that get the digest; ${NAME} is taken from the environment"
    )
    over_usd: float = Field(default=10, ge=0, description="The digest lists new differences larger than this")

    @field_validator("notify", mode="before")
    @classmethod
    def _may_be_just_one(cls, notify: object) -> object:
        return [notify] if isinstance(notify, str) else notify

    @field_validator("inbox")
    @classmethod
    def _is_no_url(cls, inbox: str) -> str:
        try:
            local_path(inbox)
        except UsageError as error:
            raise ValueError(error) from None
        return inbox


class OasisSettings(_Section):
    """CAISO's price service."""

    url: str = Field(
        default="https://oasis.caiso.com/oasisapi/SingleZip", pattern="^https?://", description="Where it is"
    )
    pause_seconds: float = Field(default=5, ge=0, description="The pause between requests; CAISO asks for 5")
    timeout_seconds: float = Field(default=120, gt=0, description="How long one reply may take")
    attempts: int = Field(default=4, ge=1, le=10, description="How often one request is tried")


class PrefectSettings(_Section):
    """Prefect's own settings, such as PREFECT_API_URL, hold too."""

    api_url: str | None = Field(
        default=None, description="A Prefect server of your own", examples=["http://127.0.0.1:4200/api"]
    )
    port: int = Field(default=4200, ge=1, le=65535, description="The loopback port of the server that `serve` starts")
    deployment: str = Field(
        default="makewhole", description="The deployments' name; homes that share a server each need their own"
    )


class Settings(_Section):
    rules: list[str] = []
    reading: ReadingSettings = ReadingSettings()
    nightly: NightlySettings = NightlySettings()
    oasis: OasisSettings = OasisSettings()
    prefect: PrefectSettings = PrefectSettings()

    @model_validator(mode="before")
    @classmethod
    def _layouts_go_with_reading(cls, given: Any) -> Any:
        if isinstance(given, dict) and "layouts" in given and isinstance(given.get("reading", {}), dict):
            others = {title: section for title, section in given.items() if title != "layouts"}
            return {**others, "reading": {"layouts": given["layouts"], **given.get("reading", {})}}
        return given


def load_settings(home: Path) -> Settings:
    """The settings of a home; the defaults if it has no file."""
    path = local_path(home).expanduser() / SETTINGS_FILE
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return Settings.model_validate(given, context={"has_rules": True} if given.get("rules") else None)
    except (FileNotFoundError, NotADirectoryError):
        return Settings()
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}. Make it a file that can be read.") from None
    except ValidationError as error:
        raise UsageError(f"{path}: {_listed(error)} Mend the setting, or delete its line to get the default.") from None
    except (ValueError, RecursionError) as error:
        why = "its brackets are nested too deep" if isinstance(error, RecursionError) else error
        raise UsageError(f"{path} is not valid TOML: {why}. Mend it, or delete it to get the defaults.") from None


def notify_settings(home: Path) -> NightlySettings:
    """Whom to tell, whatever is wrong with the other settings, since a night that fails on them must be told of too."""
    try:
        given = tomllib.loads((home / SETTINGS_FILE).read_text(encoding="utf-8-sig"))
        return NightlySettings(
            **{name: given["nightly"][name] for name in {"notify", "over_usd"} & {*given["nightly"]}}
        )
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return NightlySettings()


def reading_settings_of(given: dict[str, object]) -> ReadingSettings:
    try:
        return ReadingSettings.model_validate(given)
    except ValidationError as error:
        raise UsageError(_listed(error)) from None


def settings_template() -> str:
    """A settings file in which every setting is explained, and commented out."""
    lines = [_ON_RULES]
    for title, section in (each for each in Settings() if each[0] != "rules"):
        lines += [f"# {section.__doc__}", f"[{title}]"]
        for name, field in type(section).model_fields.items():
            if name == "layouts":
                continue
            shown = field.examples[0] if field.examples else field.default
            lines.append(
                f"# {name} = {json.dumps(shown)}  # {field.description}{' (not set by default)' * bool(field.examples)}"
            )
        lines.append("")
    return "\n".join([*lines, _ON_LAYOUTS])


def _listed(error: ValidationError) -> str:
    def described(place: str, what: str) -> str:
        if place.endswith(".rules"):
            what = "rules = [...] must come before the first [section]"
        return f"{place.replace('reading.layouts', 'layouts')}: {what.removeprefix('Value error, ').rstrip('.')}"

    text = "; ".join(described(".".join(map(str, each["loc"])), each["msg"]) for each in error.errors())
    return text if text.endswith("?") else f"{text}."
