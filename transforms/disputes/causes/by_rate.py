"""What daily totals alone can tell of a charge that is a quantity at one of the tariff's rates."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas.tariff.values import TariffValues
from transforms.disputes import words
from transforms.disputes.causes.inquiry import Inquiry
from transforms.disputes.codes import editions_with_terms

_ENOUGH_LINES = 3  # fewer can be in one proportion by chance
_MOST_DECIMALS = 6


def try_rates(inquiries: Sequence[Inquiry], matching: pl.DataFrame, values: TariffValues) -> None:
    """Another rate counts if it gives every line of its code and day, and would leave the `matching` ones so."""
    by_code: dict[tuple[date, int], list[Inquiry]] = defaultdict(list)
    for inquiry in inquiries:
        if inquiry.is_open and inquiry.theirs and inquiry.so_far and inquiry.line["iso_price"] is None:
            by_code[inquiry.day, inquiry.code].append(inquiry)
    for (day, code), lines in by_code.items():
        terms = [term for each in editions_with_terms(code) for term in each.terms]
        name, *others = {term.price for term in terms} or {""}
        if (
            others
            or not words.is_tariff_value(name)
            or not (ours := values.on(name, day))
            or not float(ours.value or 0)
        ):
            continue
        rate = float(ours.value)
        known = [float(each.value) for each in values.all() if each.name == name and each.value]
        same = matching.filter(trading_day=day, charge_code=code)
        pairs = [(each.so_far, each.theirs) for each in lines]
        pairs += [(int(a * 100), int(b * 100)) for a, b in same.select("our_usd", "iso_usd").drop_nulls().rows()]
        largest = max(lines, key=lambda each: abs(each.so_far))
        implied = rate * largest.theirs / largest.so_far
        guesses = [round(implied, places) for places in range(_MOST_DECIMALS + 1)] * (len(lines) >= _ENOUGH_LINES)
        theirs = next(
            (each for each in (*known, *guesses) if each > 0 and each != rate and _gives(each / rate, pairs)), None
        )
        for inquiry in lines:
            if theirs is None:
                gap, unit = inquiry.left / 100 / rate * (-1 if terms[0].is_paid else 1), " MWh" * name.endswith("_mwh")
                more = f"{words.number(abs(gap), 1)}{unit} {'more' if gap > 0 else 'less'}"
                inquiry.advice.append(f"At our rate, the ISO's amount is for {more} than ours.")
                continue
            subject, rates = words.in_words(name), [words.with_unit(name, each, each) for each in (theirs, rate)]
            inquiry.add(
                "price",
                name,
                inquiry.left,
                f"A {subject} of {rates[0]}, against our {rates[1]}, gives every line of the ISO's code {code}.",
                matter=subject.capitalize(),
                our_value=words.number(rate, _MOST_DECIMALS),
                iso_value=words.number(theirs, _MOST_DECIMALS),
                section=ours.section or None,
            )


def _gives(ratio: float, pairs: Sequence[tuple[int, int]]) -> bool:
    """Each side's cents were rounded."""
    return all(abs(ours * ratio - theirs) <= (1 + ratio) / 2 + 1e-6 for ours, theirs in pairs)
