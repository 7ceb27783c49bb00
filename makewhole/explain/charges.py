"""Any charge's steps, from its derivation."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from makewhole.explain.reasons import reasons
from makewhole.explain.steps import Range, Step, Subject
from makewhole.show.clock import clock_span
from makewhole.show.text import figure, plain, usd
from transforms.settling.catalogue import MARKS
from transforms.settling.derivations.derived import Derived, Priced, Span

_MOST_LISTED = 3
_DEEPEST = 2
_HALF_CENT = 0.00501


def charge_steps(subject: Subject, trees: Sequence[Derived]) -> Iterator[Step]:
    """For the trees of one line. One that comes to nothing is told if it has quantities, reasons or an override."""
    for tree in trees:
        why = list(reasons(subject, tree.name))
        if tree.total != 0 or why or any(term.spans for term in tree.terms) or _is_overridden(tree):
            yield _charge_step(subject, tree, why, sum(each.total or 0 for each in trees))


def _is_overridden(node: Derived) -> bool:
    return bool(node.override) or (node.is_users and any(each.override for each in node.inputs))


def _charge_step(subject: Subject, tree: Derived, why: list[Step], line_usd: float) -> Step:
    """What is paid is positive; in a charge that only ever charges, what is charged."""
    is_paid = any(term.is_paid for term in tree.terms) if tree.terms else line_usd < 0
    sign = -1 if is_paid else 1
    terms = [step for term in tree.terms for step in _term_steps(subject, term, 1 if term.is_paid == is_paid else -1)]
    amount = None if tree.total is None else Decimal(f"{sign * tree.total:.2f}") + 0
    rest = (amount or Decimal(0)) - sum(step.amount_usd or 0 for step in terms)
    if terms and abs(rest) > _HALF_CENT and all(step.amount_usd is not None for step in terms):
        terms.append(Step("Besides quantity × price, by the determinants below", rest))
    # A built-in rule's reasons, or terms that add up, say it all.
    is_told = bool(why or (terms and abs(rest) <= _HALF_CENT)) and not (tree.is_users or subject.every_range)
    readings = [tree.name, *_closed_steps(tree), *(_marked(tree) if why else ())]
    rows = [] if terms or is_told else list(_row_steps(tree, sign))
    tree = replace(tree, inputs=[each for each in tree.inputs if not (rows and each.kind == "column")])
    priced = {each.name for term in tree.terms for each in (term.quantity, term.price)}
    below = determinant_steps(subject, tree, is_told, priced)
    text = " ".join(filter(None, (_whose(tree) + tree.sentence, overridden(tree))))
    return Step(text, amount, tree.name, readings, [*why, *terms, *rows, *below])


def _marked(node: Derived) -> Iterator[str]:
    """The marked determinants below it that are an amount or are true."""
    for each in node.inputs:
        is_amount = each.total or (each.unit in ("$", "MWh") and any(span["value"] for span in each.spans))
        yield from [each.name] * bool(each.mark and (is_amount or each.value is True))
        yield from _marked(each)


def _row_steps(tree: Derived, sign: int) -> Iterator[Step]:
    """For a charge on events: each with its columns, and its amount if some determinant's add up to the charge."""
    columns = [each for each in tree.inputs if each.kind == "column"]
    if not columns or columns[0].spans[0]["start"]:
        return
    dollars = (each for each in tree.inputs if each.unit == "$" and len(each.spans) == len(columns[0].spans))
    amounts = next((each for each in dollars if each.total and usd(abs(each.total)) == usd(abs(tree.total or 0))), None)
    for at, row in enumerate(columns[0].spans):
        values = ((each, each.spans[at]["value"]) for each in columns if each is not amounts)
        text = ", ".join(
            f"{each.name} {shown(value, each.unit).removesuffix(f' {each.unit}')}" for each, value in values if value
        )
        same_sign = amounts and (amounts.total or 0) * (tree.total or 0) > 0
        part = amounts and amounts.spans[at]["value"] * (sign if same_sign else -sign)
        yield Step(": ".join(filter(None, (row["of"], text))), None if part is None else Decimal(str(part)) + 0)


def determinant_steps(subject: Subject, tree: Derived, only_own: bool, told: Collection[str] = ()) -> list[Step]:
    """Those below a charge that have a value. With `only_own`, just the user's rules and overrides."""

    def steps_of(node: Derived, depth: int) -> Iterator[Step]:
        if node.is_repeat or (node.skipped_by and not node.override):
            return
        is_own = node.is_users or bool(node.override)
        is_shown = is_own or (
            not only_own and _tells(node, subject.every_range or depth < _DEEPEST, subject.every_range)
        )
        values = [each for each in node.inputs if each.kind == "tariff value"]
        is_table = len(values) > _MOST_LISTED and not (subject.every_range or node.is_users)
        inputs = (each for each in node.inputs if not (is_table and each in values))
        below = [step for each in inputs for step in steps_of(each, depth + is_shown)]
        if not is_shown:
            yield from below
            return
        has_spans = (not depth or is_own) and len(node.spans) > _MOST_LISTED and node.name not in told
        spans = list(span_steps(subject, node)) if has_spans else []
        value = f" = {summary(node)}" if node.spans or node.value is not None else ""
        sentence = (_whose(node) + node.sentence) * (node.name not in subject.said)
        subject.said.update([node.name] * bool(sentence))
        text = ". ".join(filter(None, (node.name + value, f"{sentence} {overridden(node)}".strip())))
        if node.kind in ("tariff value", "column"):
            yield Step(text + f" [{node.mark}]" * (node.mark in MARKS), section=node.section or None, steps=spans)
        else:
            yield Step(text, None, node.name, [node.name, *_closed_steps(node)], [*spans, *below])

    return [step for each in tree.inputs for step in steps_of(each, 0)]


