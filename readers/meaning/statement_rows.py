"""Rows of the ISO's files that do not count: credit runs, cancelled statements, earlier amounts and nested totals [U].

No real file was seen. The words are those of the public model, and each row that is left out is told of.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from readers.sheets.sheet import FILE, LINE, PARENT, Sheet, plain_name, squeezed

TABLES = ("iso_statement", "iso_determinants")
_ROUNDING_USD = 0.005
_NOT_CURRENT = re.compile("previous|prior|prev(?!a)|(?<![a-z])net|net(?=amount|amt)|delta")
_OF_ANOTHER = re.compile("previous|prior|original|dispute|invoice|bid|outage|award|resource")
_LONGEST_WORD = 40


class _Kind(NamedTuple):
    heading: str
    word: str
    what: str
    fix: str = ""


# A credit is also the opposite of a debit, so that word counts only where the heading speaks of the run.
_KINDS = (
    _Kind("run|^statement$|statementtype|settlementtype", r"(^|[^a-z])credit", "of a credit run, which is not billed"),
    _Kind(
        "status|state$|run|^statement$|statementtype",
        r"(^|[^a-z])(cancell?ed|void(ed)?)([^a-z]|$)",
        "of a cancelled statement",
        " If that statement was delivered before, withdraw its file.",
    ),
    _Kind("type|kind|basis|version", r"^(previous|prior|net)( ?amount)?$", "a previous or net amount"),
)
_IS_CURRENT = r"^current( ?amount)?$"


def is_telling(heading: str, word: str) -> bool:
    """Of one field of XML, which a layout need not name."""
    if len(word) > _LONGEST_WORD or not (kinds := _kinds_under(heading)):
        return False
    return any(re.search(pattern, word.lower()) for pattern in (_IS_CURRENT, *(kind.word for kind in kinds)))


@lru_cache(maxsize=10_000)
def _kinds_under(heading: str) -> list[_Kind]:
    plain = squeezed(plain_name(heading))
    return [] if _OF_ANOTHER.search(plain) else [kind for kind in _KINDS if re.search(kind.heading, plain)]


def nesting(parents: Sequence[int | None]) -> pl.Series:
    """Each row's number, and that of the record which holds it. Lines will not do, as XML may have only one."""
    return pl.DataFrame({"row": range(len(parents)), "parent": pl.Series(parents, dtype=pl.Int64)}).to_struct()


def that_count(sheet: Sheet, sources: Mapping[str, str], decided: Collection[str]) -> tuple[Sheet, list[str], set[str]]:
    """The rows that count, warnings, and the columns that told. `decided` are those that a layout has the say on."""
    warnings, telling = list[str](), set[str]()
    for name in (name for name in sheet.names if name not in decided and sheet.cells[name].dtype == pl.String):
        heading = "statement" if name == sources.get("statement") else sheet.labels[name]
        words = pl.col(name).str.strip_chars().str.to_lowercase()
        for kind in _kinds_under(heading):
            is_out = words.str.contains(kind.word).fill_null(False)
            if kind is _KINDS[-1]:  # only beside the current ones, since a net amount may be all that there is
                is_out &= words.str.contains(_IS_CURRENT).any().over(FILE)
            if (out := sheet.cells.filter(is_out)).height:
                sheet.keep_apart(is_out)
                telling.add(name)
                fix = f"{kind.fix} To read them, give keep for it in a layout."
                warnings.append(f"{_rows(out)} left out, as {sheet.labels[name]} marks each as {kind.what}.{fix}")
                sheet = sheet.filter(~is_out)
    if amount := sources.get("amount_usd"):
        if _NOT_CURRENT.search(sheet.labels[amount].rpartition("/")[2].lower()):
            text = (
                "looks like a previous or net amount. Ours is compared with the current one; if there is one, map it."
            )
            warnings += sheet.warn_each_file(sheet.cells.select(LINE), lambda _: f"{sheet.labels[amount]} {text}")
        if sheet.has(PARENT):
            sheet, of_totals = _without_nested_totals(sheet, amount)
            warnings += of_totals
    return sheet, warnings, telling


def _without_nested_totals(sheet: Sheet, amount: str) -> tuple[Sheet, list[str]]:
    """Before they are typed, since a total of many codes has none of its own."""
    usd, count = pl.col("usd"), pl.col("count")
    rows = sheet.cells.select(pl.col(PARENT).struct.unnest(), usd=pl.col(amount).cast(pl.Float64, strict=False))
    parts = rows.group_by(row="parent").agg(parts=usd.sum(), count=pl.len(), is_known=usd.is_not_null().all())
    rows = rows.join(parts, on="row", how="left", maintain_order="left")
    adds_up = (usd - pl.col("parts")).abs() <= _ROUNDING_USD * (count + 1)
    holds = rows["count"].is_not_null()
    differs = holds & rows.select((~adds_up & pl.col("is_known")).fill_null(False)).to_series()
    warnings = []
    if holds.any():
        warnings.append(f"{_rows(sheet.cells.filter(holds))} left out as totals, since each holds other records.")
    if differs.any():
        warnings.append(
            f"{_rows(sheet.cells.filter(differs))} not the sum of the records within, which are taken. If the file "
            "lacks some detail, read one level alone, with keep in the layout."
        )
    return sheet.filter(~holds), warnings


def _rows(rows: pl.DataFrame) -> str:
    return f"line {rows[LINE][0]}: {rows.height:,} {'row is' if rows.height == 1 else 'rows are'}"
