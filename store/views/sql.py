"""Text and paths as SQL."""

import re
from pathlib import Path


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def exact_path(path: Path) -> str:
    """DuckDB reads a file name as a pattern, so the characters that mean something there are bracketed."""
    return re.sub(r"[*?\[]", r"[\g<0>]", path.as_posix())


def paths_statement(view: str, group: int, paths: str) -> str:
    """A macro lists a view's files, as replacing that opens none. `paths` has a line for each, with @ for a folder."""
    return f"CREATE OR REPLACE MACRO stored.{view}_paths_{group}() AS {literal(paths)}"


def paths_in(folder: str, view: str, group: int) -> str:
    return f"string_split(replace(stored.{view}_paths_{group}(), '@', {literal(f'{folder}/')}), chr(10))"
