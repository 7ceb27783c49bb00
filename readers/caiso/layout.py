"""What the readers of CAISO's formats share: picking columns by name, and typing them."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from readers.problems import Problems
from readers.reading import Problem, Refusal
from readers.sheet import Sheet
from readers.values.columns import Clock, typed
from schemas.columns import Column
from schemas.settings import ReadingSettings


def picked(sheet: Sheet, report: str, **wanted: str | Sequence[str]) -> Sheet:
    """Columns under our names. Where CAISO has used several names, the first that the file has."""
    choices = {name: [each] if isinstance(each, str) else each for name, each in wanted.items()}
    sources = {name: next(filter(sheet.has, each), "") for name, each in choices.items()}
    if missing := [choices[name][0].upper() for name, source in sources.items() if not source]:
        cure = f"this looks like CAISO's {report}, but lacks {', '.join(missing)}. Use the file as CAISO serves it."
        raise Refusal([Problem(cure, sheet.header_line)])
    if doubled := [sheet.labels[source] for source in sources.values() if source in sheet.repeated]:
        raise Refusal([Problem("two columns have this name. Remove one.", sheet.header_line, doubled[0])])
    return sheet.mapped(**sources)


def word(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.String).str.strip_chars().str.to_uppercase()


def typed_sheet(
    sheet: Sheet, columns: Sequence[Column], settings: ReadingSettings, clock: Clock
) -> tuple[Sheet, list[str]]:
    """The sheet with typed cells, to be reshaped into a table; and warnings."""
    problems = Problems(sheet)
    cells = typed(sheet, {column.name: column for column in columns}, problems, settings, clock)
    problems.refuse_if_any()
    return replace(sheet, cells=cells, separator=None, encoding_assumed=False), problems.warnings
