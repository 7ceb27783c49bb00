"""The page of warnings and holds, from the declarations."""

import re

from tools.rule_pages import table
from transforms.graph.declaration import Kind
from transforms.settling.tariff import graph_in_force

PAGE = """\
# Warnings and holds

A run reports what it finds in the view `findings`, each under a `code`. A *hold* leaves a resource, or one charge of a
coordinator, with no amounts for the day. A *warning* leaves the amounts as they are, and says why they may be wrong.

This page has the findings that are declared with `@hold` or `@warning`. In their messages, "it" is the resource, and a
word in capitals is filled in. **The page leaves out:**

- the codes and messages of the [other checks](#other-checks), which are put together as they run;
- what is said about files, as they are read or fetched, and about a damaged home;
- what is said about the ISO's statements and about a close;
- the findings of your own rules.
"""
OTHERS = """
## Other checks

These parts of the rules can give findings too. Each is listed with what it works out, and not with its messages.

"""


def message(declaration):
    return re.sub(r"\{(\w+)[^}]*\}", lambda blank: blank[1].upper(), declaration.paragraphs[0])


def declared(kind):
    found = (each for each in graph_in_force().declarations if each.kind is kind)
    rows = {(f"`{each.code or each.name}`", each.section, message(each)) for each in found}
    return table(("Code", "Section", "Message"), sorted(rows))


def other_checks():
    steps = (each for each in graph_in_force().declarations if each.kind in (Kind.STEP, Kind.LEDGER))
    rows = {(each.stage, f"`{each.name}`", each.paragraphs[0]) for each in steps if "findings" in each.writes}
    return table(("Subject", "Declared by", "What it does"), sorted(rows))


def page():
    holds, warnings = declared(Kind.HOLD), declared(Kind.WARNING)
    return f"{PAGE}\n## Holds\n\n{holds}\n## Warnings\n\n{warnings}{OTHERS}{other_checks()}"
