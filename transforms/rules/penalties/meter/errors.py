"""One day's meter errors, found from the versions and priced hour by hour by Tables A1 and A2 (§37.11)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import exact, outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.hours import by_hour
from transforms.core.meter_versions import ACTUAL_ON, compared, deadline, errors_by_day, with_late_values
from transforms.graph import Flag, R, Word, determinant, grain, rule, step
from transforms.rules.penalties.enforcement import PROCEDURE
from transforms.rules.penalties.meter import hourly
from transforms.rules.penalties.meter.late_actuals import (
    LATENESS_VALUES,
    final_meter_deadline,
    is_penalized,
    late_data_penalty_usd,
)

_HOURS = "meter_error_hours"
_LMP, _PRICE, _CHANGED = pl.col("lmp_usd_per_mwh"), pl.col("price_usd_per_mwh"), ~exact.is_zero(pl.col("change_mwh"))
_NOTHING_TO_COMPARE = pl.col("stood_mwh").is_null() & pl.col("error_id").is_null()
_TERMS = ["found_by", "rerun", "participant_id", "service_area", *PROCEDURE]
_COLUMNS = ["change_mwh", "lmp_usd_per_mwh", "found_by", "rerun"]


@step("§37.5.2", R, reads=LATENESS_VALUES)
def late_meter_values(meter: DataFrame, meter_errors: DataFrame, units: DataFrame, values: TariffValues) -> DataFrame:
    """The days that have a late meter value: the value that stood at the deadline, the newest, and the error's row.

    A day's change is one error, so it goes to the meter_errors row that begins first. Where no value stood at the
    deadline, it counts as zero if such a row covers the day.
    """
    if not meter["submitted_on"].count() or (versions := with_late_values(meter, values)).is_empty():
        return meter.clear()
    plants = units.filter(pl.col("config_id").is_null()).select(*RESOURCE_DAY, "sc_id", "node")
    pieces = compared(versions, values).join(plants, on=RESOURCE_DAY)
    pieces = pieces.with_columns(
        actual_on=pl.when(is_penalized(values)).then(ACTUAL_ON),
        metered_mwh=exact.total(pl.col("newest_mwh").abs()).over(RESOURCE_DAY),
        deadline=deadline(values),
    )
    covering = errors_by_day(meter_errors, pieces).sort("first_day", "error_id")
    declared = covering.unique(RESOURCE_DAY, keep="first", maintain_order=True)
    return pieces.join(declared.select(*RESOURCE_DAY, "error_id", "found_by", "rerun"), on=RESOURCE_DAY, how="left")


@grain("§37.11", key=[*RESOURCE_DAY, "hour"], columns=_COLUMNS, only="late_meter_values")
def meter_error_hours(
    late_meter_values: DataFrame, lmps: DataFrame, resource_days: DataFrame, takes_lap_price: Flag
) -> DataFrame:
    """Each hour whose meter value was changed late, or whose actual data came late even if the estimate was right."""
    hours = (
        by_hour(late_meter_values.filter(~_NOTHING_TO_COMPARE))
        .group_by(*RESOURCE_DAY, "sc_id", "node", "error_id", "found_by", "rerun", "metered_mwh", "deadline", "hour")
        .agg(hourly.spread_over_hour(pl.col("stood_mwh", "newest_mwh")), pl.col("submitted_on", "actual_on").max())
        .with_columns(pl.coalesce("submitted_on", ACTUAL_ON), slot=pl.col("hour") * calendar.INTERVALS_PER_HOUR)
        .with_columns(
            *undeclared_errors(),
            change_mwh=pl.col("newest_mwh") - pl.col("stood_mwh"),
            hour_start=calendar.start_of(pl.col("slot")),
            declared=pl.col("error_id").is_not_null(),
        )
        .filter(_CHANGED | ACTUAL_ON.is_not_null(), pl.col("submitted_on").is_not_null())
    )
    at_lap_price = resource_days.filter(takes_lap_price).select(*RESOURCE_DAY, market=pl.lit("LAP"))
    hours = hours.join(at_lap_price, on=RESOURCE_DAY, how="left").with_columns(pl.col("market").fill_null("RTD"))
    prices = pl.concat(
        hourly.hourly_lmps(lmps, hours.filter(market=market), market).with_columns(market=pl.lit(market))
        for market in ("RTD", "LAP")
    )
    return hours.join(prices, on=["node", "market", "hour"], how="left")


@rule("§37.11", R, part_of=[_HOURS])
def undeclared_errors() -> list[Expr]:
    """Late changes that no meter_errors row covers are one error for each resource and submission date, found by the
    coordinator and re-run."""
    error_id = pl.coalesce("error_id", pl.format("{resource_id}@{submitted_on}"))
    return [error_id, pl.col("found_by").fill_null("sc"), pl.col("rerun").fill_null(True)]


@determinant("§37.11", per=_HOURS)
def owes_market(change_mwh: Expr, rerun: Flag) -> Flag:
    """The meter error was in the coordinator's favour, and no re-run has taken it back (Table A2)."""
    return ~rerun & (change_mwh < 0)


