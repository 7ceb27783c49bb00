"""What a layout does to a sheet's cells: it picks rows, turns spread columns into rows, and adds and maps values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

import polars as pl

from readers import limits
from readers.matching import match
from readers.reading import Problem, Refusal
from readers.sheet import HEADING, LINE, Sheet, is_blank, plain_name, squeezed
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.errors import did_you_mean
from schemas.input_table import InputTable
from schemas.inputs.readable import READABLE_TABLES
from schemas.layouts import NUMBERED, PLACEHOLDER, Layout

NEGATED, REPEAT = "#negated", "#repeat"
_OURS = "layout:"  # no heading comes to a name with a colon
_COUNTED = {NUMBERED: r"\d*", **dict.fromkeys(("hour_ending", "hour_beginning", "interval"), r"\d+")}
_GAP = r"[\W_]*"


@dataclass(frozen=True)
class Described:
    sheet: Sheet
    sources: dict[str, str] = field(default_factory=dict)
    """For each column that the layout decides, the sheet's name for it."""
    ignored: frozenset[str] = frozenset()
    """The columns that it accounts for in other ways."""
    warnings: tuple[str, ...] = ()


def described(table: InputTable, sheet: Sheet, layout: Layout) -> Described:
    plain = {name: heading for name, heading in layout.columns.items() if not PLACEHOLDER.search(heading)}
    _refuse_absent(sheet, [*plain.values(), *layout.keep, *layout.drop, *layout.negate_where])
    sources = {name: _column(sheet, heading) or "" for name, heading in plain.items()}
    ignored = {_column(sheet, heading) or "" for heading in (*layout.keep, *layout.drop, *layout.negate_where)}
    ignored |= {name for name, label in sheet.labels.items() for each in layout.ignore if _is_ignored(label, each)}

    cells = sheet.cells.filter(*_among(sheet, layout.keep), ~pl.any_horizontal(False, *_among(sheet, layout.drop)))
    warnings = ["keep and drop leave no row."] if cells.is_empty() and sheet.cells.height else []
    if layout.negate_where:
        cells = cells.with_columns(pl.all_horizontal(_among(sheet, layout.negate_where)).alias(NEGATED))
    if layout.add_up:
        cells = cells.with_columns(~pl.struct(sheet.names).is_first_distinct().alias(REPEAT))
    sheet = sheet.with_cells(cells)
    if len(plain) < len(layout.columns):
        described_anyway = {*layout.columns, *layout.constants, *PLACEHOLDER.findall(" ".join(layout.columns.values()))}
        usual = (
            source for name, source in match(table, sheet, sources).sources.items() if name not in described_anyway
        )
        sheet, spread = _gathered(sheet, layout, {*sources.values(), *usual, *ignored})
        sources |= spread

    constants = dict(layout.constants)
    if layout.interval_minutes and "interval_minutes" not in sources:
        constants["interval_minutes"] = str(layout.interval_minutes)
    if layout.points and (other := "to_mw" if layout.points == "from_mw" else "from_mw") not in (*sources, *constants):
        constants[other] = ""
    cells = sheet.cells.with_columns(
        _constant(table, name, text).alias(_OURS + name) for name, text in constants.items()
    )
    labels = {**sheet.labels, **{_OURS + name: f"{name} of the layout's constants" for name in constants}}
    sources |= {name: _OURS + name for name in constants}
    return Described(
        replace(sheet, cells=cells, labels=labels), sources, frozenset({*ignored, *sources.values()}), tuple(warnings)
    )


def translated(cells: Sheet, layout: Layout) -> Sheet:
    """A value that the layout does not list stays as it is. `""` stands for an empty cell, on either side."""
    columns = []
    for name, words in layout.values.items():
        if cells.has(name):
            given = Distinct.of(cells.cells[name])
            meanings = {word.strip().casefold(): meant for word, meant in words.items()}
            texts = [meanings.get((text or "").casefold(), text) for text in given.trimmed]
            values = given.spread(texts, pl.String)
            columns.append((values.fill_null(meanings[""]) if "" in meanings else values).alias(name))
    return cells.with_cells(cells.cells.with_columns(columns))


