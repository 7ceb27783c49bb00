"""Numbers as people write them: 1,250.50, $7,000, (4,000), 1.250,50. One decimal mark holds for a whole sheet."""

import re
import unicodedata
from collections.abc import Mapping
from functools import partial

import polars as pl

from readers.checks.problems import Problems
from readers.sheets.sheet import FILE
from readers.values.distinct import Distinct, UnreadableError, shown_by

_SETTING = "--decimal-mark point or comma (the setting reading.decimal_mark)"
_WRITTEN = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?P<dollar>\$)? *(?P<late_open>\()?(?P<late_sign>-)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<close>\))?(?P<trailing>-)?"
)
_FORMS = {
    mark: re.compile(rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{grouping}' ][0-9]{{3}})+)(?:[{point}](?P<part>[0-9]*))?")
    for mark, point, grouping in (("point", ".", ","), ("comma", ",", "."))
}
_ACCOUNTING_ZERO = re.compile(r"\$\s*[-–—]|[-–—]\s*\$")
_DASH = "a dash is how Excel's Accounting format shows zero, but may also mean no value. Write 0, or leave it empty."
_OTHER = {"point": "comma", "comma": "point"}

_Readings = Mapping[str, dict[str, float]]
"""Of each text of a column."""


def readings(text: str) -> dict[str, float]:
    """A text's value under each decimal mark that it can have."""
    if _ACCOUNTING_ZERO.fullmatch(text):
        return dict.fromkeys(_FORMS, 0.0)
    written = _WRITTEN.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'"))
    if not written or not any(each.isdigit() for each in written["digits"]):
        return {}
    brackets = [written["open"], written["late_open"]].count("(")
    minuses = brackets + [written["sign"], written["late_sign"], written["trailing"]].count("-")
    if minuses > 1 or brackets != bool(written["close"]):
        return {}
    values = {}
    for mark, form in _FORMS.items():
        if found := form.fullmatch(written["digits"]):
            whole = re.sub(r"\D", "", found["whole"])
            values[mark] = float(f"{'-' * minuses}{whole or 0}.{found['part'] or 0}{written['exponent'] or ''}")
    return values


def numbers(
    columns: Mapping[str, pl.Series], problems: Problems, separator: str | None, mark: str | None
) -> dict[str, pl.Series]:
    """The number columns of a sheet. `separator` is None where plain numbers were typed, and so are beyond doubt."""
    plain = {name: cells.cast(pl.Float64, strict=False).alias(name) for name, cells in columns.items()}
    is_plain = all(plain[name].null_count() == cells.null_count() for name, cells in columns.items())
    if not is_plain and problems.sheet.joined:  # such numbers may show a file's decimal mark
        is_odd = pl.any_horizontal(pl.lit(plain[name].is_null() & each.is_not_null()) for name, each in columns.items())
        problems.sheet.require_alike(pl.when(is_odd).then(0 if mark else FILE))
    if not is_plain or (separator and (mark == "comma" or (separator == ";" and not mark))):
        written = {
            name: Distinct(cells if separator else cells.set(plain[name].is_not_null(), None))
            for name, cells in columns.items()
            if cells.dtype == pl.String
        }
        found = {name: {text: readings(text) for text in cells.words} for name, cells in written.items()}
        mark = mark or _decimal_mark(written, found, problems, separator)
        for name, cells in written.items():
            values = cells.read(name, problems, partial(_value, found[name], mark), pl.Float64)
            plain[name] = values if separator else values.fill_null(plain[name])
    for name, values in plain.items():
        if columns[name].dtype.is_temporal():
            problems.add(name, columns[name].is_not_null(), "this is a date. Give a number.")
        problems.add(name, ~values.is_finite(), "this is not a finite number. Give the value.")
    return plain


def _value(found: _Readings, mark: str, text: str) -> float:
    if mark in found[text]:
        return found[text][mark]
    if found[text]:
        fix = f"this has a decimal {_OTHER[mark]}, where the file's decimal mark is a {mark}. Use one mark throughout."
        raise UnreadableError(fix)
    is_dash = text in ("-", "–", "—")
    raise UnreadableError(_DASH if is_dash else "this is not a number. Give one without a unit, such as 1250.5.")


def _decimal_mark(
    written: Mapping[str, Distinct], found: Mapping[str, _Readings], problems: Problems, separator: str | None
) -> str:
    """The mark that the sheet's own numbers show. If they show none, and it matters, the user must say."""
    if shown := shown_by((each for of_column in found.values() for each in of_column.values()), _FORMS):
        return shown
    for name, cells in written.items():
        texts = {text for text, each in found[name].items() if len(set(each.values())) > 1}
        signs, doubtful = set("".join(texts)), cells.where_text(texts.__contains__)
        if signs & {"$", "("} or (separator != ";" and "," not in signs):
            continue
        # A program that writes decimal commas separates cells by something else, as a rule.
        if separator == ",":
            problems.warn(name, doubtful, f"the comma is read as marking thousands. If not, use {_SETTING}.")
        else:
            fix = f"the file does not show whether this marks thousands or a fraction. Say which with {_SETTING}."
            problems.add(name, doubtful, fix)
    return "point"