@determinant("§37.11.1", R, per=_HOURS)
def applicable_price_usd_per_mwh(
    lmp_usd_per_mwh: Expr, rerun: Flag, owes_market: Flag, meter_penalty_floor_usd_per_mwh: Expr
) -> Expr:
    """A meter error is priced at the greater of the LMP and $10; with no re-run and nothing owed, at the LMP.

    Table A2 has no floor for one who does not owe, but a penalty never pays.
    """
    floor = pl.when(rerun | owes_market).then(meter_penalty_floor_usd_per_mwh).otherwise(0.0)
    return pl.max_horizontal(lmp_usd_per_mwh, floor)


@determinant("§37.11.1", per=_HOURS)
def meter_error_value_usd(change_mwh: Expr, applicable_price_usd_per_mwh: Expr) -> Expr:
    """The size of an hour's meter error times the applicable price."""
    return change_mwh.abs() * applicable_price_usd_per_mwh


@determinant("§37.11.1", per=_HOURS)
def penalty_rate_share(found_by: Word, meter_penalty_sc_share: Expr, meter_penalty_caiso_share: Expr) -> Expr:
    """The penalty is 30% of a meter error's value if the coordinator found it, and 75% if CAISO did."""
    return pl.when(found_by == "caiso").then(meter_penalty_caiso_share).otherwise(meter_penalty_sc_share)


@determinant("§37.11", R, per=_HOURS, only="owes_market")
def market_adjustment_usd(meter_error_value_usd: Expr) -> Expr:
    """With no re-run to take it back, the coordinator pays for energy that it owes the market (Table A2).

    The market adjustment stands even where the penalty does not.
    """
    return meter_error_value_usd


_SHOWN = {
    "price_usd_per_mwh": "applicable_price_usd_per_mwh",
    "rate": "penalty_rate_share",
    "value_usd": "meter_error_value_usd",
    "adjustment_usd": "market_adjustment_usd",
}


