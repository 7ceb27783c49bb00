"""What shows a difference to a reader: both sides' values by interval, and both sides' amounts by hour."""

import polars as pl

from schemas import calendar
from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.exact import money, priced, to_cents, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes.by_determinant import beside_ours, by_interval
from transforms.disputes.what_if import Trial, depends_on, settle_trials
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration
from transforms.graph.editions import holds_on
from transforms.graph.nodes import value_node
from transforms.settling.day import Inputs
from transforms.settling.tariff import graph_in_force

_LEVELS = ("ifm_mw", "fmm_mw", "rtd_mw", "metered_mw")
_TELLING = (
    *_LEVELS,
    *("ifm_usd_per_mwh", "fmm_usd_per_mwh", "rtd_usd_per_mwh", "lap_usd_per_mwh"),
    *("is_on", "adjustment_factor", "performance_metric"),
    *("ifm_cost_usd_per_hour", "ifm_revenue_usd_per_hour", "rt_cost_usd_per_hour", "rt_revenue_usd_per_hour"),
)
_KEY = [*RESOURCE_DAY, "slot"]
_HOUR, _HOUR_BEFORE = (
    calendar.start_of(pl.col("slot") - back).dt.convert_time_zone(calendar.PACIFIC).dt.hour()
    for back in (0, INTERVALS_PER_HOUR)
)
_HOUR_ENDING = pl.when(_HOUR == _HOUR_BEFORE).then(25).otherwise(_HOUR + 1).cast(pl.Int64)  # as on OASIS


def intervals_and_hours(
    inputs: Inputs, lines: pl.DataFrame, determinants: pl.DataFrame, statement_rows: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """For some compared lines of one day, from the ISO's determinants and the rows of its statement."""
    codes = lines["charge_code"].unique().to_list()
    needed = set[str]().union(*map(depends_on, codes))
    theirs = by_interval(determinants).filter(pl.col("determinant").is_in(needed))
    given = [name for name in graph_in_force().order if name in set(theirs["determinant"].unique())]
    by_hour = [each for code in codes for each in _charges_by_interval(code, inputs)]
    behind = [name for each in by_hour for name in _paid(each).meta.root_names()]
    names = list(dict.fromkeys(name for name in (*given, *_TELLING, *behind) if name in needed))
    names = [name for name in names if not name.startswith(value_node(""))]
    trials = [Trial(*row) for row in lines.select(RESOURCE_DAY).unique().sort(RESOURCE_DAY).rows()]
    values = settle_trials(inputs, trials, shown={*names, *behind, *_LEVELS, *(each.name for each in by_hour)}).values
    return _intervals(values, beside_ours(theirs, values), names), _hours(values, by_hour, lines, statement_rows)


def _charges_by_interval(code: int, inputs: Inputs) -> list[Declaration]:
    """The day's editions of a code's charges on a resource, if they all say what each interval pays."""
    graph = graph_in_force()
    editions = (each for nodes in graph.charges.values() for node in nodes for each in node.editions)
    own = (each for each in editions if each.code == code and each.per == RESOURCE_DAYS)
    found = [each for each in own if holds_on(each, inputs.days[0], inputs.values)]
    quantities = {graph.nodes[term.quantity].first.per for each in found if not each.hourly for term in each.terms}
    return found if all(each.hourly or each.terms for each in found) and quantities <= {INTERVALS} else []


def _paid(charge: Declaration) -> pl.Expr:
    """In $/h."""

    def column(name: str) -> pl.Expr:
        return pl.col(name if name in graph_in_force().nodes else value_node(name))

    terms = (priced(column(term.quantity), column(term.price)) * (1 if term.is_paid else -1) for term in charge.terms)
    return column(charge.hourly) if charge.hourly else pl.sum_horizontal(terms, ignore_nulls=False)


def _intervals(values: pl.DataFrame, paired: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """Those in which either side has the resource doing something. The ISO's value stands beside ours."""
    differing = paired.filter("differs").group_by(_KEY).agg(differs=pl.col("determinant").sort().str.join(", "))
    rows = values.join(differing, on=_KEY, how="left")
    for (name,), of_name in paired.group_by("determinant"):
        theirs = pl.col("value").cast(values.schema[name]).alias(f"iso_{name}")
        rows = rows.join(of_name.select(*_KEY, theirs), on=_KEY, how="left")
    shown = [each for name in names for each in (name, f"iso_{name}") if each in rows]
    telling = pl.col(*_LEVELS, *(name for name in rows.columns if name.startswith("iso_")))
    return (
        rows.filter(pl.any_horizontal(telling.cast(pl.Float64) != 0) | pl.col("differs").is_not_null())
        .sort(_KEY)
        .select(
            *RESOURCE_DAY,
            _HOUR_ENDING.alias("hour_ending"),
            (pl.col("slot") % INTERVALS_PER_HOUR + 1).alias("interval"),
            calendar.clock(calendar.start_of(pl.col("slot"))).alias("pacific_time"),
            "differs",
            *shown,
        )
        .with_columns(pl.col(pl.Float64).round(6))
    )


def _hours(
    values: pl.DataFrame, charges: list[Declaration], lines: pl.DataFrame, statement_rows: pl.DataFrame
) -> pl.DataFrame:
    """For the lines that the ISO gave by hour or interval."""
    line = [*RESOURCE_DAY, "charge_code"]
    is_within_an_hour = (pl.col("end") - pl.col("start") <= pl.duration(hours=1)).fill_null(True)
    by_start = pl.when(is_within_an_hour).then(calendar.slot_of(pl.col("start")))
    rows = (
        statement_rows.join(lines, on=[*line, "statement", "file"], how="semi", nulls_equal=True)
        .with_columns(slot=by_start)
        .with_columns(hour_ending=pl.coalesce(_HOUR_ENDING, pl.col("hour_ending").replace(0, None)))
        .filter(pl.col("hour_ending").is_not_null().all().over(line))
    )
    theirs = rows.group_by(*line, "hour_ending").agg(
        iso=to_cents(total(pl.col("amount_usd"))),
        iso_quantity=pl.when(pl.col("quantity").count() > 0).then(pl.col("quantity").sum()),
    )
    ours = [
        _our_hours(values, [each for each in charges if each.code == code])
        .with_columns(charge_code=pl.lit(code, pl.Int64))
        .join(theirs, on=line, how="semi")
        for code in dict.fromkeys(each.code for each in charges)
    ]
    no_rows = theirs.clear().select(*line, "hour_ending", ours="iso")
    both = theirs.join(pl.concat([no_rows, *ours], how="diagonal"), [*line, "hour_ending"], "full", coalesce=True)
    iso, own = pl.col("iso").fill_null(0), pl.col("ours")
    return (
        both.filter((iso != 0) | (own != 0))
        .sort(*line, "hour_ending")
        .select(
            *line,
            "hour_ending",
            "iso_quantity",
            iso_usd=money(iso),
            our_usd=money(own),
            difference_usd=money(iso - own),
        )
    )


def _our_hours(values: pl.DataFrame, charges: list[Declaration]) -> pl.DataFrame:
    """In cents. A day whose intervals do not add up to its line, as with a floor or an override, has no hours."""
    usd = -total(pl.sum_horizontal(map(_paid, charges))) / INTERVALS_PER_HOUR
    line_usd = pl.sum_horizontal(pl.col(each.name).first() for each in charges)
    adding_up = values.filter(((usd - line_usd).abs() <= len(charges) / 100).over(RESOURCE_DAY))
    return adding_up.group_by(*RESOURCE_DAY, hour_ending=_HOUR_ENDING).agg(ours=to_cents(usd))
