"""The marked rules that the amounts of some days depend on, in the editions and readings of those days."""

from collections.abc import Iterator
from datetime import date

from makewhole.published import Published
from makewhole.show.workbook import Table
from transforms.graph.nodes import value_node
from transforms.settling.catalogue import MARKS, charges_by_rule, declarations

_CHARGES = "SELECT DISTINCT charge FROM statement_lines WHERE trading_day BETWEEN $1 AND $2"
_VALUES = """
    FROM tariff_values WHERE first_day <= $2 AND value IS NOT NULL
    QUALIFY coalesce(lead(first_day) OVER (PARTITION BY name ORDER BY first_day) > $1, true)
"""
_NAMES = ("mark", "section", "rule", "what_is_doubtful", "charges")


def marked_rules(views: Published, first_day: date, last_day: date) -> Table:
    order = list(MARKS)
    rows = dict.fromkeys(_rows(views, first_day, last_day))
    return _NAMES, sorted(rows, key=lambda row: (-order.index(row[0]), *row[1:]))


def _rows(views: Published, first_day: date, last_day: date) -> Iterator[tuple[str, ...]]:
    charges = charges_by_rule(views.values(_CHARGES, first_day, last_day))
    values = views.rows(_VALUES, first_day, last_day)
    chosen = {"", *(f"{each['name']}={each['value']}" for each in values)}
    for rule in declarations():
        applies = rule.first_day <= str(last_day) and str(first_day) <= (rule.last_day or "9999")
        if rule.mark and rule.name in charges and applies and rule.reading in chosen:
            yield rule.mark, rule.section, rule.name, rule.doubt, ", ".join(charges[rule.name])
    for each in values:
        if each["source"] in MARKS and (bears_on := charges.get(value_node(each["name"]))):
            doubt = f"{each['description']}: {each['value']}"
            yield each["source"], each["section"] or "", each["name"], doubt, ", ".join(bears_on)
