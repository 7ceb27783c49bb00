"""Which table a sheet most likely holds, by its name, its headings and its values. It is only ever suggested."""

import re

from readers.columns.identify import TAKE_MONEY_AWAY, fitting_tables
from readers.columns.matching import match, missing_from
from readers.layouts.guessing import (
    HOUR_HEADINGS,
    Guesses,
    akin_to,
    guess_columns,
    likeness_of,
    varies_by_hour,
    words_in,
)
from readers.sheets.sheet import Sheet, plain_name
from readers.values.vocabulary import key_of, meanings_for
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import InputTable

_IDENTIFIERS = {"resource_id", "node", "sc_id"}
_NEARLY, _CLEAR_FROM = 1, 5  # of scores
_FIT_ANYTHING = ("statement_holidays", "determinant_names")  # each needs only one column
_CHANNELS = {"delivered", "received"}  # what a meter's export calls its two directions
_SUGGESTED: dict[str, list[str]] = {}
_BY_NAME = 0.85  # the likeness of a heading that has a word for the thing, and not just "id"


def best_guesses(sheet: Sheet, table: InputTable | None, names: str) -> list[Guesses]:
    """The likeliest table, and any that are nearly as likely. One that takes money away is never guessed.

    `names` are those of the file and the sheet.
    """
    guessable = [each for each in INPUT_TABLES.values() if each.name not in (*TAKE_MONEY_AWAY, *_FIT_ANYTHING)]
    fitting = [] if table else [_scored(each, sheet, names) for each in fitting_tables(sheet) if each in guessable]
    sound = [each for each in fitting if each.evidence >= 0]
    found = sound or [_scored(each, sheet, names) for each in ([table] if table else guessable)]
    found.sort(key=lambda guesses: -guesses.score)
    return [each for each in found[:3] if each.score > found[0].score - _NEARLY]


def is_clear(likely: list[Guesses]) -> bool:
    """Not if it stands out only by taking some heading for its identifier."""
    best = likely[0]
    takes_one = any(likeness_of(name, best.sources[name][0]) < _BY_NAME for name in best.guessed & _IDENTIFIERS)
    return len(likely) == 1 and best.score >= _CLEAR_FROM and not takes_one


def likely_tables(sheet: Sheet, names: str) -> list[str]:
    """For a message: each with the columns that no heading plainly gives. Guessing is slow, and an inbox may have
    hundreds of daily files, so those that differ only in the digits of their name and first row share an answer."""
    kind = re.sub(r"\d+", "", repr((names, sheet.labels, sheet.cells.head(1).rows())))
    if kind not in _SUGGESTED:
        _SUGGESTED[kind] = _suggested(sheet, names)
    return _SUGGESTED[kind]


def _suggested(sheet: Sheet, names: str) -> list[str]:
    likely = (each for each in best_guesses(sheet, None, names) if each.score >= _CLEAR_FROM / 2)
    lacks = {each.table.name: missing_from(each.table, match(each.table, sheet).sources) for each in likely}
    return [f"{name}, which also needs {', '.join(needs)}" if needs else name for name, needs in lacks.items()]


def _scored(table: InputTable, sheet: Sheet, names: str) -> Guesses:
    guesses = guess_columns(table, sheet)
    guesses.evidence += _by_values(guesses, sheet)
    guesses.score = _score(guesses, sheet, names)
    return guesses


def _score(guesses: Guesses, sheet: Sheet, names: str) -> float:
    """A table is likelier if the file's name, or less so a heading, has a word of the table's."""
    words, of_headings = set(plain_name(names).split("_")), {word for name in sheet.names for word in name.split("_")}
    of_table = guesses.table.name.split("_")
    named = sum(bool(words & {word.removesuffix("s"), *akin_to(word)}) for word in of_table)
    own = [
        name
        for name in guesses.columns
        if name in guesses.table.columns and name not in ("start", "end", "trading_day")
    ]
    has_time = any(name in guesses.columns for name in ("start", "end", "trading_day"))
    spread = sum("{" in heading for heading in guesses.columns.values())
    gains = 2 * (len(own) + has_time + spread) + 3 * named + 3 * (not named and of_headings >= set(of_table))
    return gains + guesses.evidence - len(guesses.guessed) / 2 - 1.5 * len(guesses.missing)


def _by_values(guesses: Guesses, sheet: Sheet) -> float:
    table, evidence = guesses.table, 0.0
    has_hours = any(key_of(label) in HOUR_HEADINGS for label in sheet.labels.values() if key_of(label))
    days = [each for name in ("trading_day", "first_day") for each in guesses.sources.get(name, ())]
    has_times = any(varies_by_hour(sheet, each) or each == "start" for each in days)
    if not table.has_span and (has_hours or has_times):
        evidence -= 3  # hourly rows belong in a table that has hours
    if table.name == "meter" and any(_CHANNELS & set(name.split("_")) for name in sheet.names):
        evidence += 3
    if "product" in guesses.free(sheet) and not any(name in table.columns for name in ("product", "direction")):
        evidence -= 3 * (set(map(key_of, words_in(sheet, "product"))) != {"energy"})
    for name in guesses.sources.keys() & table.columns.keys():
        if table.columns[name].choices and "{" not in guesses.columns[name]:
            words = set(map(key_of, words_in(sheet, guesses.sources[name][0])))
            known = words & meanings_for(table.columns[name]).keys()
            evidence += 1 if known == words else -1.5 if known or name not in guesses.guessed else -3
    return evidence
