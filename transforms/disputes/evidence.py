"""What shows a difference to a reader: both sides' values by interval, and the rows of the statement that differ."""

from collections.abc import Collection

import polars as pl

from schemas import calendar
from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.exact import money, to_cents
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes import words
from transforms.disputes.causes.by_determinant import beside_ours, by_interval
from transforms.disputes.codes import depends_on
from transforms.disputes.itemised import spans
from transforms.disputes.itemised.terms import PARTY_LINE, names_behind, terms_of
from transforms.disputes.statements.rows import LINE
from transforms.graph.declaration import INTERVALS
from transforms.graph.evaluation import Evaluation
from transforms.settling.tariff import graph_in_force

_LEVELS = ("ifm_mw", "fmm_mw", "rtd_mw", "metered_mw")
_TELLING = (
    *_LEVELS,
    *("ifm_usd_per_mwh", "fmm_usd_per_mwh", "rtd_usd_per_mwh", "lap_usd_per_mwh"),
    *("is_on", "adjustment_factor", "performance_metric"),
    *("ifm_cost_usd_per_hour", "ifm_revenue_usd_per_hour", "rt_cost_usd_per_hour", "rt_revenue_usd_per_hour"),
)
_KEY, _SLOT = [*RESOURCE_DAY, "slot"], pl.col("slot")


def intervals_at_issue(
    evaluation: Evaluation, lines: pl.DataFrame, causes: pl.DataFrame, determinants: pl.DataFrame
) -> pl.DataFrame:
    """Our determinants behind some compared lines of resources, with the ISO's beside them."""
    theirs = by_interval(determinants)
    names = _telling(set(lines["charge_code"]), set(theirs["determinant"]))
    shown = {name: name for name in (*names, *_LEVELS)}
    values = evaluation.grid.named(evaluation.rows(INTERVALS, shown)).select(*_KEY, *shown)
    values = _at_issue(values.cast({"resource_id": pl.String}), lines, causes)
    return _intervals(values, beside_ours(theirs.filter(pl.col("determinant").is_in(names)), values), names)


def _telling(codes: Collection[int], given: Collection[str]) -> list[str]:
    graph, needed = graph_in_force(), set[str]().union(*map(depends_on, codes))
    terms = (name for name in names_behind(codes) if graph.nodes[name].first.per == INTERVALS)
    names = (*(name for name in graph.order if name in given), *_TELLING, *terms)
    return list(dict.fromkeys(name for name in names if name in needed))


def _at_issue(values: pl.DataFrame, lines: pl.DataFrame, causes: pl.DataFrame) -> pl.DataFrame:
    """The intervals that the causes name: all of the day for one that names none, and none for a rate or rounding."""
    rates = [name for name in causes["cause"].drop_nulls().unique() if words.is_tariff_value(name)]
    is_a_rate = ((pl.col("kind") == "price") & pl.col("cause").is_in(rates)) | (pl.col("cause") == "rounding")
    first, last = (
        pl.when(pl.col("kind") != "pattern").then(calendar.slot_of(pl.col(name))).alias(name)
        for name in ("first_interval", "last_interval")
    )
    stretches = (
        lines.select("trading_day", *LINE)
        .join(causes, on=["trading_day", *LINE], how="left", nulls_equal=True)
        .filter(~is_a_rate.fill_null(False))
        .select(*RESOURCE_DAY, first, last)
        .unique()
    )
    within = _SLOT.is_between("first_interval", "last_interval").fill_null(True)
    return values.join(values.select(_KEY).join(stretches, on=RESOURCE_DAY).filter(within), on=_KEY, how="semi")


def _intervals(values: pl.DataFrame, paired: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """Those in which either side has the resource doing something. The ISO's value stands beside ours."""
    differing = paired.filter("differs").group_by(_KEY).agg(differs=pl.col("determinant").sort().str.join(", "))
    rows = values.join(differing, on=_KEY, how="left")
    for (name,), of_name in paired.group_by("determinant"):
        theirs = pl.col("value").cast(values.schema[name]).alias(f"iso_{name}")
        rows = rows.join(of_name.select(*_KEY, theirs), on=_KEY, how="left")
    shown = [each for name in names for each in (name, f"iso_{name}") if each in rows]
    telling = pl.col(*{*_LEVELS, *(name for name in shown if name.startswith("iso_") or name.endswith("_mw"))})
    rows = rows.filter(pl.any_horizontal(telling.cast(pl.Float64) != 0) | pl.col("differs").is_not_null()).sort(_KEY)
    return rows.select(*RESOURCE_DAY, *_times(rows), "differs", *shown).with_columns(pl.col(pl.Float64).round(6))


def hours_that_differ(evaluation: Evaluation, lines: pl.DataFrame, statement_rows: pl.DataFrame) -> pl.DataFrame:
    """Where our intervals do not add up to our line, as with a floor or an override, it has no such rows."""
    terms = terms_of(evaluation, set(lines["charge_code"]))
    paired = spans.beside_ours(spans.spans_of(statement_rows, terms), terms)
    ours = lines.select("trading_day", pl.coalesce("resource_id", "sc_id"), "charge_code", line_usd="our_usd")
    adds_up = (pl.col("usd").sum() - pl.col("line_usd").first().cast(pl.Float64).fill_null(0)).abs() <= 0.02
    says_more = ~pl.col("is_daily") | pl.col("iso_quantity").is_not_null() | pl.col("iso_price").is_not_null()
    rows = (
        paired.join(ours, on=PARTY_LINE, maintain_order="left")
        .filter(adds_up.over(PARTY_LINE), says_more, spans.AMOUNTS_DIFFER)
        .with_columns(slot=pl.when(~pl.col("is_daily")).then("lo"))
    )
    iso, own = to_cents(pl.col("iso_usd")), to_cents(pl.col("usd"))
    return rows.select(
        *PARTY_LINE,
        *_times(rows),
        minutes=(pl.col("hi") - pl.col("lo")) * calendar.MINUTES_PER_INTERVAL,
        iso_quantity="iso_quantity",
        our_quantity=pl.col("quantity").round(6),
        iso_price="iso_price",
        our_price=pl.col("price").round(6),
        iso_usd=money(iso),
        our_usd=money(own),
        difference_usd=money(iso - own),
    )


def _times(rows: pl.DataFrame) -> list[pl.Expr]:
    hours = {slot: words.hour_ending(slot) for slot in rows["slot"].drop_nulls().unique()}
    return [
        _SLOT.replace_strict(hours, default=None, return_dtype=pl.Int64).alias("hour_ending"),
        (_SLOT % INTERVALS_PER_HOUR + 1).alias("interval"),
        calendar.clock(calendar.start_of(_SLOT)).alias("pacific_time"),
    ]
