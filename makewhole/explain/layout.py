"""An explanation as text: amounts in one column, sections in the next, and readings as footnotes."""

import textwrap
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import zip_longest

from makewhole.explain.explanation import Explanation
from makewhole.explain.iso import in_words
from makewhole.explain.steps import Step, every
from makewhole.show.text import printable, usd
from schemas.tariff.texts import EDITION

_AMOUNT_WIDTH, _SECTION_WIDTH = 14, 19


def as_text(explanation: Explanation, width: int) -> str:
    return "".join(f"{printable(line).rstrip()}\n" for line in _lines(explanation, width))


def _lines(told: Explanation, width: int) -> Iterator[str]:
    said = " ".join(step.text for line in told.lines for step in every(line.steps))
    footnotes = {key: reading for key, reading in told.readings.items() if reading["text"] not in said}
    marks = {key: f"[{reading['mark']}]" for key, reading in told.readings.items()}
    marks |= {key: f"[{reading['mark']}{number}]" for number, (key, reading) in enumerate(footnotes.items(), 1)}
    of = (
        f"{told.resource_id} of {told.sc_id or 'no registered coordinator'}"
        if told.resource_id
        else f"Coordinator {told.sc_id}"
    )
    yield f"{of} on {told.trading_day}, version {told.version}. Amounts in dollars, times Pacific."
    yield from textwrap.wrap(_preamble(told), width, break_on_hyphens=False)
    if told.held:
        yield "It is held, so the day has no amounts for it. The findings say why."
    elif told.charges and not told.lines:
        yield f"It has no amount of {' or '.join(told.charges)} on this day."
    elif not told.lines:
        yield (
            "It has no amounts on this day."
            if told.resource_id
            else "It has no charges apart from its resources' on this day."
        )
    iso = {line["charge_code"]: line for line in told.iso}
    for line in told.lines:
        yield ""
        yield f"{line.charge} ({line.charge_code}): {_billed(line.amount_usd)}"
        if line.charge_code in iso:
            yield from _wrapped(list(in_words(iso.pop(line.charge_code))), width)
        for step in line.steps:
            yield from _step(step, 1, marks, width)
    unsaid = (rule for rule in told.rules.values() if rule["text"] not in said)
    sections = {
        "Estimated for the accruals, and not on the statement": _wrapped(
            [f"{each['charge']} ({each['charge_code']}): {usd(each['amount_usd'])}" for each in told.estimates]
            + [f"Assumed: {text}." for text in dict.fromkeys(each["assumed"] for each in told.estimates)],
            width,
        ),
        "Only on the ISO's statement": _wrapped(
            [f"{code}: {text}" for code, line in iso.items() for text in in_words(line)], width
        ),
        "Refused": [text for step in told.refused for text in _step(step, 1, marks, width)],
        "Findings": _wrapped(
            [f"{each['severity']} {each['code']}: {each['message']}" for each in told.findings], width
        ),
        "Rules": _wrapped([f"{rule['section']} {rule['text']}" for rule in unsaid], width),
        "Readings (R is ours; U rests on text that we lack; a later rule is seen or recalled)": _wrapped(
            [f"{marks[key]} {reading['text']}" for key, reading in footnotes.items()]
            + ["A mark without a number is on the sentence before it."] * (len(footnotes) < len(marks)),
            width,
        ),
        "Sources": [
            f"  {each.table}: {each.file}{f', {each.member}' * bool(each.member)}, {each.lines} "
            f"(delivery {each.delivery})"
            for each in told.sources
        ],
    }
    for title, lines in sections.items():
        if lines:
            yield from ("", title, *lines)


def _preamble(told: Explanation) -> str:
    text = "HE17.7 is interval 7 of hour ending 17."
    if told.hours:
        text += f" Only the spans in HE{', '.join(map(str, told.hours))} are listed; totals are the whole day's."
    texts = f", with {'; '.join(told.editions)}" * bool(told.editions)
    return f"{text} Tariff edition: {EDITION}{texts}."


def _billed(amount_usd: Decimal) -> str:
    if not amount_usd:
        return "no line on the statement"
    return f"{usd(amount_usd)} on the statement, so {usd(abs(amount_usd))} {'paid' if amount_usd < 0 else 'charged'}"


def _step(step: Step, depth: int, marks: Mapping[str, str], width: int) -> Iterator[str]:
    text_width = width - _AMOUNT_WIDTH - _SECTION_WIDTH
    text = " ".join([step.text, *dict.fromkeys(marks[key] for key in step.readings)])
    first, *rest = textwrap.wrap(
        text, text_width, initial_indent="  " * depth, subsequent_indent="  " * (depth + 2), break_on_hyphens=False
    )
    notes = [each for each in (step.section, step.hours) if each]
    notes = notes if len("".join(notes)) + 3 > _SECTION_WIDTH else [" ".join(notes)]
    amount = "" if step.amount_usd is None else usd(step.amount_usd)
    yield f"{first:<{text_width}}{amount:>{_AMOUNT_WIDTH}}  {notes[0]}"
    for row, note in zip_longest(rest, notes[1:], fillvalue=""):
        yield f"{row:<{text_width + _AMOUNT_WIDTH}}  {note}"
    for each in step.steps:
        yield from _step(each, depth + 1, marks, width)


def _wrapped(texts: list[str], width: int) -> list[str]:
    return [
        line for text in texts for line in textwrap.wrap(text, width, initial_indent="  ", subsequent_indent="      ")
    ]
