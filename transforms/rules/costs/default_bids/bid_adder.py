"""The frequently mitigated unit option: variable cost plus a bid adder (§39.7.1.4, §39.8)."""

import polars as pl
from polars import Expr

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, at_least, below, total
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY, on_days_of
from transforms.core.outputs import figure, merge, warning
from transforms.graph import Flag, R, Word, determinant, grain, step
from transforms.rules.capacity.obligations import with_obligations
from transforms.rules.costs.default_bids.options import is_chosen
from transforms.rules.costs.lookups import DAY

ADDER, CONTRACTED_MW = pl.col("bid_adder_usd_per_mwh"), pl.col("contracted_mw")
_UNIT = "adder_candidates"
_HOURS = ("run_hours", "mitigated_hours", "share_of_period")


@grain(
    "§39.8",
    R,
    key=UNIT_DAY,
    columns=[*_HOURS, "own_adder_usd_per_mwh", "ra_mw", "contracted_mw", "plant_pmax_mw", "has_curve"],
    only="deb_options",
    reads=["deb_options", "mitigation_history", "capacity", "cpm_designations", "bid_adder_months"],
)
def adder_candidates(
    tables: Tables, units: pl.DataFrame, variable_cost_curves: pl.DataFrame, values: TariffValues
) -> pl.DataFrame:
    """Each unit that ranks the frequently mitigated unit option, with its hours over twelve months and its contracts.

    The twelve months end two months before the operating month, and the test rests on those of them that are given.
    """
    options = on_days_of(tables["deb_options"].filter(is_chosen("frequently_mitigated")), units)
    chosen = units["unit", *UNIT_DAY, "plant_pmax_mw"].join(options, on=RESOURCE_DAY)
    if chosen.is_empty():
        return chosen
    chosen = with_obligations(_with_period(chosen, values), tables)
    return chosen.join(_mitigation(tables["mitigation_history"], chosen), on="unit", how="left").with_columns(
        contracted_mw=pl.col("rmr_mw") + pl.col("cpm_mw"),
        own_adder_usd_per_mwh=ADDER,
        has_curve=pl.col("unit").is_in(variable_cost_curves["unit"].implode()).any().over(RESOURCE_DAY),
    )


@determinant("§39.8.2", per=_UNIT)
def least_run_hour_count(share_of_period: Expr, bid_adder_run_hours: Expr) -> Expr:
    """The run hours that a unit needs for a bid adder, prorated for a new one."""
    return bid_adder_run_hours * share_of_period


@determinant("§39.8.1", per=_UNIT)
def is_frequently_mitigated(mitigated_hours: Expr, run_hours: Expr, bid_adder_mitigation_share: Expr) -> Flag:
    """The unit was mitigated in more than 80% of its run hours."""
    return above(mitigated_hours, bid_adder_mitigation_share * run_hours).fill_null(False)


@determinant("§39.8.1", per=_UNIT)
def is_wholly_contracted(ra_mw: Expr, contracted_mw: Expr, plant_pmax_mw: Expr) -> Flag:
    """All of the unit's capacity is RA, RMR or CPM capacity."""
    return at_least(ra_mw + contracted_mw, plant_pmax_mw)


@determinant("§39.8.1", per=_UNIT)
def bid_adder_refusal(
    run_hours: Expr,
    mitigated_hours: Expr,
    least_run_hour_count: Expr,
    is_frequently_mitigated: Flag,
    is_wholly_contracted: Flag,
    has_curve: Flag,
    bid_adder_mitigation_share: Expr,
) -> Word:
    """Why a unit is not eligible for a bid adder; empty if it is."""
    too_seldom = pl.format(
        "it was mitigated in {} of {} run hours, which is not more than {}%",
        *(figure(mitigated_hours), figure(run_hours), figure(bid_adder_mitigation_share * 100)),
    )
    return (
        pl.when(run_hours.is_null())
        .then(pl.lit("mitigation_history has no month that counts for this day"))
        .when(below(run_hours, least_run_hour_count))
        .then(pl.format("it ran {} hours, and needs {}", figure(run_hours), figure(least_run_hour_count)))
        .when(~is_frequently_mitigated)
        .then(too_seldom)
        .when(is_wholly_contracted)
        .then(pl.lit("all of its capacity is RA, RMR or CPM capacity"))
        .when(~has_curve)
        .then(pl.lit("it has fewer than two operating_points, and so no variable cost to add it to"))
    )


