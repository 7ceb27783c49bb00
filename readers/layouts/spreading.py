"""Values that are spread across columns, as hours and bid segments are, each in a row of its own."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from readers import limits
from readers.layouts import patterns
from readers.reading import Problem, Refusal
from readers.sheets.sheet import HEADING, LINE, Sheet
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.errors import did_you_mean
from schemas.settings.layouts import NUMBERED, PLACEHOLDER, Layout
from schemas.tables.input_table import InputTable

OURS = "layout:"  # begins the names of the columns that a layout makes; no heading comes to a name with a colon

Keys = dict[str, str]
"""What a heading has in its placeholders."""


def gathered(table: InputTable, sheet: Sheet, layout: Layout, taken: Collection[str]) -> tuple[Sheet, dict[str, str]]:
    """Also the new columns' names. `taken` are the columns that have another use."""
    spread = {name: heading for name, heading in layout.columns.items() if PLACEHOLDER.search(heading)}
    found = {name: _fitting(table, sheet, heading, layout, taken) for name, heading in spread.items()}
    keys = list(dict.fromkeys(PLACEHOLDER.findall(" ".join(spread.values()))))
    groups = {tuple(own.items()): own for each in found.values() for own in each.values() if len(own) == len(keys)}
    if not groups:
        fix = f"no heading names all of {', '.join(keys)}. Mend the layout's columns."
        raise Refusal([Problem(fix, sheet.header_line)])
    limits.check_count("rows, once spread,", sheet.cells.height * len(groups), limits.ROWS)
    used = [source for each in found.values() for source in each]
    cells = pl.concat(_rows_of(sheet, group, found, spread).drop(used) for group in groups.values())

    labels = {name: label for name, label in sheet.labels.items() if name not in used}
    labels |= {OURS + name: PLACEHOLDER.sub("", heading).strip() or name for name, heading in spread.items()}
    labels |= {OURS + key: key for key in keys if key != NUMBERED}
    merged = {OURS + name: sheet.merged[source] for name in spread for source in found[name] if source in sheet.merged}
    sheet = replace(
        sheet, cells=cells.sort(LINE, maintain_order=True), labels=labels, merged={**sheet.merged, **merged}
    )
    return sheet, {name: OURS + name for name in (*spread, *keys) if name != NUMBERED}


def absent(sheet: Sheet, heading: str) -> Problem:
    labels = [sheet.labels[name] for name in sheet.names]
    hint = did_you_mean(heading, labels) or f" It has {', '.join(labels[:12])}{' ...' * (len(labels) > 12)}."
    return Problem(f"the header has no column {heading}, which the layout names.{hint} Mend either.", sheet.header_line)


def _rows_of(
    sheet: Sheet, group: Keys, found: Mapping[str, dict[str, Keys]], spread: Mapping[str, str]
) -> pl.DataFrame:
    """The rows that have a value under one hour's or segment's headings."""
    chosen = {name: _source_in(sheet, group, each) for name, each in found.items()}
    own = [source for name, source in chosen.items() if source and found[name][source] == group]
    values = {name: pl.col(source) if source else pl.lit(None) for name, source in chosen.items()}
    headings = {name: sheet.labels[source] if source else spread[name] for name, source in chosen.items()}
    for key in group.keys() - {NUMBERED}:
        values[key], headings[key] = pl.lit(group[key]), sheet.labels[own[0]]
    has_a_value = ~pl.all_horizontal(Distinct(sheet.cells[source]).where_empty() for source in own)
    return sheet.cells.filter(has_a_value).with_columns(
        *(values[name].cast(pl.String).alias(OURS + name) for name in sorted(values)),
        *(pl.lit(headings[name]).alias(HEADING + OURS + name) for name in sorted(values)),
    )


def _fitting(table: InputTable, sheet: Sheet, heading: str, layout: Layout, taken: Collection[str]) -> dict[str, Keys]:
    def is_known(name: str, text: str) -> bool:
        column, listed = table.columns.get(name), map(key_of, layout.values.get(name, ()))
        return column is None or not column.choices or key_of(text) in (*meanings_for(column), *listed)

    pattern, found = patterns.of_a_heading(heading, layout), dict[str, Keys]()
    for name in (name for name in sheet.names if name not in taken):
        fit, first = pattern.fullmatch(sheet.labels[name][:200]), name.rpartition("_")[0]
        is_mapped = fit and any(
            key == NUMBERED or text in layout.values.get(key, ()) for key, text in fit.groupdict().items()
        )
        if first in sheet.repeated and first in found and not is_mapped:
            fix = "two columns have this name. In the layout's values, say what this one stands for."
            raise Refusal([Problem(fix, sheet.header_line, sheet.labels[name])])
        if fit and all(is_known(*each) for each in fit.groupdict().items()):
            found[name] = {
                key: fit[key].lstrip("0") if key == NUMBERED else fit[key] for key in sorted(fit.groupdict())
            }
    if not found:
        raise Refusal([absent(sheet, heading)])
    return found


def _source_in(sheet: Sheet, group: Keys, found: Mapping[str, Keys]) -> str | None:
    sources = [source for source, keys in found.items() if keys.items() <= group.items()]
    if sources[1:]:
        fix = f"it stands for the same as {sheet.labels[sources[0]]}. In the layout, map it in values, or ignore it."
        raise Refusal([Problem(fix, sheet.header_line, sheet.labels[sources[1]])])
    return sources[0] if sources else None
