"""The tables of a line's page that go through its day."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from math import fsum
from typing import Any
from urllib.parse import quote

import polars as pl

from makewhole.explain.charges import shown
from makewhole.published import Row as Span
from makewhole.show.clock import INTERVAL, clock, clock_span, hour_ending, interval_name
from makewhole.show.text import to_the_cent
from makewhole.workbench.grids import Kind, Link, Row, grid
from transforms.disputes.itemised.spans import HALF_A_CENT
from transforms.settling.derivations.derived import Derived

_AMOUNTS: dict[str, Kind] = {"Ours, $": "total", "The ISO's, $": "total", "Difference, $": "total"}
_FIGURES = {"quantity": "Our quantity", "iso_quantity": "The ISO's quantity", "price": "Our price"}
_FIGURES |= {"iso_price": "The ISO's price"}


def by_hour_and_interval(
    rows: pl.DataFrame, our_usd: Decimal | None, iso_usd: Decimal | None, address: str
) -> dict[str, Any]:
    """From `line_amounts`. A last row makes each table add up to the line. An interval leads to its derivation."""
    spans, line = rows.to_dicts(), (our_usd, iso_usd)
    has_ours, has_theirs = (rows[name].count() > 0 for name in ("usd", "iso_usd"))
    hours = [list(alike) for _, alike in groupby(spans, lambda span: hour_ending(span["start"]))]
    by_hour = [
        _row(alike, [str(hour_ending(alike[0]["start"])), clock_span(alike[0]["start"], alike[-1]["end"])], [])
        for alike in hours
    ]
    by_interval = []
    for span in sorted(spans, key=lambda span: not _differs(span)):
        start, tree = span["start"], f"{address}&at={quote(clock(span['start']))}#derivation"
        place = [interval_name(start), Link(clock_span(start, span["end"]), tree)]
        by_interval.append(_row([span], place, [span[name] for name in _FIGURES]))
    of_hours: dict[str, Kind] = {"Hour ending": "text", "Time": "text", **_AMOUNTS}
    of_intervals: dict[str, Kind] = {"Interval": "text", "Time": "text", **_AMOUNTS}
    of_intervals |= dict.fromkeys(_FIGURES.values(), "number")
    return {
        "hours": grid("hours", "hours", of_hours, _with_rest(by_hour, *line), 26),
        "intervals": grid("intervals", "intervals", of_intervals, _with_rest(by_interval, *line), 12),
        "differ": _bands([span for span in spans if _differs(span)]),
        "lacking": ("We have no amount." if our_usd is None else "Ours is an amount of the whole day.") * (not has_ours)
        + "The ISO gave only the day's amount." * (not has_theirs and iso_usd is not None),
    }


def _differs(span: Span) -> bool:
    return None not in (span["usd"], span["iso_usd"]) and abs(span["iso_usd"] - span["usd"]) > HALF_A_CENT


def _bands(spans: list[Span]) -> list[dict[str, int]]:
    """For the chart: the first and last interval of each stretch, counted from midnight."""
    bands: list[dict[str, int]] = []
    for span in spans:
        midnight = span["start"].replace(hour=0, minute=0, fold=0).timestamp()
        first, end = (int((span[name].timestamp() - midnight) / INTERVAL.seconds) for name in ("start", "end"))
        if bands and bands[-1]["last"] == first - 1:
            first = bands.pop()["first"]
        bands.append({"first": first, "last": end - 1})
    return bands


def _row(spans: list[Span], place: Sequence[object], figures: list[object]) -> Row:
    ours, theirs = (
        None if spans[0][name] is None else to_the_cent(fsum(each[name] or 0 for each in spans))
        for name in ("usd", "iso_usd")
    )
    apart = None if ours is None or theirs is None else theirs - ours
    return Row([*place, ours, theirs, apart, *figures], "differs" * any(map(_differs, spans)))


def _with_rest(rows: list[Row], our_usd: Decimal | None, iso_usd: Decimal | None) -> list[Row]:
    def rest(at: int, whole: Decimal | None) -> Decimal | None:
        parts = [cell for row in rows if isinstance(cell := row.cells[at], Decimal)]
        return (whole or Decimal(0)) - sum(parts) if parts else None

    ours, theirs = rest(2, our_usd), rest(3, iso_usd)
    if not (ours or theirs):
        return rows
    is_rounding = max(abs(float(ours or 0)), abs(float(theirs or 0))) <= (len(rows) + 2) * HALF_A_CENT
    apart = None if ours is None or theirs is None else theirs - ours
    cells = ["Rounding" if is_rounding else "Of the whole day", None, ours, theirs, apart]
    return [*rows, Row([*cells, *[None] * (len(rows[0].cells) - len(cells))])]


def values_of(node: Derived) -> dict[str, Any] | None:
    rows = [
        [each["of"], each["start"] and clock_span(each["start"], each["end"]), shown(each["value"], node.unit)]
        for each in node.spans
    ]
    return grid("node", node.name, {"Of": "text", "Time": "text", "Value": "text"}, rows, 12) if rows else None
