"""Every name that a user's program may rely on, one to a line. It runs on a release's packages and on today's.

A line with "needs" is a promise that is kept by adding no other; the rest are kept by losing none.
"""

import inspect
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, get_args

import duckdb
import typer.main

import makewhole
from flows.orchestration import definitions
from makewhole.cli import app
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import Settings
from schemas.tariff.values import RIVAL_READINGS, built_in_names
from transforms.settling.catalogue import declarations

DEPLOYED_FLOWS = ("nightly", "backfill")  # deployments/prefect.yaml names them


def surface(db: duckdb.DuckDBPyConnection) -> set[str]:
    return {*_entry_points(), *_commands(), *_python(), *_inputs(), *_determinants(), *_settings(), *_views(db)}


def view_names(db: duckdb.DuckDBPyConnection) -> list[str]:
    names = db.sql("SELECT DISTINCT view_name FROM duckdb_views() WHERE NOT internal AND schema_name = 'main'")
    return sorted(name for (name,) in names.fetchall())


def _entry_points() -> Iterator[str]:
    package = Path(makewhole.__file__).parent
    project = tomllib.loads((package.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    yield from (f"script {name} calls {function}" for name, function in project["scripts"].items())
    yield from (f"extra {name}" for name in project["optional-dependencies"])
    if (package / "__main__.py").exists():
        yield "script python -m makewhole"


def _commands() -> Iterator[str]:
    top: Any = typer.main.get_command(app)
    for name, command in {"makewhole": top, **top.commands}.items():
        yield (owner := f"command {name}")
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts + each.secondary_opts
            yield from (f"{owner} takes {flag}" for flag in names)
            yield from (f"{owner} takes {names[0]} {choice}" for choice in _choices(each.type_descriptor.annotation))
            if each.envvar:
                yield f"{owner} reads {each.envvar}"
            if each.required:
                yield f"{owner} needs {names[0]}"


def _choices(annotation: object) -> list[str]:
    """The words of a Literal, which may be optional."""
    return [annotation] if isinstance(annotation, str) else [w for part in get_args(annotation) for w in _choices(part)]


def _signature(owner: str, function: Callable[..., object]) -> Iterator[str]:
    yield owner
    for at, each in enumerate(inspect.signature(function).parameters.values(), 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{owner} takes {each.kind.description} arguments"
            continue
        if each.kind != each.KEYWORD_ONLY:
            yield f"{owner} takes {each.name} in place {at}"
        if each.kind != each.POSITIONAL_ONLY:
            yield f"{owner} takes {each.name} by name"
        if each.default is each.empty:
            yield f"{owner} needs {each.name}"


def _python() -> Iterator[str]:
    for name in makewhole.__all__:
        value = getattr(makewhole, name)
        if inspect.isclass(value):
            yield from (f"class makewhole.{name} is a {base.__name__}" for base in value.__mro__[1:])
        else:
            yield from _signature(f"function makewhole.{name}", value)
    for name in DEPLOYED_FLOWS:
        flow = getattr(definitions, name)
        yield from _signature(f"flow {definitions.__name__}.{name}", flow.fn)
        yield f"flow {definitions.__name__}.{name} is called {flow.name}"
    for name, frame in makewhole.settle({}).items():
        yield from (f"result {name} has {column}" for column in frame.columns)


def _inputs() -> Iterator[str]:
    for name, table in INPUT_TABLES.items():
        yield (owner := f"input {name}")
        for column in table.columns.values():
            yield f"{owner} takes {column.name}"
            yield from (f"{owner} takes {column.name} {word}" for word in (*column.choices, *column.synonyms))
            if column.required:
                yield f"{owner} needs {column.name}"


def _determinants() -> Iterator[str]:
    for each in declarations():
        if each.unit:
            yield f"determinant {each.name} is by {each.kind}, in {each.unit}"


def _settings() -> Iterator[str]:
    for title, section in Settings():
        names = getattr(type(section), "model_fields", ())
        yield from [f"setting {title}.{name}" for name in names] or [f"setting {title}"]
    yield from (f"tariff value {name}" for name in built_in_names())
    yield from (f"tariff value {name} takes {word}" for name, words in RIVAL_READINGS.items() for word in words)


def _views(db: duckdb.DuckDBPyConnection) -> Iterator[str]:
    for name in view_names(db):
        yield from (f"view {name} has {column}" for column in db.sql(f"FROM {name}").columns)
