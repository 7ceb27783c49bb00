"""What a layout must satisfy, so that a mistake in it shows when the settings are loaded and not at night."""

from collections.abc import Iterator

from schemas.errors import did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.settings import units
from schemas.settings.layouts import NUMBERED, OF_A_SPAN, PLACEHOLDER, TIME_ZONE, UNDECIDED, UNIT, Layout
from schemas.tables.columns import TIME
from schemas.tables.input_table import InputTable

_LONGEST_PATTERN, _MOST_PLACEHOLDERS = 255, 4  # so that matching is quick whatever the file


def names_for(table: InputTable) -> list[str]:
    """The columns that a file of the table may have."""
    has_times = any(column.dtype == TIME for column in table.columns.values())
    names = [*table.columns, *(OF_A_SPAN if table.has_span else ()), *[TIME_ZONE] * has_times, UNIT]
    return list(dict.fromkeys(names))


def problems_of(layout: Layout, tables_to_come: bool = False) -> Iterator[str]:
    """With `tables_to_come` an unknown table passes, since a rule file that is not loaded yet may declare it."""
    if layout.table == UNDECIDED:
        yield f'table is still "{UNDECIDED}"; fill it in'
        return
    if layout.table not in INPUT_TABLES:
        if not tables_to_come:
            yield f"there is no table {layout.table}.{did_you_mean(layout.table, INPUT_TABLES)}"
        return
    table = INPUT_TABLES[layout.table]
    yield from _unknown_columns(layout, table)
    yield from _undecided(layout)
    yield from _placeholders(layout)
    yield from _numbers(layout, table)
    for pattern in layout.files:
        given = [*layout.columns, *layout.constants, *layout.titles, *_in_names([pattern, layout.sheet or ""])]
        yield from (f"{name} is given twice; keep one" for name in given if given.count(name) > 1)
    for words in (*layout.keep.values(), *layout.drop.values(), *layout.negate_where.values(), layout.ignore):
        yield from (f"{word} can have a * but no placeholder" for word in words if PLACEHOLDER.search(word))
    if layout.points and not {"from_mw", "to_mw"} <= table.columns.keys():
        yield f"{table.name} has no curves, so it takes no points"
    if layout.add_up and not table.spread:
        yield f"{table.name} has no energy to add up"
    if layout.interval_minutes and not table.has_span:
        yield f"{table.name} has no spans, so it takes no interval_minutes"
    for name in layout.subtract:
        if PLACEHOLDER.search(layout.columns.get(name, "{n}") + layout.subtract[name]):
            yield f"subtract.{name} needs columns.{name} too, and neither heading may have a placeholder"
    if layout.negate_where and not layout.negate:
        yield "negate_where needs negate, which names the columns"


def _in_names(patterns: list[str]) -> list[str]:
    return PLACEHOLDER.findall(" ".join(patterns))


def _unknown_columns(layout: Layout, table: InputTable) -> Iterator[str]:
    known = names_for(table)
    spread = [name for heading in layout.columns.values() for name in PLACEHOLDER.findall(heading) if name != NUMBERED]
    named = [*layout.titles, *_in_names([*layout.files, layout.sheet or ""])]
    for name in (*layout.columns, *layout.constants, *named, *layout.values, *layout.units, *layout.negate, *spread):
        if name not in known:
            hint = did_you_mean(name, known) or f" It has {', '.join(table.columns)}."
            yield f"{table.name} has no column {name}.{hint}"


def _undecided(layout: Layout) -> Iterator[str]:
    values = {f"values.{name}": words for name, words in layout.values.items()}
    for key, given in {"columns": layout.columns, "constants": layout.constants, **values}.items():
        yield from (f'{key}.{name} is still "{UNDECIDED}"; fill it in' for name in given if given[name] == UNDECIDED)


def _placeholders(layout: Layout) -> Iterator[str]:
    for pattern in (*layout.files, layout.sheet or ""):
        if len(pattern) > _LONGEST_PATTERN:
            yield f"a pattern of files or sheet may have {_LONGEST_PATTERN} characters at most; shorten it with *"
    for name, heading in layout.columns.items():
        found = PLACEHOLDER.findall(heading)
        if len(found) > _MOST_PLACEHOLDERS:
            yield f"columns.{name} may have {_MOST_PLACEHOLDERS} placeholders at most; give the others as constants"
        if len(found) > len(set(found)) or name in found:
            yield f"columns.{name} names a column twice"
        for each in set(found) & {*layout.columns, *layout.constants}:
            yield f"{each} comes from the headings of {name}, so it cannot also be in columns or constants"


def _numbers(layout: Layout, table: InputTable) -> Iterator[str]:
    for name in (*layout.units, *layout.negate, *layout.subtract):
        if name not in table.columns or not table.columns[name].dtype.is_float():
            yield f"{name} is no quantity, so it has no unit or sign"
    for name, text in layout.units.items():
        given = units.unit_of(text)
        if not (given and units.conversion(given, name, table.has_span)):
            yield f"{name} cannot be given in {text}"
