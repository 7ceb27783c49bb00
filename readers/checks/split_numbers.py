"""An unquoted 3,000 is two cells, and the row is no longer than the header if its last column was spare."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import polars as pl

from readers.checks.problems import Problems
from readers.sheets.sheet import Sheet
from schemas.settings.units import parts_of
from schemas.tables.input_table import InputTable

THOUSANDS = r"\s*[-+($]*[1-9]\d{0,2}$"
THE_REST = r"\d{3}(\.\d+)?\)?\s*$"
_A_NUMBER = r"^\s*[-+($]*[\d.]+\)?\s*$"
_PROSE = ("note", "comment", "remark", "memo", "desc")
_FIX = "Put quotes round the number, or drop its comma."


def find(
    table: InputTable, sheet: Sheet, sources: Mapping[str, str], unused: Sequence[str], problems: Problems
) -> None:
    if sheet.separator != ",":
        return
    ours = {source: name for name, source in sources.items() if name in table.columns}
    for source, after in pairwise(name for name in sheet.labels if sheet.has(name)):
        column, following = (table.columns.get(ours.get(each, "")) for each in (source, after))
        is_spare = after in unused or (following and not following.required)
        if not (column and (column.dtype.is_float() or column.name == "value") and is_spare):
            continue
        is_prose = any(word in after for word in _PROSE)
        rest = sheet.cells[after]
        if not ((rest >= "0") & (rest < ":")).any():  # no cell begins with a digit, which is quick to see
            continue
        fits = rest.str.contains(r"^\d+(\.\d+)?\)?\s*$" if is_prose else f"^{THE_REST}").fill_null(False)
        if not fits.any():
            continue
        split = fits & sheet.cells[source].str.contains(f"^{THOUSANDS}")
        sheet.keep_apart(split)
        text = f"one number with the cell in {sheet.labels[after]}, split at its comma. {_FIX}"
        # No number is written 050, though a code may be, if the column is full of such.
        is_code = fits.all() or (following and following.dtype == pl.String)
        sure = rest.str.starts_with("000" if is_code else "0") | (is_prose and rest.str.contains(f"^{THE_REST}"))
        problems.add(column.name, split & sure, f"this looks like {text}")
        is_a_quantity = (
            parts_of(following.name if following else after)[1] or (rest.str.contains(_A_NUMBER) & ~split).any()
        )
        if is_prose or not (is_a_quantity or (following and following.dtype.is_numeric())):
            problems.warn(column.name, split & ~sure, f"this may be {text}")
