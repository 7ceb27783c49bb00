"""The page of charge codes, from the declarations."""

from schemas.tariff.products import LAST_RUC_DAY
from schemas.tariff.values import built_in_values
from transforms.graph.declaration import OPEN_END, OPEN_START
from transforms.settling.tariff import charges, graph_in_force

PAGE = """\
# Charge codes

These are the charges that are settled. A statement's other codes are not, and `reconcile` lists them as such.

- **Code** says whether the number was seen in a document of CAISO's.
- **Rule** says what the formula rests on: the tariff's `text`, `our reading` of it, a text that we lack
  (`unconfirmed`), or a later rule that was `seen` in a guide or notice or is only `recalled`. A `plain` one is
  quantity × price, without its text. A charge's parts have marks of their own, in [Determinants](determinants.md).

| Charge code | Charge | Days | Section | Code | Rule |
|---|---|---|---|---|---|
"""
MARKS = {"": "text", "R": "our reading", "U": "unconfirmed", "seen": "seen", "recalled": "recalled"}
HELD = ("§11.8", "§37", "§39", "§43A")


def days(charge, editions):
    if rates := [each for each in built_in_values() if each.name in charge.needs]:
        built_in = [each.first_day for each in rates if float(each.value or 0)]
        return f"from {min(built_in)}, or when you give its rate" if built_in else "when you give its rate"
    if charge.needs == ("charge_rates",):
        return "when you give its rate"
    if charge.name in ("ruc_availability", "ruc_no_pay"):
        return f"until {LAST_RUC_DAY}; later with a warning"
    first_day, last_day = min(each.first_day for each in editions), max(each.last_day for each in editions)
    bounds = [f"from {first_day}"] * (first_day != OPEN_START) + [f"until {last_day}"] * (last_day != OPEN_END)
    return " ".join(bounds) or "all"


def row(charge):
    editions = [each for name in charge.nodes for each in graph_in_force().nodes[name].editions]
    under = (each for each in graph_in_force().declarations if each.section.startswith(charge.section))
    marks = {each.mark for each in (editions if editions[0].is_charge else under)}  # else a step makes its lines
    rule = ", ".join(words for mark, words in MARKS.items() if mark in marks)
    rule = rule if charge.section.startswith(HELD) else rule.replace("text", "plain")
    when = days(charge, editions) + ", monthly" * (charge.period == "month")
    cells = (charge.code, f"`{charge.name}`", when, charge.section, "seen" if charge.code_seen else "unconfirmed", rule)
    return f"| {' | '.join(map(str, cells))} |\n"


def page():
    return PAGE + "".join(map(row, charges().values()))
