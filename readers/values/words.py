"""Identifiers, keywords and yes or no."""

import json
import re
import unicodedata
from functools import partial

import polars as pl

from readers import limits
from readers.checks.problems import Problems
from readers.containers.encodings import ASSUMED, ENCODING_FIX
from readers.sheets.sheet import plain_name
from readers.values.distinct import Distinct, UnreadableError
from readers.values.vocabulary import key_of, meanings_for
from schemas.errors import did_you_mean
from schemas.tables.columns import Column

_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "1", "1_0"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "0_0"), False
)
# What Western text does not hold, but other code pages show when they are read as a Western one.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŠšŒœŽž’–—€°§\xa0]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_AS_A_FORMULA = re.compile(r'="(.*)"')
_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")
_NOBODY = ("none", "nan", "-", "--", "—")
_NOT_NAMES = ("reason", "value", "note")
_SCIENTIFIC = re.compile(r"(?=.*[.,+])(\d)(?:[.,](\d+))?[Ee]\+?(\d\d?)")  # 1E5 may be a name
_WHOLE = re.compile(r"(0|[1-9]\d*)[.,]0+")
_ROUNDED = "a spreadsheet has rounded this identifier. Use the original file, or save the column as text."
_FLOAT_DIGITS = 15
_MOST_LISTED = 20
_MOST_HINTS = 1_000


def identifiers(name: str, cells: Distinct, problems: Problems, encoding_assumed: bool) -> pl.Series:
    meaning = partial(_identifier, name, encoding_assumed)
    texts = cells.read(name, problems, meaning, pl.String, as_written=name == "reason")  # N/A is a reason, of a kind
    if encoding_assumed:
        problems.warn(name, texts.str.contains(r"[^\x00-\x7f]"), f"read as {ASSUMED}. If that is wrong: {ENCODING_FIX}")
    return texts


def _identifier(name: str, encoding_assumed: bool, text: str) -> str | None:
    """Text stays as it is, with its leading zeros and inner spaces."""
    if name not in _NOT_NAMES:
        if text.lower() in _NOBODY:
            return None
        text = _as_before_it_was_a_float(text) if text[0].isdigit() else text
    text = unicodedata.normalize("NFC", formula[1] if (formula := _AS_A_FORMULA.fullmatch(text)) else text)
    if name == "note":
        text = re.sub(r"\s+", lambda gap: " " if {*gap[0]} & {*"\r\n\t"} else gap[0], text)
    if _CONTROL.search(text):
        raise UnreadableError("take out the line break or control character.")
    if text in _SPREADSHEET_ERRORS:
        raise UnreadableError("this is a spreadsheet's error. Mend it.")
    if len(text) > limits.CELL_CHARACTERS:
        raise UnreadableError(f"the limit is {limits.CELL_CHARACTERS} characters. Shorten it.")
    if encoding_assumed and _NOT_WESTERN.search(text):
        raise UnreadableError(f"the file is not UTF-8, and its encoding is not known. {ENCODING_FIX}")
    return text


def _as_before_it_was_a_float(text: str) -> str:
    """Undo `12345678.0`, and `1.2345678E+07` if it has every digit. Rounded, different identifiers would be one."""
    if found := _SCIENTIFIC.fullmatch(text):
        digits = found[1] + (found[2] or "")
        if len(digits) != int(found[3]) + 1 or len(digits) > _FLOAT_DIGITS:
            raise UnreadableError(_ROUNDED)
        return digits if found[2] else text
    if (found := _WHOLE.fullmatch(text)) and len(found[1]) > _FLOAT_DIGITS:
        raise UnreadableError(_ROUNDED)
    return found[1] if found else text


def keywords(column: Column, cells: Distinct, problems: Problems) -> pl.Series:
    meanings = meanings_for(column)

    def keyword(text: str) -> str:
        if key_of(text) not in meanings:
            raise UnreadableError(_no_keyword(column, text if len(cells.values) < _MOST_HINTS else None))
        return meanings[key_of(text)]

    return cells.read(column.name, problems, keyword, pl.String)


def _no_keyword(column: Column, text: str | None) -> str:
    listed = ", ".join(column.choices) if len(column.choices) <= _MOST_LISTED else "the names in the manual"
    mapping = f'values.{column.name} = {{ {json.dumps(text[:60] if text else "WORD", ensure_ascii=False)} = "..." }}'
    hint = did_you_mean(text, column.choices) if text else ""
    if "mitigation" in column.description and not hint:
        why = "the reason decides mitigation (§39.10), and this code's meaning is not certain"
        return f"{why}. Map it to one of {listed} in a layout: {mapping}."
    return f"give one of {listed}.{hint} Or say what it means in a layout: {mapping}."


def truth(text: str) -> bool:
    if re.match(r"[-−(]", unicodedata.normalize("NFKC", text)) or plain_name(text) not in _TRUTH:
        raise UnreadableError("give true or false, or yes or no.")
    return _TRUTH[plain_name(text)]
