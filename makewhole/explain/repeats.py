"""A sentence that holds for several spans is told once, with the spans below it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from makewhole.explain.hours import SPAN
from makewhole.explain.steps import Step

_FEWEST = 3
_SENTENCE_WORDS = 5  # a row of figures has fewer, and reads better in the order of time


def told_once(steps: Sequence[Step]) -> list[Step]:
    steps = [replace(step, steps=told_once(step.steps)) for step in steps]
    alike: dict[object, list[Step]] = {}
    for at, step in enumerate(steps):
        rest = SPAN.sub("", step.text, count=1)
        is_sentence = rest != step.text and len(re.findall(r"\b[a-z]{2,}\b", rest)) >= _SENTENCE_WORDS
        alike.setdefault((rest, step.rule) if is_sentence else at, []).append(step)
    joined = {id(group[0]): _joined(group) for group in alike.values() if len(group) >= _FEWEST}
    absorbed = {id(step) for group in alike.values() if len(group) >= _FEWEST for step in group[1:]}
    return [joined.get(id(step), step) for step in steps if id(step) not in absorbed]


def _joined(group: Sequence[Step]) -> Step:
    first = group[0]
    shared = [each for each in first.steps if each.amount_usd is None and all(each in step.steps for step in group)]
    spans = [
        Step(span[0], step.amount_usd, steps=[each for each in step.steps if each not in shared])
        for step in group
        if (span := SPAN.search(step.text))
    ]
    amounts = [step.amount_usd for step in group if step.amount_usd is not None]
    return replace(
        first,
        text=SPAN.sub(f"{len(group)} spans", first.text, count=1),
        amount_usd=sum(amounts, Decimal(0)) if amounts else None,
        readings=list(dict.fromkeys(name for step in group for name in step.readings)),
        steps=[*spans, *shared],
    )
