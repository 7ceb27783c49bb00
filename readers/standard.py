"""From a sheet to a table's rows in standard form, validated."""

from dataclasses import replace

import polars as pl

from readers import header
from readers.checks import check_rows
from readers.problems import Problems
from readers.reading import Reading
from readers.sheet import LINE, Sheet
from readers.values import hours, numbers
from readers.values.columns import Clock, typed
from schemas.columns import Column
from schemas.input_table import InputTable
from schemas.settings import ReadingSettings


def plain_column(name: str, dtype: pl.DataType, *choices: str, optional: bool = False) -> Column:
    """A column of a file that is not one of a table."""
    return Column(name, dtype, "", optional, None, choices, {}, {})


_HOURLY = {
    "trading_day": plain_column("trading_day", pl.Date()),
    "hour_ending": plain_column("hour_ending", pl.Int64()),
    "interval": plain_column("interval", pl.Int64(), optional=True),
}


def standardise(table: InputTable, sheet: Sheet, settings: ReadingSettings, in_gmt: bool = False) -> Reading:
    """Repeats and disagreements are left for `conflicts`, which sees all of a file's sheets together."""
    sheet, warnings = header.matched(table, sheet)
    problems, by_hour = Problems(sheet), sheet.has("hour_ending")
    columns = {**table.columns, **(_HOURLY if by_hour else {})}
    rows = typed(sheet, columns, problems, settings, Clock((*table.key, *table.step), in_gmt, table.name == "outages"))
    if by_hour:
        rows = hours.with_spans(rows, problems, settings.hour_ending)
    if table.name == "tariff_values":
        rows = _with_plain_values(rows, sheet, problems, settings)
    check_rows(table, rows, problems, by_hour)
    problems.refuse_if_any()
    rows = rows.select(*table.columns, member=pl.lit(None, pl.String), line=LINE)
    table.model.validate(rows)
    return Reading(table, rows, (*warnings, *problems.warnings))


def _with_plain_values(rows: pl.DataFrame, sheet: Sheet, problems: Problems, settings: ReadingSettings) -> pl.DataFrame:
    """The one column that holds both numbers and words."""
    is_word = rows["value"].str.contains("^[A-Za-z_ ]+$").fill_null(False)
    given = {"value": rows["value"].set(is_word, None)}
    values = numbers.numbers(given, problems, sheet.separator, settings.decimal_mark)["value"]
    word = pl.col("value").str.to_lowercase().str.replace_all(" ", "_")
    return rows.with_columns(value=pl.when(is_word).then(word).otherwise(values.cast(pl.String).str.strip_suffix(".0")))


def with_warnings(reading: Reading, *warnings: str) -> Reading:
    return replace(reading, warnings=(*reading.warnings, *warnings))