def pattern_of(heading: str, layout: Layout) -> re.Pattern[str]:
    """Case, spaces and punctuation do not matter. Each placeholder is a group."""

    def placeholder(name: str) -> str:
        words = [*map(re.escape, filter(None, layout.values.get(name, ()))), _COUNTED.get(name, ".+?")]
        return f"(?P<{name}>{'|'.join(words)})"

    parts = PLACEHOLDER.split(heading)
    pieces = [
        placeholder(part) if at % 2 else _GAP.join(map(re.escape, re.findall(r"[^\W_]", part)))
        for at, part in enumerate(parts)
    ]
    edge = "" if pieces == ["", pieces[len(pieces) // 2], ""] and parts[1] not in _COUNTED else _GAP
    return re.compile(edge + _GAP.join(filter(None, pieces)) + edge, re.IGNORECASE)


def _column(sheet: Sheet, heading: str) -> str | None:
    if exact := [name for name in sheet.names if sheet.labels[name] == heading.strip()]:
        return exact[0]
    wanted = "usd" if heading.strip() == "$" else plain_name(heading)
    return wanted if sheet.has(wanted) else next((n for n in sheet.names if squeezed(n) == squeezed(wanted)), None)


def _is_ignored(label: str, pattern: str) -> bool:
    return key_of(label) == key_of(pattern) or fnmatchcase(label.casefold(), pattern.casefold().replace("[", "[[]"))


def _refuse_absent(sheet: Sheet, headings: Sequence[str]) -> None:
    absent = dict.fromkeys(heading for heading in headings if _column(sheet, heading) is None)
    if absent:
        raise Refusal([_absent(sheet, heading) for heading in absent])


def _absent(sheet: Sheet, heading: str) -> Problem:
    labels = [sheet.labels[name] for name in sheet.names]
    hint = did_you_mean(heading, labels) or f" It has {', '.join(labels[:12])}{' ...' * (len(labels) > 12)}."
    return Problem(f"the header has no column {heading}, which the layout names.{hint} Mend either.", sheet.header_line)


def _among(sheet: Sheet, wanted: Mapping[str, Sequence[str]]) -> list[pl.Expr]:
    def among(name: str, patterns: Sequence[str]) -> pl.Expr:
        either = "|".join(re.escape(each.strip()).replace(r"\*", ".*").replace("\\ ", " ") for each in patterns)
        return pl.col(name).cast(pl.String).fill_null("").str.strip_chars().str.contains(f"(?i)^({either})$")

    return [among(_column(sheet, heading) or "", patterns) for heading, patterns in wanted.items()]


def _constant(table: InputTable, name: str, text: str) -> pl.Expr:
    """A number is typed here, since the file's decimal mark does not hold for it."""
    if name in table.columns and table.columns[name].dtype.is_float() and re.fullmatch(r"(-?\d+(\.\d+)?)?", text):
        return pl.lit(float(text) if text else None, pl.Float64)
    return pl.lit(text, pl.String)


def _gathered(sheet: Sheet, layout: Layout, taken: set[str]) -> tuple[Sheet, dict[str, str]]:
    """A row for each hour, segment or the like that the headings name. One whose cells are all empty is none."""
    spread = {name: heading for name, heading in layout.columns.items() if PLACEHOLDER.search(heading)}
    found = {name: _fitting(sheet, heading, layout, taken) for name, heading in spread.items()}
    keys = list(dict.fromkeys(key for heading in spread.values() for key in PLACEHOLDER.findall(heading)))
    groups = list(
        {
            tuple(place.items()): place for each in found.values() for place in each.values() if len(place) == len(keys)
        }.values()
    )
    if not groups:
        raise Refusal(
            [Problem(f"no heading names all of {', '.join(keys)}. Mend the layout's columns.", sheet.header_line)]
        )
    limits.check_count("rows, once spread,", sheet.cells.height * len(groups), limits.ROWS)
    used = {source for each in found.values() for source in each}
    pieces = []
    for group in groups:
        chosen = {name: _source_in(sheet, group, each) for name, each in found.items()}
        own = [source for name, source in chosen.items() if source and len(found[name][source]) == len(keys)]
        has_a_value = pl.any_horizontal(pl.col(own).cast(pl.String).str.strip_chars().fill_null("") != "")
        pieces.append(
            sheet.cells.filter(has_a_value).select(
                pl.exclude(used),
                *(
                    (pl.col(source) if source else pl.lit(None)).cast(pl.String).alias(_OURS + name)
                    for name, source in chosen.items()
                ),
                *(
                    pl.lit(sheet.labels[source] if source else spread[name]).alias(HEADING + _OURS + name)
                    for name, source in chosen.items()
                ),
                *(pl.lit(group[key]).alias(_OURS + key) for key in keys if key != NUMBERED),
                *(pl.lit(sheet.labels[own[0]]).alias(HEADING + _OURS + key) for key in keys if key != NUMBERED),
            )
        )
    names = {name: _OURS + name for name in (*spread, *keys) if name != NUMBERED}
    labels = {name: label for name, label in sheet.labels.items() if name not in used}
    labels |= {_OURS + name: PLACEHOLDER.sub(r"\1", spread[name]) if name in spread else name for name in names}
    merged = {_OURS + name: sheet.merged[source] for name in spread for source in found[name] if source in sheet.merged}
    cells = pl.concat(pieces).sort(LINE, maintain_order=True)
    return replace(sheet, cells=cells, labels=labels, merged={**sheet.merged, **merged}), names


def _fitting(sheet: Sheet, heading: str, layout: Layout, taken: set[str]) -> dict[str, dict[str, str]]:
    """The columns whose headings fit, each with what it has in the placeholders."""
    pattern, table = pattern_of(heading, layout), READABLE_TABLES[layout.table]

    def is_known(name: str, text: str) -> bool:
        column = table.columns.get(name)
        listed = map(key_of, layout.values.get(name, ()))
        return column is None or not column.choices or key_of(text) in (*meanings_for(column), *listed)

    found = {}
    for name in (name for name in sheet.names if name not in taken):
        place = pattern.fullmatch(sheet.labels[name])
        if place and all(is_known(*each) for each in place.groupdict().items()):
            found[name] = {
                key: text.lstrip("0") if key == NUMBERED else text for key, text in sorted(place.groupdict().items())
            }
        elif (
            name.rpartition("_")[0] in sheet.repeated
            and name.rpartition("_")[0] in found
            and not is_blank(sheet.cells[name])
        ):
            raise Refusal([Problem("two columns have this name. Rename one.", sheet.header_line, sheet.labels[name])])
    if not found:
        raise Refusal([_absent(sheet, heading)])
    return found


def _source_in(sheet: Sheet, group: Mapping[str, str], found: Mapping[str, Mapping[str, str]]) -> str | None:
    sources = [source for source, place in found.items() if place.items() <= group.items()]
    if sources[1:]:
        cure = f"it stands for the same as {sheet.labels[sources[0]]}. List one of them under ignore."
        raise Refusal([Problem(cure, sheet.header_line, sheet.labels[sources[1]])])
    return sources[0] if sources else None
