"""From a sheet under a table's own names to the table's rows in standard form, validated."""

from dataclasses import replace

import polars as pl

from readers.checks.placeholders import warn_of_placeholders
from readers.checks.problems import Problems
from readers.checks.rows import check_rows
from readers.reading import Problem, Reading, Refusal
from readers.sheets.sheet import LINE, Sheet
from readers.values.columns import Clock, typed
from schemas.settings.model import ReadingSettings
from schemas.tables.input_table import InputTable


def standardise(table: InputTable, sheet: Sheet, settings: ReadingSettings, in_gmt: bool = False) -> Reading:
    """For the formats that we know. Their readers have picked the columns, so any other is left aside."""
    if missing := [name for name, column in table.columns.items() if column.required and not sheet.has(name)]:
        raise Refusal([Problem(f"{table.name} needs {', '.join(missing)}. Export it again.", sheet.header_line)])
    problems = Problems(sheet)
    clock = Clock((*table.key, *table.step), in_gmt, table.name == "outages")
    return validated(table, typed(sheet, table.columns, problems, settings, clock), problems)


def validated(table: InputTable, rows: pl.DataFrame, problems: Problems, by_hour: bool = False) -> Reading:
    """Repeats and disagreements are left for `conflicts`, which sees all of a file's sheets together."""
    if problems.sheet.joined and any(".over(" in str(rule.holds) for rule in table.rules):
        problems.sheet.keep_apart()  # such a rule compares the rows of a file
    check_rows(table, rows, problems, by_hour)
    problems.refuse_if_any()
    warn_of_placeholders(table, rows, problems)
    rows = problems.kept(rows).select(*table.columns, member=pl.lit(None, pl.String), line=LINE)
    if not problems.sheet.in_memory:  # the checks above name a user's faults; pandera guards the lake against ours
        table.model.validate(rows)
    return Reading(table, rows, tuple(problems.warnings))


def with_warnings(reading: Reading, *warnings: str) -> Reading:
    return replace(reading, warnings=(*reading.warnings, *warnings))