def _tells(node: Derived, is_near: bool, everything: bool) -> bool:
    """A marked rule that has a value always does. Another does not if it only passes an input's amount on."""
    has_value = bool(node.value or any(span["value"] for span in node.spans))
    if node.mark and node.kind != "tariff value":
        return has_value or not (node.unit or node.is_closed)
    passes_on = node.unit == "$" and any(each.unit == "$" and each.spans == node.spans for each in node.inputs)
    return has_value and is_near and (everything or not passes_on)


def span_steps(subject: Subject, node: Derived) -> Iterator[Step]:
    for of, spans in groupby((span for span in node.spans if span["value"]), lambda span: span["of"]):
        for each in subject.ranges(list(spans), lambda row: row["value"]):
            where = " ".join(filter(None, (of, each.first["start"] and str(each))))
            yield Step(f"{where}: {_spread([row['value'] for row in each.rows], node.unit)}")


def summary(node: Derived) -> str:
    """Its one value; or its few, each with its place; or their range, and their total."""
    given = [span for span in node.spans if span["value"]]
    if len(node.spans) <= 1 or not given or (node.value is not None and not given[0]["start"]):
        text = shown(node.spans[0]["value"] if node.spans and node.value is None else node.value, node.unit)
    elif len(given) <= _MOST_LISTED:
        text = "; ".join(f"{shown(span['value'], node.unit)} {_place(span, node)}".rstrip() for span in given)
    else:
        text = _spread([span["value"] for span in given], node.unit)
    adds_up = node.total and (len(given) > 1 or node.total_unit != node.unit)
    return text + (f", {shown(node.total, node.total_unit)} in all" if adds_up else "")


def shown(value: object, unit: str) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return plain(value) or "empty"
    is_dollars = unit in ("$", "$/h") and abs(value) >= 1
    number = (usd if is_dollars else _price if unit.startswith("$") else figure)(value)
    return number if unit in ("", "ratio", "count", "weight") else f"{number} {unit}"


def overridden(node: Derived) -> str:
    if not (override := node.override):
        return ""
    rule = _spread([override["rule_value"], override.get("highest_rule_value", override["rule_value"])], node.unit)
    return f"OVERRIDDEN: the rule gives {rule}." + f" Note: {override['note']}" * bool(override["note"])


def _closed_steps(node: Derived) -> list[str]:
    """They have no value to show, but their marks bear on the node."""
    return [each.name for each in node.inputs if each.is_closed and not each.unit]


def _whose(node: Derived) -> str:
    return "Your rule: " * node.is_users


def _term_steps(subject: Subject, term: Priced, sign: int) -> Iterator[Step]:
    quantity, price = term.quantity, term.price
    readings = [each.name for each in (quantity, price) if each.kind not in ("tariff value", "column")]
    for of, spans in groupby(term.spans, lambda span: span["of"]):
        rows = [span | {"usd": sign * span["total"] * (span["price"] or 0)} for span in spans]
        whole, is_priced = Range(rows), all(row["price"] is not None for row in rows)
        total = shown(float(whole.total("total")), term.total_unit)
        text = f"{f'{of}: ' * bool(of)}{quantity.name} × {price.name}: {total}{_at(whole, price)}"
        ranges = subject.ranges(
            rows,
            lambda row: (row["quantity"], row["price"], tuple(row["parts"].values())),
            roughly=lambda row: (row["quantity"], tuple(row["parts"].values())),
        )
        is_timed = whole.first["start"] and (price.kind != "tariff value" or subject.every_range or subject.hours)
        steps = [_range_step(each, term, is_priced) for each in ranges] if is_timed else []
        text += "; left out for want of a price" * (not is_priced)
        yield Step(text, whole.total("usd") if is_priced else None, readings=list(readings), steps=steps)


def _range_step(each: Range, term: Priced, is_priced: bool) -> Step:
    def of(name: str) -> str:
        return each.spread(lambda row: row["parts"][name], figure)

    parts = ", ".join(f"{name} {of(name)}" for name in each.first["parts"])
    text = f"{each}: {each.of('quantity')} {term.quantity.unit}{f' ({parts})' * bool(parts)}{_at(each, term.price)}"
    return Step(text, each.total("usd") if is_priced else None)


def _at(each: Range, price: Derived) -> str:
    known = [row["price"] for row in each.rows if row["price"] is not None]
    return f" at {each.of('price', _price)} {price.unit}" if known else ""


def _price(value: Decimal | float) -> str:
    return usd(value) if round(value, 2) == round(value, 4) else figure(value)


def _spread(values: Sequence[object], unit: str) -> str:
    numbers = [each for each in values if isinstance(each, int | float) and not isinstance(each, bool)]
    if not numbers:
        return "; ".join(dict.fromkeys(shown(each, unit) for each in values))
    low, high = shown(min(numbers), unit), shown(max(numbers), unit)
    return high if low == high else f"{low.removesuffix(f' {unit}')} to {high}"


def _place(span: Span, node: Derived) -> str:
    when = span["start"] and "from " + clock_span(span["start"], span["end"]).replace("-", " to ")
    is_one_of_several = any(each["of"] != span["of"] for each in node.spans)
    return " ".join(filter(None, (f"for {span['of'] or 'the day'}" * is_one_of_several, when)))
