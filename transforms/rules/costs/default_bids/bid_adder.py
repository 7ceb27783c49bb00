"""The frequently mitigated unit option: variable cost plus a bid adder (§39.7.1.4, §39.8)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, at_least, below, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import figure, merge, warning
from transforms.rules.capacity.rescission import designations_in_force
from transforms.rules.costs.default_bids.options import is_chosen
from transforms.rules.costs.lookups import DAY, KIND, UNIT, on_days_of

ADDER, PMAX_MW = pl.col("bid_adder_usd_per_mwh"), pl.col("plant_pmax_mw")
RUN_HOURS, MITIGATED_HOURS = pl.col("run_hours"), pl.col("mitigated_hours")
RA_MW, CONTRACTED_MW = pl.col("ra_mw"), pl.col("contracted_mw")
FROM_MW, TO_MW = pl.col("from_mw"), pl.col("to_mw")


def frequently_mitigated_curves(
    tables: Tables, elected: pl.DataFrame, variable_cost: pl.DataFrame, values: TariffValues
) -> tuple[pl.DataFrame, Results]:
    """The curves of the eligible units that chose this option, and a warning for each of the others."""
    chosen = elected.filter(is_chosen("frequently_mitigated"))
    unranked = warning(
        elected.filter(ADDER.is_not_null(), ~is_chosen("frequently_mitigated")),
        "bid_adder_refused",
        "Its bid_adder_usd_per_mwh is not used, since deb_options does not rank frequently_mitigated (§39.8.1).",
    )
    if chosen.is_empty():
        return variable_cost.clear(), unranked
    chosen = _with_period(chosen, values)
    chosen = (
        chosen.join(_mitigation(tables["mitigation_history"], chosen), on="unit", how="left")
        .join(_obligations(tables, chosen), on=RESOURCE_DAY, how="left")
        .with_columns(RA_MW.fill_null(0.0), CONTRACTED_MW.fill_null(0.0))
        .with_columns(has_curve=UNIT.is_in(variable_cost["unit"].implode()).any().over(RESOURCE_DAY))
        .with_columns(refusal=_refusal(values), bid_adder_usd_per_mwh=_adder(values))
    )
    eligible = chosen.filter(pl.col("refusal").is_null())
    curves = _with_adder(variable_cost.join(eligible.select("unit", ADDER, CONTRACTED_MW), on="unit"))
    refused = pl.format("It ranks the frequently mitigated unit option but gets no bid adder: {}.", "refusal")
    return curves, merge(
        unranked,
        warning(chosen.drop_nulls("refusal"), "bid_adder_refused", refused + (" " + _gap()).fill_null("")),
        warning(eligible.filter(_gap().is_not_null()), "mitigation_history_incomplete", _gap()),
    )


def _month_number(day: pl.Expr) -> pl.Expr:
    return day.dt.year() * 12 + day.dt.month()


def _with_period(chosen: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The twelve months before the month of the test, which is the one before the operating month (§39.8).

    A new unit's begin with its first day in the markets (§39.8.2). Months that are merely missing do not make it new.
    """
    after = DAY.dt.month_start().dt.offset_by("-1mo")
    opens = after.dt.offset_by(pl.format("-{}mo", values.whole("bid_adder_months")))
    begins = pl.max_horizontal(opens, "first_market_day")
    return chosen.with_columns(
        first_month=begins.dt.month_start(),
        after_last_month=after,
        period_months=_month_number(after) - _month_number(begins),
        share_of_period=(after - begins).dt.total_days() / (after - opens).dt.total_days(),
    )


def _mitigation(history: pl.DataFrame, chosen: pl.DataFrame) -> pl.DataFrame:
    return (
        chosen.select("unit", "resource_id", "first_month", "after_last_month")
        .join(history, on="resource_id")
        .filter(pl.col("month").is_between("first_month", "after_last_month", closed="left"))
        .group_by("unit")
        .agg(total(RUN_HOURS), total(MITIGATED_HOURS), months=pl.len())
    )


def _gap() -> pl.Expr:
    """Null where every month of the period is given, or none."""
    message = pl.format(
        "The bid adder is decided on {} of the {} months from {}. Add the others to mitigation_history, with zero "
        "hours if it did not run, or give a new unit's first_market_day in deb_options (§39.8.2).",
        *("months", "period_months", pl.col("first_month").dt.strftime("%Y-%m")),
    )
    return pl.when(pl.col("months") < pl.col("period_months")).then(message)


def _obligations(tables: Tables, chosen: pl.DataFrame) -> pl.DataFrame:
    """RA capacity, and RMR and CPM capacity, in which flexible MW that are also of another kind count once."""
    capacity = on_days_of(tables["capacity"], chosen).select(*RESOURCE_DAY, "kind", "mw")
    cpm_kind = pl.when(KIND == "flexible").then(KIND).otherwise(pl.lit("cpm"))
    designated = designations_in_force(tables, chosen["trading_day"]).filter(status="accepted")
    mw = {kind: total(pl.col("mw") * (kind == KIND)) for kind in ("ra", "rmr", "cpm", "flexible")}
    return (
        pl.concat([capacity, designated.select(*RESOURCE_DAY, cpm_kind, "mw")])
        .group_by(RESOURCE_DAY)
        .agg(ra_mw=mw["ra"], contracted_mw=mw["rmr"] + pl.max_horizontal(mw["cpm"], mw["flexible"]))
    )


def _refusal(values: TariffValues) -> pl.Expr:
    """Why a unit is not eligible (§39.8.1), with run hours prorated for a new one (§39.8.2); null if it is."""
    least_hours = values.number("bid_adder_run_hours") * pl.col("share_of_period")
    share = values.number("bid_adder_mitigation_share")
    too_seldom = pl.format(
        "it was mitigated in {} of {} run hours, which is not more than {}%",
        *(figure(MITIGATED_HOURS), figure(RUN_HOURS), figure(share * 100)),
    )
    return (
        pl.when(RUN_HOURS.is_null())
        .then(pl.lit("mitigation_history has no month that counts for this day"))
        .when(below(RUN_HOURS, least_hours))
        .then(pl.format("it ran {} hours, and needs {}", figure(RUN_HOURS), figure(least_hours)))
        .when(~above(MITIGATED_HOURS, share * RUN_HOURS))
        .then(too_seldom)
        .when(at_least(RA_MW + CONTRACTED_MW, PMAX_MW))
        .then(pl.lit("all of its capacity is RA, RMR or CPM capacity"))
        .when(~pl.col("has_curve"))
        .then(pl.lit("it has fewer than two operating_points, and so no variable cost to add it to"))
    )


def _adder(values: TariffValues) -> pl.Expr:
    """Its own adder or the default, less the share of its capacity that is RA capacity (§39.8.3)."""
    return pl.coalesce(ADDER, values.number("bid_adder_usd_per_mwh")) * (1 - RA_MW / PMAX_MW)


def _with_adder(segments: pl.DataFrame) -> pl.DataFrame:
    """CPM and RMR capacity, taken as the lowest MW, has no adder (§39.8.1, §39.7.1.6)."""
    split_mw = pl.when(CONTRACTED_MW > 0).then(CONTRACTED_MW.clip(FROM_MW, TO_MW)).otherwise(FROM_MW)
    contracted = segments.with_columns(to_mw=split_mw, bid_adder_usd_per_mwh=0.0)
    return (
        pl.concat([contracted, segments.with_columns(from_mw=split_mw)])
        .filter(above(TO_MW, FROM_MW))
        .with_columns(pl.col("usd_per_mwh") + ADDER, method=pl.lit("frequently_mitigated"))
        .drop("contracted_mw")
    )
