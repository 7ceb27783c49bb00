"""Identifiers, keywords and yes or no."""

import json
import re
import unicodedata

import polars as pl

from readers import limits
from readers.checks.problems import Problems
from readers.containers.encodings import ASSUMED, ENCODING_FIX
from readers.sheets.sheet import plain_name
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.errors import did_you_mean
from schemas.tables.columns import Column

_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "1", "1_0"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "0_0"), False
)
# What Western text does not hold, but other code pages show when they are read as a Western one.
_NOT_WESTERN = r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŠšŒœŽž’–—€°§\xa0]"
_SPREADSHEET_ERROR = r"^#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)$"
_NOBODY = ["none", "nan", "-", "--", "—"]
_NOT_NAMES = ("reason", "value", "note")
_SCIENTIFIC = r"^(?<first>\d)(?:[.,](?<rest>\d+))?[Ee]\+?(?<power>\d\d?)$"
_FLOAT_DIGITS = 15
_MOST_LISTED = 20
_MOST_HINTS = 1_000


def identifiers(column: Column, cells: Distinct, problems: Problems, encoding_assumed: bool) -> pl.Series:
    """Text stays as it is, with its leading zeros and inner spaces."""
    name = column.name
    texts = cells.trimmed if name == "reason" else cells.texts  # N/A is a reason, of a kind
    if name not in _NOT_NAMES:
        texts = texts.set(texts.str.to_lowercase().is_in(_NOBODY), None)
        texts = _as_before_it_was_a_float(name, texts, cells, problems)
    texts = texts.str.replace(r'^="(.*)"$', "$1").str.normalize("NFC")
    if name == "note":
        texts = texts.str.replace_all(r"\s*[\r\n\t]\s*", " ")
    problems.add(name, cells.where(texts.str.contains(r"\p{Cc}")), "take out the line break or control character.")
    problems.add(name, cells.where(texts.str.contains(_SPREADSHEET_ERROR)), "this is a spreadsheet's error. Mend it.")
    too_long = texts.str.len_chars() > limits.CELL_CHARACTERS
    problems.add(name, cells.where(too_long), f"the limit is {limits.CELL_CHARACTERS} characters. Shorten it.")
    if encoding_assumed:
        foreign = cells.where(texts.str.contains(_NOT_WESTERN))
        problems.add(name, foreign, f"the file is not UTF-8, and its encoding is not known. {ENCODING_FIX}")
        accented = cells.where(texts.str.contains(r"[^\x00-\x7f]"))
        problems.warn(name, accented, f"read as {ASSUMED}. If that is wrong: {ENCODING_FIX}")
    return cells.spread(texts)


def _as_before_it_was_a_float(name: str, texts: pl.Series, cells: Distinct, problems: Problems) -> pl.Series:
    """Undo `12345678.0`, and `1.2345678E+07` if it has every digit. Rounded, different identifiers would be one."""
    if not texts.str.contains(r"^\d+[.,Ee]").any():
        return texts
    parts = texts.str.extract_groups(_SCIENTIFIC).struct.unnest()
    digits = parts["first"] + parts["rest"].fill_null("")
    has_all = (digits.str.len_chars() == parts["power"].cast(pl.UInt32) + 1).fill_null(False)
    whole = digits.zip_with(has_all, texts.str.extract(r"^(0|[1-9]\d*)[.,]0+$"))
    is_scientific = digits.is_not_null() & texts.str.contains("[.,+]")  # 1E5 may be a name
    is_rounded = (is_scientific & ~has_all) | (whole.str.len_chars() > _FLOAT_DIGITS)
    fix = "a spreadsheet has rounded this identifier. Use the original file, or save the column as text."
    problems.add(name, cells.where(is_rounded), fix)
    return whole.zip_with(whole.is_not_null() & texts.str.contains("[.,]"), texts)


def keywords(column: Column, cells: Distinct, problems: Problems) -> pl.Series:
    meanings, texts = meanings_for(column), cells.texts.to_list()
    words = pl.Series([text and meanings.get(key_of(text)) for text in texts], dtype=pl.String)
    unknown = words.is_null() & cells.texts.is_not_null()
    if unknown.any():
        fixes = [_no_keyword(column, text if len(texts) < _MOST_HINTS else None) for text in texts]
        problems.add(column.name, cells.where(unknown), cells.spread(fixes, pl.String))
    return cells.spread(words)


def _no_keyword(column: Column, text: str | None) -> str:
    listed = ", ".join(column.choices) if len(column.choices) <= _MOST_LISTED else "the names in the manual"
    mapping = f'values.{column.name} = {{ {json.dumps(text[:60] if text else "WORD", ensure_ascii=False)} = "..." }}'
    hint = did_you_mean(text, column.choices) if text else ""
    if "mitigation" in column.description and not hint:
        why = "the reason decides mitigation (§39.10), and this code's meaning is not certain"
        return f"{why}. Map it to one of {listed} in a layout: {mapping}."
    return f"give one of {listed}.{hint} Or say what it means in a layout: {mapping}."


def truths(name: str, cells: Distinct, problems: Problems) -> pl.Series:
    values = pl.Series([text and _TRUTH.get(_truth_word(text)) for text in cells.texts], dtype=pl.Boolean)
    problems.add(name, cells.where(values.is_null() & cells.texts.is_not_null()), "give true or false, or yes or no.")
    return cells.spread(values)


def _truth_word(text: str) -> str:
    return "" if re.match(r"[-−(]", unicodedata.normalize("NFKC", text)) else plain_name(text)
