"""Which table a sheet holds: by the name of its sheet, file or folder, or else by its header."""

from collections.abc import Sequence

from readers.header import HOURLY, has_span, known_names, missing_from, sources_of, squeezed
from readers.reading import Problem, Refusal
from readers.sheet import Sheet, plain_name
from schemas.errors import UsageError, did_you_mean
from schemas.input_table import InputTable
from schemas.inputs import INPUT_TABLES

_DESCRIPTIVE = ("sc_id", "node", "technology")  # exports often carry these beside a table's own columns
_SAYS_LITTLE = ("resource_id", "sc_id", "start", "end", "first_day", "last_day", *HOURLY)


def table_called(name: str) -> InputTable:
    if name not in INPUT_TABLES:
        raise UsageError(f"There is no table {name}.{did_you_mean(name, INPUT_TABLES)}")
    return INPUT_TABLES[name]


def table_named(name: str) -> InputTable | None:
    """The table that a name begins with, as in `meter_2016-08` or `Meter (2)`."""
    plain = plain_name(name)
    fitting = [each for each in INPUT_TABLES if plain.startswith(each) and not plain[len(each) :][:1].isalpha()]
    return INPUT_TABLES[max(fitting, key=len)] if fitting else None


def identify(sheet: Sheet, names: Sequence[str], folders: Sequence[str]) -> InputTable:
    """`names` are those of the sheet and its file, and `folders` those around it; both from the inside out."""
    if table := next(filter(None, map(table_named, names)), None):
        return table
    fitting = _fitting(sheet)
    by_folder = next((INPUT_TABLES[name] for name in map(plain_name, folders) if name in INPUT_TABLES), None)
    if by_folder and not (len(fitting) == 1 and missing_from(by_folder, sources_of(by_folder, sheet))):
        return by_folder
    if len(fitting) == 1:
        return fitting[0]
    raise Refusal([Problem(_unknown(sheet, names, fitting), sheet.header_line)])


def _fitting(sheet: Sheet) -> list[InputTable]:
    """Tables that have all they need, and that account for every column which some table knows."""
    fitting = []
    for table in INPUT_TABLES.values():
        sources = sources_of(table, sheet)
        harmless = {*sources.values(), *_DESCRIPTIVE, *(HOURLY if has_span(table) else ())}
        foreign = any(squeezed(name) in known_names() for name in sheet.names if name not in harmless)
        telling = any(name not in (*_SAYS_LITTLE, *table.key) for name in sources)
        if telling and not foreign and not missing_from(table, sources):
            fitting.append(table)
    most = max((len(sources_of(table, sheet)) for table in fitting), default=0)
    return [table for table in fitting if len(sources_of(table, sheet)) == most]


def _unknown(sheet: Sheet, names: Sequence[str], fitting: Sequence[InputTable]) -> str:
    cure = "Name the file, sheet or folder after its table."
    if fitting:
        return f"the header fits {' and '.join(table.name for table in fitting)}. {cure}"
    if hint := next(filter(None, (did_you_mean(plain_name(name), INPUT_TABLES) for name in names)), None):
        return f"neither its name nor its header says which table it is.{hint} {cure}"

    def fit(table: InputTable) -> int:
        sources = sources_of(table, sheet)
        return 2 * len(sources) - len(missing_from(table, sources))

    nearest = max(INPUT_TABLES.values(), key=fit)
    lacks = ", ".join(missing_from(nearest, sources_of(nearest, sheet)))
    hint = f" The nearest is {nearest.name}, which also needs {lacks}." if lacks and fit(nearest) > 2 else ""
    return f"neither its name nor its header says which table it is.{hint} {cure}"
