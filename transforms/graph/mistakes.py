"""Telling a user where a rule of theirs has failed."""

import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from schemas.errors import MakewholeError
from schemas.results import RESULT_TABLES
from schemas.user_rules import RuleError
from transforms.graph.declaration import Declaration, Kind

FAILURES = (Exception, SystemExit, pl.exceptions.PanicException)
DTYPES = {"number": pl.Float64, "true or false": pl.Boolean, "word": pl.String, "date": pl.Date}
_IN_NODE = "While working out "


def line_in(file: str, error: BaseException) -> int | None:
    """The last line of a file that an error passed through."""
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    return lines[-1] if lines else None


def in_brief(error: BaseException) -> str:
    first_line = str(error.msg if isinstance(error, SyntaxError) else error).strip().partition("\n")[0][:300]
    return (
        first_line
        if isinstance(error, RuleError)
        else f"{type(error).__name__}: {first_line}".rstrip(":. ?") + ("?" if first_line.endswith("?") else ".")
    )


@contextmanager
def blaming(edition: Declaration) -> Iterator[None]:
    """A fault of a built-in node is noted, so that it is not blamed on the user's rule that asked for it."""
    try:
        yield
    except FAILURES as error:
        if _is_placed(error):
            raise
        if not edition.file:
            error.add_note(f"{_IN_NODE}{edition.name}.")
            raise
        line = line_in(edition.file, error) or edition.line_number
        raise RuleError(f"{edition.file}, line {line}: {edition.name} failed. {in_brief(error)}") from None


def checked(edition: Declaration, given: Any) -> Any:
    """What a user's function gave, in the type that it is declared with. What is not finite is unknown."""
    if edition.kind is Kind.GRAIN:
        return given.with_columns(*edition.key, *edition.columns).cast({"trading_day": pl.Date})
    if not edition.per:
        return {name: RESULT_TABLES[name].conform(rows) for name, rows in given.items()} if edition.writes else given
    if not isinstance(given, pl.Expr | float | int | str):
        raise TypeError(f"it must return a polars expression, not {given!r:.40}")
    value = given if isinstance(given, pl.Expr) else pl.lit(given)
    dtype = DTYPES.get(edition.gives if edition.kind is Kind.DETERMINANT else "true or false")
    if dtype == pl.Float64:
        return value.cast(dtype).replace([math.inf, -math.inf], math.nan).fill_nan(None)
    return value.cast(dtype) if dtype else value


def _is_placed(error: BaseException) -> bool:
    notes = getattr(error, "__notes__", ())
    return isinstance(error, MakewholeError | MemoryError) or any(note.startswith(_IN_NODE) for note in notes)
