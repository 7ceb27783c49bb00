"""Rows that speak of the same thing: a repeat counts once, and a disagreement is named."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from readers.reading import Problem, Refusal
from readers.sheets.sheet import LINE, MEMBER
from schemas import calendar
from schemas.tables import spans
from schemas.tables.input_table import InputTable, Timing
from schemas.tables.repeats import said, time_columns, with_details
from schemas.tables.spans import HI, LO


@dataclass(frozen=True)
class Disagreement:
    """Two files, by their place in the list, and the first lines at which they differ."""

    first: int
    second: int
    first_line: int
    second_line: int
    about: str


def within_file(table: InputTable, rows: pl.DataFrame, ignored: Sequence[pl.DataFrame | None] = ()) -> pl.DataFrame:
    """The rows, each thing once. Rows that disagree are refused, and so are repeats that `ignored` tells apart."""
    if rows.height < 2 or table.rows_add_up or not _suspects(table, spans.with_ranges(table, rows)).any():
        return rows
    for of_sheet in (each for each in ignored if each is not None):
        _refuse_told_apart(table, rows, of_sheet)
    rows = rows.unique(list(table.columns), keep="first", maintain_order=True)
    ranged = spans.with_ranges(table, rows)
    suspects = _suspects(table, ranged)
    if not suspects.any():
        return rows
    key = _thing(table)
    pieces = with_details(table, spans.cut(ranged.filter(suspects), key, table.spread)).with_columns(said=said(table))
    pieces = pieces.unique([*key, "lo", "said"], keep="first", maintain_order=True).drop("said")
    _refuse_clashes(table, pieces)
    return spans.without_ranges(table, pl.concat([ranged.filter(~suspects), pieces])).sort(
        "member", "line", maintain_order=True
    )


def spoken_of_twice(table: InputTable, rows: pl.DataFrame) -> pl.Series:
    """Marks some row wherever `within_file` may have work to do."""
    ranged = spans.with_ranges(table, rows.with_row_index("row"))
    return pl.int_range(rows.height, dtype=pl.UInt32, eager=True).is_in(
        ranged.filter(_suspects(table, ranged))["row"].implode()
    )


def between_files(table: InputTable, rows: Sequence[pl.DataFrame]) -> list[Disagreement]:
    """One entry for each pair of files that disagree. `rows` holds each file's rows in standard form."""
    if len(rows) < 2:
        return []
    return among_files(table, pl.concat(each.with_columns(file=at) for at, each in enumerate(rows)))


def among_files(table: InputTable, rows: pl.DataFrame) -> list[Disagreement]:
    """The same, of rows that say in `file` the place of theirs."""
    ranged = spans.with_ranges(table, rows)
    key, file = list(table.key), pl.col("file")
    group = spans.hash_of(key)
    ranged = ranged.filter(file.min().over(group) != file.max().over(group))
    if table.by_id:
        key += ["segment"] * ("segment" in table.columns)
        ranged = ranged.with_columns(said=pl.struct(list(table.columns)).hash(), lo=pl.lit(-spans.OPEN))
    elif ranged.height:
        pieces = spans.cut(ranged.filter(spans.overlapping(ranged, key)), key, table.spread)
        ranged = with_details(table, pieces).with_columns(said=said(table))
    if ranged.is_empty():
        return []
    things = ranged.group_by(*key, "lo", "file").agg(pl.col("line").min(), pl.col("said").sum())
    things = things.filter(pl.col("said").n_unique().over(*key, "lo") > 1)
    pairs = things.join(things, on=[*key, "lo"], nulls_equal=True)
    pairs = pairs.filter(file < pl.col("file_right"), pl.col("said") != pl.col("said_right"))
    pairs = pairs.sort("file", "file_right", "line", "lo").unique(
        ["file", "file_right"], keep="first", maintain_order=True
    )
    return [
        Disagreement(row["file"], row["file_right"], row["line"], row["line_right"], _about(table, row))
        for row in pairs.iter_rows(named=True)
    ]


def _is_curve(table: InputTable) -> bool:
    return "from_mw" in table.step


def _thing(table: InputTable) -> list[str]:
    """What one row alone may speak of at a time; of a curve, one row for each range of MW."""
    parts = ["config_id", "segment"] if "segment" in table.columns else []
    return [*table.key, *parts, *(() if _is_curve(table) else table.step)]


def _suspects(table: InputTable, ranged: pl.DataFrame) -> pl.Series:
    """The rows of things that may be spoken of twice."""
    if _is_curve(table):
        same_span = LO.eq(LO.shift()) & HI.eq(HI.shift())
        clash = pl.when(same_span).then(_mw_overlap()).otherwise(spans.BEGINS_TOO_EARLY)
        return spans.overlapping(ranged, _thing(table), clash, ("hi", "from_mw"))
    return spans.overlapping(ranged, _thing(table)) & (ranged["lo"] < ranged["hi"])  # `cut` would lose an empty span


