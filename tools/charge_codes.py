"""The page of charge codes, from the declarations."""

from schemas.tariff.products import LAST_RUC_DAY
from schemas.tariff.values import built_in_values
from transforms.settling.catalogue import declarations
from transforms.settling.tariff import charge_codes, charges

PAGE = """\
# Charge codes

These are the charges that are settled. A statement's other codes are not, and `reconcile` lists them as such.

- **Code** says whether the number was seen in a document of CAISO's.
- **Rule** says what the formula rests on: the tariff's `text`, `our reading` of it, a text that we do not hold
  (`unconfirmed`), or a later rule that was `seen` in a guide or notice or is only `recalled`. A `plain` one is
  quantity × price, without its text. A charge's parts have marks of their own, in [Determinants](determinants.md).

| Charge code | Charge | Days | Section | Code | Rule |
|---|---|---|---|---|---|
"""
MARKS = {"": "text", "R": "our reading", "U": "unconfirmed", "seen": "seen", "recalled": "recalled"}
HELD = ("§11.8", "§37", "§39", "§43A")
RATES = {
    "market_services": "market_services_usd_per_mwh",
    "system_operations": "system_operations_usd_per_mwh",
    "bid_segments": "bid_segment_fee_usd",
}


def declared_under(section):
    return [each for each in declarations() if f"{each.section}.".startswith((f"{section}.", f"{section}("))]


def editions(charge):
    """Those of the charge itself or, if a step works it out, the declarations under its section."""
    own = [each for each in declarations() if each.name in (charge, f"{charge}_usd")]
    section = charges()[charge].section
    under = declared_under(section) or declared_under(section.partition(".")[0])
    # A product that did not exist yet has an unmarked edition that is zero.
    return [each for each in own if each.mark or not each.last_day] or under, bool(own)


def days(charge, own):
    if charge in RATES:
        built_in = [each.first_day for each in built_in_values() if each.name == RATES[charge] and float(each.value)]
        return f"from {min(built_in)}, or when you give its rate" if built_in else "when you give its rate"
    if charge in ("ruc_availability", "ruc_no_pay"):
        return f"until {LAST_RUC_DAY}; later with a warning"
    first_day = min((each.first_day for each in own), default="")
    return f"from {first_day}" if first_day else "all"


def row(charge):
    code, (declared, is_own) = charge_codes()[charge], editions(charge)
    marks = {each.mark for each in declared}
    rule = ", ".join(words for mark, words in MARKS.items() if mark in marks)
    rule = rule if charges()[charge].section.startswith(HELD) else rule.replace("text", "plain")
    how_sure = "seen" if charges()[charge].code_seen else "unconfirmed"
    cells = (code, f"`{charge}`", days(charge, declared * is_own), charges()[charge].section, how_sure, rule)
    return f"| {' | '.join(map(str, cells))} |\n"


def page():
    return PAGE + "".join(map(row, charges()))
