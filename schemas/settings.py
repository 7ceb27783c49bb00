"""The home's settings file."""

import tomllib
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from schemas.errors import UsageError

SETTINGS_FILE = "settings.toml"


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ReadingSettings(_Section):
    """What decides a value that a file leaves ambiguous."""

    date_order: Literal["mdy", "dmy"] | None = Field(
        default=None, description="Whether 01/02/2024 is in January or February"
    )
    decimal_mark: Literal["point", "comma"] | None = Field(default=None, description="Whether 1,250 has a fraction")
    hour_ending: Literal["oasis", "sequential"] | None = Field(
        default=None, description="On a clock-change day: 1, 2, 25, 3 ... as in OASIS, or straight through"
    )
    repeated_hour: Literal["first", "second"] | None = Field(
        default=None, description="Which 01:30 is meant on the long day, if a file holds only one"
    )
    encoding: str | None = Field(
        default=None, description="The code page of files that are not Unicode, such as cp1252"
    )


class Settings(_Section):
    reading: ReadingSettings = ReadingSettings()


def load_settings(home: Path) -> Settings:
    """The settings of a home; the defaults if it has no file."""
    path = home / SETTINGS_FILE
    try:
        return Settings.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (FileNotFoundError, NotADirectoryError):
        return Settings()
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{path} is not valid TOML: {error}. Mend it, or delete it to get the defaults.") from None
    except ValidationError as error:
        problems = "; ".join(f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        raise UsageError(f"{path}: {problems}. Mend the setting, or delete its line to get the default.") from None
