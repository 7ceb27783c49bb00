"""The reference pages that follow from the declarations."""

import re
import sys
from collections import defaultdict
from functools import cache
from itertools import groupby

from transforms.graph.declaration import RESOURCE_DAYS, Kind
from transforms.settling.catalogue import declarations, determinant_names, listed
from transforms.settling.tariff import graph_in_force

DETERMINANTS = """\
# Determinants

The named quantities behind the amounts. [Explaining an amount](../analysis.md#determinants) says how to see and replace
them, and [Sections and readings](sections.md) what each mark is about. A quantity is for a resource and five-minute
interval unless it is marked *daily*, or *per* one of the [grains](#grains). One marked * cannot be overridden: it is a
word, or no resource's or coordinator's amount depends on it.
"""
SECTIONS = """\
# Sections and readings

Where each tariff section is built, and where a real statement may differ. Modules are in `transforms/rules/`.

| Mark | Means |
|---|---|
| R | Our reading, where the text is silent or ambiguous, or where its letter would defeat its purpose |
| U | From a section whose text we lack |
| seen | A rule from outside the texts that we have, which some CAISO document or another party's account confirms |
| recalled | A rule from outside the texts that we have, which no document at hand confirms |
"""
_MOST_BOXES = 16
SHOWN = set(determinant_names())


def module_of(declaration):
    return declaration.function.__module__.removeprefix("transforms.rules.").replace(".", "/") + ".py"


@cache
def made_of(name):
    """The determinants that a node takes, directly or through steps and working columns."""
    found = []
    for source in graph_in_force().nodes[name].sources.values():
        first = graph_in_force().nodes[source].first
        is_incidental = source == "held_resources" or (first.gives == "internal" and first.per == RESOURCE_DAYS)
        passes = source not in SHOWN and not is_incidental
        found += made_of(source) if passes else [source] * (source in SHOWN)
    return list(dict.fromkeys(found))


def graph_of(charge):
    """Whole layers, for as long as the picture stays small."""
    edges, boxes, layer = [], {charge}, [charge]
    while layer:
        more = [
            (source, name)
            for name in layer
            for source in made_of(name)
            if graph_in_force().nodes[source].unit != "true or false"
        ]
        layer = list(dict.fromkeys(source for source, _ in more if source not in boxes))
        if edges and len(boxes) + len(layer) > _MOST_BOXES:
            break
        edges, boxes = edges + more, boxes | set(layer)
    arrows = "".join(f"    {source} --> {name}\n" for source, name in edges)
    return f"\n### {charge.removesuffix('_usd')}\n\n```mermaid\nflowchart LR\n{arrows}```\n"


def table(head, rows):
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (head, ["---"] * len(head), *rows))


def per(kind):
    return (
        "" if kind == "interval" else ", daily" if kind == "day" or kind.startswith("lines of") else f", per `{kind}`"
    )


def grains():
    firsts = {each.name: each for each in reversed(graph_in_force().declarations) if each.kind is Kind.GRAIN}
    rows = ((f"`{name}`", ", ".join(each.key), each.paragraphs[0]) for name, each in sorted(firsts.items()))
    return f"\n## Grains\n\n{table(('Grain', 'Key', 'Its rows'), rows)}"


def determinants_page():
    charges = (name for name, node in graph_in_force().nodes.items() if node.first.is_charge)
    text = f"{DETERMINANTS}\n## Charges\n{''.join(map(graph_of, charges))}{grains()}"
    rows = [(declaration, row) for declaration, row in zip(listed(), declarations(), strict=True) if row.unit]
    for module, own in groupby(rows, lambda pair: pair[0].function.__module__):
        own = list(own)
        cells = (
            (
                f"`{row.name}`" + "*" * (not row.overridable),
                row.unit + per(row.kind),
                " ".join(filter(None, (row.section, row.mark and f"[{row.mark}]", row.dates))),
                row.sentence,
            )
            for _, row in own
        )
        about = sys.modules[module].__doc__.split("\n")[0]
        text += f"\n## {module_of(own[0][0])}\n\n{about}\n\n{table(('Name', 'Unit', 'Section', 'Meaning'), cells)}"
    return text


def in_order(section):
    return [(not part.isdigit(), part.zfill(3)) for part in re.findall(r"\d+|[A-Za-z]+", section)]


def sections_page():
    rows = sorted(zip(listed(), declarations(), strict=True), key=lambda pair: in_order(pair[1].section))
    modules = defaultdict(dict)
    for declaration, row in rows:
        if row.section:
            modules[row.section.split("(")[0].split(",")[0]][f"`{module_of(declaration)}`"] = None
    readings = {
        (row.section, row.mark, row.doubt + f" ({row.dates})" * bool(row.dates)): f"`{row.name}`"
        for _, row in rows
        if row.mark
    }
    return (
        f"{SECTIONS}\n## Readings\n\n"
        + table(("Section", "Mark", "Reading", "Declared by"), ((*reading, name) for reading, name in readings.items()))
        + "\n## Where each section is\n\n"
        + table(("Section", "Modules"), ((section, ", ".join(each)) for section, each in modules.items()))
    )