@determinant("§39.8.3", per=_UNIT)
def unit_bid_adder_usd_per_mwh(
    own_adder_usd_per_mwh: Expr, bid_adder_usd_per_mwh: Expr, ra_mw: Expr, plant_pmax_mw: Expr
) -> Expr:
    """A unit's bid adder is its own or the default, less the share of its capacity that is RA capacity."""
    return pl.coalesce(own_adder_usd_per_mwh, bid_adder_usd_per_mwh) * (1 - ra_mw / plant_pmax_mw)


@step(
    "§39.7.1.4, §39.8.1", R, only=_UNIT, shows={"refusal": "bid_adder_refusal", "adder": "unit_bid_adder_usd_per_mwh"}
)
def bid_adder_curves(adder_candidates: pl.DataFrame, option_curves: pl.DataFrame) -> pl.DataFrame:
    """An eligible unit's variable cost plus its bid adder, which its CPM and RMR capacity does not get.

    CPM and RMR capacity is taken as the lowest MW.
    """
    eligible = adder_candidates.filter(pl.col("refusal").is_null())["unit", "adder", "contracted_mw"]
    segments = option_curves.filter(method="variable_cost").join(eligible, on="unit")
    split_mw = pl.when(CONTRACTED_MW > 0).then(CONTRACTED_MW.clip(FROM_MW, TO_MW)).otherwise(FROM_MW)
    contracted = segments.with_columns(to_mw=split_mw, bid_adder_usd_per_mwh=0.0)
    return (
        pl.concat([contracted, segments.with_columns(from_mw=split_mw, bid_adder_usd_per_mwh="adder")])
        .filter(above(TO_MW, FROM_MW))
        .with_columns(pl.col("usd_per_mwh") + ADDER, method=pl.lit("frequently_mitigated"))
    )


@step("§39.8.1", only="deb_options", shows={"refusal": "bid_adder_refusal"})
def bid_adder_findings(adder_candidates: pl.DataFrame, deb_options: pl.DataFrame, units: pl.DataFrame) -> Results:
    """A warning for a unit that asks for a bid adder and gets none, or gets one on part of the twelve months."""
    unranked = on_days_of(deb_options.filter(ADDER.is_not_null(), ~is_chosen("frequently_mitigated")), units)
    unused = "Its bid_adder_usd_per_mwh is not used, since deb_options does not rank frequently_mitigated (§39.8.1)."
    found = warning(unranked.join(units, on=RESOURCE_DAY, how="semi"), "bid_adder_refused", unused)
    if adder_candidates.is_empty():
        return found
    refused = pl.format("It ranks the frequently mitigated unit option but gets no bid adder: {}.", "refusal")
    incomplete = adder_candidates.filter(pl.col("refusal").is_null(), _gap().is_not_null())
    return merge(
        found,
        warning(adder_candidates.drop_nulls("refusal"), "bid_adder_refused", refused + (" " + _gap()).fill_null("")),
        warning(incomplete, "mitigation_history_incomplete", _gap()),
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
        .agg(total(pl.col("run_hours")), total(pl.col("mitigated_hours")), months=pl.len())
    )


def _gap() -> pl.Expr:
    """Null where every month of the period is given, or none."""
    message = pl.format(
        "The bid adder is decided on {} of the {} months from {}. Add the others to mitigation_history, with zero "
        "hours if it did not run, or give a new unit's first_market_day in deb_options (§39.8.2).",
        *("months", "period_months", pl.col("first_month").dt.strftime("%Y-%m")),
    )
    return pl.when(pl.col("months") < pl.col("period_months")).then(message)
