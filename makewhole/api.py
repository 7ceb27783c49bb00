"""The Python API: files to frames, and frames to results."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from flows.ingesting import arrival
from flows.running.home_rules import InForce, rules_of_settings
from readers.discovery import find_files
from readers.files import read_file
from readers.frames import read_frame
from readers.reading import Reading, Refusal
from readers.together import read_together
from schemas.errors import UsageError
from schemas.file_warnings import each_once
from schemas.inputs import INPUT_TABLES
from schemas.settings.local_paths import local_path
from schemas.settings.model import ReadingSettings, load_settings, reading_settings_of
from schemas.settings.rule_files import read_rule_files
from schemas.tables.input_table import InputTable
from schemas.tables.precedence import latest
from schemas.tables.spans import stored_form
from schemas.user_rules import UserRules
from store.catalog import Catalog
from store.home import Home
from transforms.settling.in_memory import evaluation_for, settle_together
from transforms.settling.inspection import as_shown, by_grain, in_one_table, keyed, known_names
from transforms.settling.tariff import rules_in_force

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
Frames = Mapping[str, Any]
"""By table name: polars frames, Arrow tables or pandas frames."""


def read(
    *paths: str | PathLike[str], home: str | PathLike[str] | None = None, rules: Paths = (), **reading_settings: object
) -> dict[str, pl.DataFrame]:
    """Read files and folders into validated frames, by table name. Where files disagree, the newer stands.

    The keywords are the `[reading]` settings, such as `date_order="dmy"`, and `layouts`. With `home`, that
    folder's settings, layouts and rules hold where no keyword is given. Bad input raises `MakewholeError`.
    """
    of_home, given = _settings_in(home), [Path(path) for path in paths]
    with _in_force(rules) if rules or home is None else rules_of_settings(Home.at(Path(home)), Catalog(), given):
        return _read(given, reading_settings_of(of_home | reading_settings))


def _read(paths: list[Path], settings: ReadingSettings) -> dict[str, pl.DataFrame]:
    found = find_files(paths)
    together = {path: readings for some in read_together(found, settings) for path, readings in some.items()}
    files = {path: together.get(path) or read_file(path, settings) for path in found}
    _warn(*each_once(text for readings in files.values() for reading in readings for text in reading.warnings))
    for older, newer, message in arrival.disagreements(files):
        if arrival.too_close(older, newer):
            raise Refusal(message)
        _warn(message)
    return {table.name: _combined(table, readings.values()) for table, readings in arrival.by_table(files).items()}


def settle(frames: Frames, rules: Paths = ()) -> dict[str, pl.DataFrame]:
    """Settle every trading day of the input frames, and return each result table by the name of its view.

    Cells may be typed or text. `rules` names files of your own rules. Nothing is stored. Look at `findings`:
    a held resource has no amounts.
    """
    with _in_force(rules):
        return settle_together(_stored(frames))


def determinants(frames: Frames, *names: str, rules: Paths = ()) -> pl.DataFrame:
    """The named determinants, a row for each row of their grain. With no names, all those of intervals and days.

    A daily one is repeated in each interval. With several grains, the column `per` names each row's. A resource that
    `settle` would hold has values too, which may be null.
    """
    with _in_force(rules):
        tables, found = _stored(frames), {}
        for grain, own in by_grain(known_names(names)).items():
            evaluation = evaluation_for(tables, own)
            found[grain] = as_shown(evaluation, grain, keyed(evaluation, grain, own), own)
        return in_one_table(found)


def _in_force(rules: Paths) -> InForce:
    return rules_in_force(UserRules(read_rule_files([rules] if isinstance(rules, str | PathLike) else rules)))


def _stored(frames: Frames) -> dict[str, pl.DataFrame]:
    tables = {name: table.empty() for name, table in INPUT_TABLES.items()}
    for name, frame in frames.items():
        reading = read_frame(name, frame)
        _warn(*reading.warnings)
        tables[reading.table.name] = stored_form(reading.table, reading.rows)
    return tables


def _settings_in(home: str | PathLike[str] | None) -> dict[str, object]:
    if home is None:
        return {}
    if not local_path(Path(home)).expanduser().is_dir():
        raise UsageError(f"home: there is no folder {home}. Name the folder that holds settings.toml.")
    return load_settings(Path(home)).reading.model_dump()


def _combined(table: InputTable, oldest_first: Iterable[Reading]) -> pl.DataFrame:
    stored = pl.concat(stored_form(table, each.rows, delivery) for delivery, each in enumerate(oldest_first))
    return latest(table, stored).select(list(table.columns))


def _warn(*messages: str) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=4)
