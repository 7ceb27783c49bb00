"""Quantities in the unit that a layout, a unit column, a heading or a title gives; the first of these that says."""

import polars as pl

from readers.checks.problems import Problems
from readers.columns.matching import Match
from readers.meaning import titles
from readers.reading import Problem, Refusal
from readers.sheets.sheet import Sheet
from readers.values.distinct import Distinct
from schemas.settings.layouts import UNIT, Layout
from schemas.settings.units import Conversion, Unit, conversion, parts_of, unit_of
from schemas.tables.input_table import InputTable

_HOURS = (pl.col("end") - pl.col("start")).dt.total_seconds() / 3600
_CAISO_UNITS = {"m": "MWh", "k": "kWh"}  # of its meter data
_IN_A_LAYOUT = "Give the unit in a layout"


def in_our_units(
    table: InputTable, rows: pl.DataFrame, cells: Sheet, found: Match, problems: Problems, layout: Layout | None
) -> pl.DataFrame:
    described = layout.units if layout else {}
    decided = {*described, *(layout.constants if layout else ())}
    names = [name for name in table.columns if cells.has(name) and parts_of(name)[1] and name not in decided]
    for name, text in described.items():
        if (unit := unit_of(text)) and (how := conversion(unit, name, table.has_span)):
            rows = rows.with_columns(_converted(name, how))
    if cells.has(UNIT) and UNIT not in table.columns and names:
        rows, decided = _by_column(table, rows, cells, names, problems)
        names = [name for name in names if name not in decided]
    for name in names:
        if (unit := found.fits[name].unit) and (how := conversion(unit, name, table.has_span)):
            if how.hours:  # people write MW over MWh, and the reverse
                fix = f"the heading's unit is not that of {name}, and the row is not an hour long. {_IN_A_LAYOUT}."
                problems.add(name, rows.select(_HOURS != 1).to_series(), fix)
            if how.changes:
                rows = rows.with_columns(_converted(name, how))
                continue
        rows = _by_title(table, rows, cells, name, names, problems)
    return rows


def _converted(name: str, how: Conversion) -> pl.Expr:
    """Dividing by 1,000 gives the nearest float, where multiplying by 0.001 may not."""
    value = pl.col(name) * how.factor.numerator / pl.repeat(float(how.factor.denominator), pl.len())
    return (value * _HOURS if how.hours > 0 else value / _HOURS if how.hours else value).alias(name)


def _fitting(unit: Unit, names: list[str], table: InputTable) -> dict[str, Conversion]:
    """The columns that a unit speaks of: those of its own kind, or else those that it can be brought to."""
    found = {name: how for name in names if (how := conversion(unit, name, table.has_span))}
    alike = {name: how for name, how in found.items() if (own := parts_of(name)[1]) and own.kind == unit.kind}
    return alike or found


def _by_column(
    table: InputTable, rows: pl.DataFrame, cells: Sheet, names: list[str], problems: Problems
) -> tuple[pl.DataFrame, set[str]]:
    given, decided, converts = Distinct(cells.cells[UNIT]), set[str](), False
    texts = given.words[:100]
    units = {text: unit_of(_CAISO_UNITS.get(text.lower(), text) if table.spread else text) for text in texts}
    known = [text for text, unit in units.items() if unit and (unit.size == 1 or _fitting(unit, names, table))]
    fix = f"{', '.join(names)} cannot be given in this unit. Map it in a layout, or drop such rows there."
    problems.add(UNIT, given.where_text(lambda text: text not in known), fix)
    for text in known:
        where, unit = given.where_text(text.__eq__), units[text]
        fitting = _fitting(unit, names, table) if unit else {}
        if not fitting:
            problems.warn(UNIT, where, f"this is no unit of {', '.join(names)}, and is ignored.")
        for name, how in fitting.items():
            decided.add(name)
            if how.changes:
                converts = True
                rows = rows.with_columns(pl.when(where).then(_converted(name, how)).otherwise(name).alias(name))
                problems.warn(UNIT, where, f"{cells.labels[name]} is converted from this unit.")
    if converts:
        problems.add(UNIT, given.where_empty(), "it is empty, while other rows name a unit. Fill it in.")
    return rows, decided


def _by_title(
    table: InputTable, rows: pl.DataFrame, cells: Sheet, name: str, names: list[str], problems: Problems
) -> pl.DataFrame:
    fitting = [(said, _fitting(said.unit, names, table).get(name)) for said in titles.units_in(cells)]
    about = [(said, how) for said, how in fitting if how and (said.stated or how.factor != 1 or not how.hours)]
    about = [(said, how) for said, how in about if not how.hours] or about
    said, how = next(((said, how) for said, how in about if how.changes), (None, None))
    if said is None or how is None:
        return rows
    label = cells.labels[name]
    if not said.stated or len({each for _, each in about}) > 1:
        fix = f"the title mentions {said.text}, and does not make plain whether {label} is in it. {_IN_A_LAYOUT}."
        raise Refusal([Problem(fix, said.line)])
    problems.warnings.append(f"line {said.line}: {label} is converted from {said.text}, as this line says.")
    return rows.with_columns(_converted(name, how))
