"""What a line's own rows show: where the ISO has another quantity or price, or else in which hours it differs."""

from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from transforms.disputes import words
from transforms.disputes.causes.inquiry import Inquiry, Row, when
from transforms.disputes.itemised.spans import AMOUNTS_DIFFER, beside_ours, with_gaps
from transforms.disputes.itemised.terms import PARTY_LINE
from transforms.graph.nodes import value_node
from transforms.settling.tariff import graph_in_force

KINDS = QUANTITY, PRICE = "quantity", "price"
_SLOTS = pl.int_ranges("lo", "hi").explode()
_CENTS = 2  # two amounts were each rounded


def of_open_lines(
    inquiries: Sequence[Inquiry], spans: pl.DataFrame, terms: pl.DataFrame
) -> dict[Inquiry, pl.DataFrame]:
    """Each line's rows, if both sides' add up to their amounts. With a floor or an override, ours do not."""
    asked = {(each.day, each.party, each.code): each for each in inquiries if each.is_open}
    keys = pl.DataFrame(list(asked), {name: spans.schema[name] for name in PARTY_LINE}, orient="row")
    spans = spans.join(keys, on=PARTY_LINE, how="semi")
    if spans.is_empty():
        return {}
    found = with_gaps(beside_ours(spans, terms)).partition_by(PARTY_LINE, as_dict=True)
    return {
        inquiry: rows
        for key, inquiry in asked.items()
        if (rows := found.get(key)) is not None
        and abs(_cents(rows["usd"]) - inquiry.so_far) <= _CENTS
        and abs(_cents(rows["iso_usd"]) - inquiry.theirs) <= _CENTS
    }


def take(found: Mapping[Inquiry, pl.DataFrame]) -> None:
    """A quantity is valued at our price, and a price on the ISO's quantity."""
    for inquiry, rows in found.items():
        for kind in (each for each in KINDS if rows[f"{each}_differs"].any()):
            for (name,), own in sorted(
                rows.filter(f"{kind}_differs").partition_by(f"{kind}_name", as_dict=True).items()
            ):
                slots = () if own["is_daily"].all() else own.select(_SLOTS).to_series()
                cause = described(inquiry, kind, name, own[f"iso_{kind}"], own[kind], slots)
                if not own["is_flat"].all():
                    cause["detail"] += " Our price varies within the ISO's rows, so only their totals are compared."
                moved = _cents(own[f"{kind}_usd"])
                inquiry.add(moved=inquiry.left if abs(inquiry.left - moved) <= _CENTS else moved, **cause)
        rest = rows.filter(AMOUNTS_DIFFER, ~pl.col("quantity_differs"), ~pl.col("price_differs"))
        if rest.is_empty() and abs(inquiry.left) <= rows.height / 2 + _CENTS:
            inquiry.add("pattern", "rounding", inquiry.left, "The ISO's rows are rounded, and ours is their exact sum.")
        elif not rest["is_daily"].all():
            inquiry.slots = rest.select(_SLOTS).to_series().to_list()


def described(inquiry: Inquiry, kind: str, name: str, theirs: pl.Series, ours: pl.Series, slots: Iterable[int]) -> Row:
    """The cause that a line's rows reveal, as arguments of `Inquiry.add`. Without slots it is of the whole day."""
    slots, nodes = sorted(slots), graph_in_force().nodes
    if kind == QUANTITY:
        iso_value, our_value = (words.number(float(each.sum()), 3) for each in (theirs, ours))
        unit = " MWh" * name.endswith(("mw", "_mwh"))
        has = f"{iso_value}{unit} against our {our_value}"
    else:
        ranges = [
            (min(each), max(each)) if each else None
            for each in (theirs.drop_nulls().to_list(), ours.drop_nulls().to_list())
        ]
        iso_value, our_value = (" to ".join(dict.fromkeys(map(words.number, each or ()))) or "none" for each in ranges)
        has = " against our ".join(words.with_unit(name, *each) if each else "none" for each in ranges)
    node = nodes.get(name) or nodes.get(value_node(name))
    subject = words.in_words(name)
    if subject in ("quantity", "rate"):  # the term is of several codes
        subject += f" of {words.in_words(inquiry.line['charge'] or 'the charge')}"
    return {
        "kind": kind,
        "cause": name,
        "detail": f"For the {subject}, the ISO's code {inquiry.code} shows {has}"
        + (f" in {words.hours(slots)}." if slots else " over the day."),
        "matter": subject.capitalize() if words.is_tariff_value(name) else f"{inquiry.party}: {subject}",
        "our_value": our_value,
        "iso_value": iso_value,
        "section": (node and node.first.section) or None,
        **when(slots),
    }


def _cents(usd: pl.Series) -> int:
    return round(100 * float(usd.sum()))