def _mw_overlap() -> pl.Expr:
    return pl.col("to_mw").shift() > pl.col("from_mw")


def _after_another(table: InputTable, pieces: pl.DataFrame) -> pl.DataFrame:
    """The pieces that speak of the same thing as the one before, which is in `other`."""
    thing = [*_thing(table), "lo"]
    clash = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in thing)
    ordered = pieces.sort([*thing, *table.step, "member", "line"], maintain_order=True)
    ordered = ordered.with_columns(other=pl.struct(pl.all()).shift())
    return ordered.filter(clash & _mw_overlap() if _is_curve(table) else clash, pl.int_range(pl.len()) > 0)


def _refuse_clashes(table: InputTable, pieces: pl.DataFrame) -> None:
    clashes = _after_another(table, pieces).unique(["member", "line"], keep="first", maintain_order=True)
    if clashes.height:
        first = clashes.sort("member", "line").row(0, named=True)
        raise Refusal([replace(_clash(table, first), more=clashes.height - 1)])


def _refuse_told_apart(table: InputTable, rows: pl.DataFrame, ignored: pl.DataFrame) -> None:
    """Such a column may be an interval, a meter or a channel, and then counting its rows once would lose some."""
    ignored = ignored.unique(LINE)  # a layout may make several rows of a line
    labels = [name for name in ignored.columns if name not in (MEMBER, LINE)]
    texts = [ignored[name].cast(pl.String).str.strip_chars().fill_null("") for name in labels]
    cells = ignored.select(member=MEMBER, line=LINE, ignored=pl.DataFrame(texts).to_struct())
    ranged = spans.with_ranges(table, rows.join(cells, on=["member", "line"], nulls_equal=True, maintain_order="left"))
    ranged = ranged.unique([*table.columns, "member", "ignored"], keep="first", maintain_order=True)
    suspects = ranged.filter(_suspects(table, ranged)) if ranged.height else ranged
    if suspects.is_empty():
        return
    other = pl.col("other").struct
    pairs = _after_another(table, spans.cut(suspects, _thing(table), table.spread).with_columns(said=said(table)))
    pairs = pairs.filter(pl.col("member").eq_missing(other["member"]), pl.col("ignored") != other["ignored"])
    if pairs.is_empty():
        return
    row = pairs.sort("member", "line").row(0, named=True)
    telling = [name for name in labels if row["ignored"][name] != row["other"]["ignored"][name]]
    fix = "If it says what the row is about, describe the file in a layout; if not, list it there under ignore."
    more = pairs.n_unique(["member", "line"]) - 1
    if row["said"] != row["other"]["said"]:
        clash = _clash(table, row)
        text = f"{clash.fix} They also differ in {', '.join(telling)}, which makewhole ignores. {fix}"
        raise Refusal([replace(clash, fix=text, more=more)])
    others = f" (as do {', '.join(telling[1:])})" if telling[1:] else ""
    text = (
        f"this column is ignored, yet it tells the row from line {row['other']['line']}{others}. Without it both say "
        f"the same about {_about(table, row)}, and would count once. {fix}"
    )
    raise Refusal([Problem(text, row["line"], telling[0], row["ignored"][telling[0]], row["member"], more=more)])


def _clash(table: InputTable, row: Mapping[str, Any]) -> Problem:
    other = row["other"]
    times = time_columns(table)
    column = next(name for name in table.columns if name not in times and row[name] != other[name])
    place = f"line {other['line']}" + (f" of {other['member']}" if other["member"] != row["member"] else "")
    fix = "Remove one, or end one where the other starts" if table.timing is not Timing.ALWAYS else "Remove one"
    fix += "; a correction needs a later submitted_on." if "submitted_on" in table.key else "."
    if column in table.spread and (row["start"], row["end"]) != (other["start"], other["end"]):
        # These values are shares of the file's, and would only puzzle.
        text = f"its span overlaps that of {place}, and they disagree about {_about(table, row)}. {fix}"
        return Problem(text, row["line"], column, None, row["member"])
    gives = "nothing" if other[column] is None else other[column]
    text = f"it disagrees with {place}, which has {gives}, about {_about(table, row)}. {fix}"
    return Problem(text, row["line"], column, None if row[column] is None else str(row[column]), row["member"])


def _about(table: InputTable, row: Mapping[str, Any]) -> str:
    subject = " ".join(str(row[name]) for name in table.key if row[name] is not None) or table.name
    if row["lo"] == -spans.OPEN:
        return subject
    if table.timing in (Timing.DAY, Timing.DAYS):
        return f"{subject} on {pl.select(pl.lit(row['lo']).cast(pl.Date)).item()}"
    moment = (
        calendar.start_of(pl.lit(row["lo"]))
        if table.timing is Timing.INTERVALS
        else pl.from_epoch(pl.lit(row["lo"]), "s").dt.replace_time_zone("UTC")
    )
    return f"{subject} at {pl.select(moment.dt.convert_time_zone(calendar.PACIFIC).dt.strftime('%F %H:%M')).item()}"
