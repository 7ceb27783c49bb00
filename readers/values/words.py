"""Identifiers, keywords and yes or no."""

import re
import unicodedata

import polars as pl

from readers import limits
from readers.containers.encodings import ASSUMED, ENCODING_CURE
from readers.problems import Problems
from readers.sheet import plain_name
from readers.values.distinct import Distinct
from schemas.columns import Column
from schemas.errors import did_you_mean

_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "1", "1_0"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "0_0"), False
)
# What Western text does not hold, but other code pages show when they are read as a Western one.
_NOT_WESTERN = r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŠšŒœŽž’–—€°§\xa0]"
_SPREADSHEET_ERROR = r"^#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)$"
_MOST_LISTED = 20
_MOST_HINTS = 1_000


def identifiers(name: str, cells: Distinct, problems: Problems, encoding_assumed: bool) -> pl.Series:
    """Text stays as it is, with its leading zeros and inner spaces."""
    texts = cells.texts.str.replace(r'^="(.*)"$', "$1").str.normalize("NFC")
    problems.add(name, cells.where(texts.str.contains(r"\p{Cc}")), "take out the line break or control character.")
    problems.add(name, cells.where(texts.str.contains(_SPREADSHEET_ERROR)), "this is a spreadsheet's error. Mend it.")
    too_long = texts.str.len_chars() > limits.CELL_CHARACTERS
    problems.add(name, cells.where(too_long), f"the limit is {limits.CELL_CHARACTERS} characters. Shorten it.")
    if encoding_assumed:
        foreign = cells.where(texts.str.contains(_NOT_WESTERN))
        problems.add_first(name, foreign, f"the file is not UTF-8, and its encoding is not known. {ENCODING_CURE}")
        accented = cells.where(texts.str.contains(r"[^\x00-\x7f]"))
        problems.warn(name, accented, f"read as {ASSUMED}. If that is wrong: {ENCODING_CURE}")
    return cells.spread(texts)


def keywords(column: Column, cells: Distinct, problems: Problems) -> pl.Series:
    meanings = {plain_name(word): meant for word, meant in column.synonyms.items()}
    meanings |= {plain_name(choice): choice for choice in column.choices}
    texts = cells.texts.to_list()
    words = pl.Series([text and meanings.get(plain_name(text)) for text in texts], dtype=pl.String)
    unknown = words.is_null() & cells.texts.is_not_null()
    if unknown.any():
        listed = ", ".join(column.choices) if len(column.choices) <= _MOST_LISTED else "the names in the manual"
        hints = [did_you_mean(text, column.choices) if text and len(texts) < _MOST_HINTS else "" for text in texts]
        cures = cells.spread([f"give one of {listed}.{hint}" for hint in hints], pl.String)
        problems.add(column.name, cells.where(unknown), cures)
    return cells.spread(words)


def truths(name: str, cells: Distinct, problems: Problems) -> pl.Series:
    values = pl.Series([text and _TRUTH.get(_truth_word(text)) for text in cells.texts], dtype=pl.Boolean)
    problems.add(name, cells.where(values.is_null() & cells.texts.is_not_null()), "give true or false, or yes or no.")
    return cells.spread(values)


def _truth_word(text: str) -> str:
    return "" if re.match(r"[-−(]", unicodedata.normalize("NFKC", text)) else plain_name(text)