@step(writes=["meter_penalty_hours", "meter_error_days", "findings"], only=_HOURS, shows=_SHOWN)
def meter_errors_view(meter_error_hours: DataFrame, owes_market: Flag) -> Results:
    """Each hour of a meter error, and for the ledger each day. A resource is held if such an hour has no price."""
    case = (
        pl.when("rerun")
        .then(pl.lit("Table A1: re-run"))
        .when(owes_market)
        .then(pl.lit("Table A2: no re-run, owes the market"))
        .otherwise(pl.lit("Table A2: no re-run, does not owe the market"))
    )
    floored = pl.when(exact.above(_PRICE, _LMP)).then(pl.format("; LMP raised to {}", outputs.dollars(_PRICE)))
    unpriced = meter_error_hours.filter(_LMP.is_null(), _CHANGED)
    hours = meter_error_hours.join(unpriced, on=RESOURCE_DAY, how="anti").with_columns(
        percentage_usd=pl.col("value_usd") * pl.col("rate"), reason=pl.concat_str(case, floored, ignore_nulls=True)
    )
    days = hours.group_by(*RESOURCE_DAY, "error_id").agg(
        pl.col("sc_id", "found_by", "rerun", "declared", "metered_mwh", "deadline").first(),
        exact.total(pl.col("value_usd", "percentage_usd", "adjustment_usd")),
        pl.col("submitted_on", "actual_on", "rate").max(),
        hours=_CHANGED.sum(),
        error_mwh=exact.total(pl.col("change_mwh").abs()),
        gross_usd=exact.total((pl.col("stood_mwh").abs() + pl.col("newest_mwh").abs()) * _PRICE),
    )
    views = outputs.result("meter_penalty_hours", hours.filter(_CHANGED)) | outputs.result("meter_error_days", days)
    return views | _missing_prices(unpriced)


def _missing_prices(unpriced: pl.DataFrame) -> Results:
    gaps = unpriced.group_by(*RESOURCE_DAY, "node", "market").agg(pl.col("hour_start").min(), hours=pl.len())
    message = pl.format(
        "The late meter correction cannot be priced: node {node} lacks {market} prices in {hours} of its hours, first "
        "in the one from {}. Add the prices of each whole hour to lmps.",
        calendar.clock(pl.col("hour_start")),
    )
    return outputs.error(gaps, "meter_penalty_price_missing", message)


@step(writes=["findings"], only="late_meter_values")
def overlapping_meter_errors(meter_errors: DataFrame, late_meter_values: DataFrame) -> Results:
    """A day's change is one error, so a resource is held if the meter_errors rows that share its day disagree."""
    covering = errors_by_day(meter_errors, late_meter_values).join(late_meter_values, on=RESOURCE_DAY, how="semi")
    ids = pl.col("error_id").sort_by("first_day", "error_id")
    days = covering.group_by(RESOURCE_DAY).agg(
        ids=ids.str.join(" and "), first_id=ids.first(), rows=pl.len(), agree=pl.struct(_TERMS).n_unique() == 1
    )
    disagree = "meter_errors {ids} cover this day and disagree. Correct their days, or give one the status cancelled."
    shared = "meter_errors {ids} cover this day. Its change is counted once, under {first_id}."
    return outputs.merge(
        outputs.error(days.filter(~pl.col("agree")), "meter_errors_disagree", pl.format(disagree)),
        outputs.warning(days.filter("agree", pl.col("rows") > 1), "meter_errors_overlap", pl.format(shared)),
    )


@step(writes=["findings"], only="late_meter_values")
def late_without_earlier(
    late_meter_values: DataFrame, meter_final_business_days: Expr, meter_late_usd: Expr, meter_very_late_usd: Expr
) -> Results:
    """A late meter value with nothing to compare it to gets only a warning."""
    days = late_meter_values.filter(_NOTHING_TO_COMPARE).group_by(*RESOURCE_DAY, "deadline").agg(ACTUAL_ON.max())
    final_deadline = final_meter_deadline(pl.col("trading_day"), meter_final_business_days)
    late_usd = late_data_penalty_usd(ACTUAL_ON, final_deadline, meter_late_usd, meter_very_late_usd)
    message = pl.format(
        "Meter data was sent after the deadline of {deadline}, and no earlier value is known, so it draws no penalty "
        "here. Add the earlier version to meter or, if none was sent, a row to meter_errors.{}",
        pl.format(" If no actual data came before, the penalty is {}.", outputs.dollars(late_usd)).fill_null(""),
    )
    return outputs.warning(days, "meter_late_without_earlier", message)
