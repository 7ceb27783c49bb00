"""Causes among the rival readings of the tariff."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import polars as pl

from schemas.tariff.values import RIVAL_READINGS, DatedValue
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes import words
from transforms.disputes.causes.inquiry import Inquiry
from transforms.disputes.causes.trials import trials_frame
from transforms.disputes.causes.what_if import WhatIf
from transforms.disputes.codes import readings_of


class Rival(NamedTuple):
    name: str
    ours: str
    word: str
    section: str
    moved: int


def try_readings(what_if: WhatIf, inquiries: Sequence[Inquiry], placed: pl.DataFrame) -> dict[Inquiry, list[Rival]]:
    """For each line, the readings that move it."""
    needs = {code: readings_of(code) for code in {each.code for each in inquiries}}
    asked: dict[tuple[str, str], dict[Inquiry, DatedValue]] = defaultdict(dict)
    for name, word in ((name, word) for name, rivals in RIVAL_READINGS.items() for word in rivals):
        for inquiry in (each for each in inquiries if name in needs[each.code]):
            if (ours := what_if.inputs.values.on(name, inquiry.day)) and ours.value != word:
                asked[name, word][inquiry] = ours
    if not asked:
        return {}
    trials = dict.fromkeys(inquiry.trial() for of_reading in asked.values() for inquiry in of_reading)
    outcomes = what_if.under_readings(trials, placed.join(trials_frame(trials), on=RESOURCE_DAY), asked)
    moving: dict[Inquiry, list[Rival]] = defaultdict(list)
    for ((name, word), of_reading), outcome in zip(asked.items(), outcomes, strict=True):
        for inquiry, ours in of_reading.items():
            amount = outcome.of(inquiry.trial(), inquiry.code)
            if amount is not None and amount != inquiry.so_far:
                moving[inquiry].append(Rival(name, ours.value, word, ours.section, amount - inquiry.so_far))
    return moving


def take_those_that_reproduce(inquiry: Inquiry, rivals: Sequence[Rival]) -> None:
    """One reading, or else two whose moves add up to the difference."""
    for chosen in (*combinations(rivals, 1), *combinations(rivals, 2)):
        is_possible = len({each.name for each in chosen}) == len(chosen)
        if is_possible and inquiry.is_reproduced_by(inquiry.so_far + sum(each.moved for each in chosen)):
            for each in chosen:
                _add(inquiry, each, "With one more, it gives" if chosen[1:] else "That gives")
            return


def _add(inquiry: Inquiry, rival: Rival, gives: str) -> None:
    ours, theirs = (f"'{words.in_words(each)}'" for each in (rival.ours, rival.word))
    detail = (
        f"We read the rule on {words.in_words(rival.name)} ({rival.section}) as {ours}, and it can be read as "
        f"{theirs}. {gives} the ISO's figure."
    )
    inquiry.add(
        "reading", rival.name, rival.moved, detail, our_value=rival.ours, iso_value=rival.word, section=rival.section
    )
