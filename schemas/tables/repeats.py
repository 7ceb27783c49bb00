"""What a file only repeats is no correction. It counts as of the delivery that first said it."""

from collections.abc import Iterator, Mapping

import polars as pl

from schemas.tables import spans
from schemas.tables.input_table import InputTable, Timing

_TIMES = {Timing.DAY: ("trading_day",), Timing.DAYS: ("first_day", "last_day"), Timing.ALWAYS: ()}
_SPREAD_DIGITS = 9  # prorating is not exact in binary
_DELIVERY, _SAID = pl.col("delivery"), pl.col("said")


def time_columns(table: InputTable) -> tuple[str, ...]:
    return _TIMES.get(table.timing, ("start", "end"))


def said(table: InputTable) -> pl.Expr:
    """A hash of a row's values, without its time."""
    values = [pl.col(name) for name in table.columns if name not in (*time_columns(table), *table.spread)]
    return pl.struct(*values, *(pl.col(name).round(_SPREAD_DIGITS) for name in table.spread)).hash()


def with_details(table: InputTable, pieces: pl.DataFrame) -> pl.DataFrame:
    """Rows that are cut to the same spans, with the `details` that one leaves out and the latest like it gives."""
    names = [name for name in table.details if 0 < pieces[name].null_count() < pieces.height]
    alike = ["lo", *(name for name in table.columns if name not in (*time_columns(table), *table.details))]
    ordered = (pl.col(name).sort_by(_DELIVERY) if "delivery" in pieces else pl.col(name) for name in names)
    return pieces.with_columns(
        pl.col(name).fill_null(each.drop_nulls().last().over(alike)) for name, each in zip(names, ordered, strict=True)
    )


def as_first_said(
    table: InputTable, in_force: pl.DataFrame, delivered: pl.DataFrame, follows: Mapping[int, int]
) -> pl.DataFrame:
    """`in_force`, in which each repeat has given way to the row of `delivered` that it repeats.

    `follows` gives a delivery's predecessor: the earlier content of its file, or the file that it is a copy of. A value
    is a repeat until the file says otherwise, so one that is changed and changed back is new.
    """
    subject = [name for name in table.key if name != "submitted_on"]  # versions of a meter value are rivals too
    of = spans.hash_of(subject)
    has_rivals = in_force.select(_DELIVERY.min().over(of) != _DELIVERY.max().over(of)).to_series()
    rivals = in_force.filter(has_rivals)
    if rivals.is_empty():
        return in_force
    history = delivered.filter(of.is_in(rivals.select(of).to_series().implode()))
    both = pl.concat([rivals.with_columns(in_force=True), history.with_columns(in_force=False)])
    pieces = _with_things(table, both)
    things = pieces.group_by("thing", "delivery", "in_force").agg(_SAID.sum())
    firsts = pl.concat(_firsts(things.filter(~pl.col("in_force")), line) for line in _lineages(follows))
    kept = things.filter("in_force").join(firsts, on=["thing", "delivery", "said"]).select("thing", "delivery", "first")
    originals = kept.select("thing", delivery="first")
    on = ["thing", "delivery"]
    others = pieces.filter("in_force").join(pl.concat([kept.select(on), originals]), on=on, how="anti")
    found = pl.concat([others, pieces.filter(~pl.col("in_force")).join(originals, on=on, how="semi")]).sort("place")
    found = found if table.by_id else spans.without_ranges(table, found)
    return pl.concat([in_force.filter(~has_rivals), found.select(in_force.columns)])


def _with_things(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    """`thing` numbers what is replaced as one: an interval's value or curve, an event, or a card's named segment."""
    if table.by_id:
        thing = [pl.col(name) for name in table.key]
        if "segment" in table.columns:
            thing.append(pl.when(pl.col("segment").is_not_null().all().over(table.key)).then("segment"))
        says = pl.struct(list(table.columns)).hash()
    else:
        rows = with_details(table, spans.cut(spans.with_ranges(table, rows), table.key, table.spread))
        thing, says = [pl.col(name) for name in (*table.key, "lo")], said(table)
    return rows.with_columns(thing=pl.struct(thing).rank("dense"), said=says).with_row_index("place")


def _lineages(follows: Mapping[int, int]) -> Iterator[list[int]]:
    """Each delivery that none follows, with all its predecessors."""
    for last in follows.keys() - follows.values():
        line = [last]
        while line[-1] in follows:
            line.append(follows[line[-1]])
        yield line


def _firsts(things: pl.DataFrame, line: list[int]) -> pl.DataFrame:
    ordered = things.filter(_DELIVERY.is_in(line)).sort("thing", "delivery")
    is_new = pl.col("thing").ne_missing(pl.col("thing").shift()) | _SAID.ne_missing(_SAID.shift())
    return ordered.select("thing", "delivery", "said", first=pl.when(is_new).then(_DELIVERY).forward_fill())
