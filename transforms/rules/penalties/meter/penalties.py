"""The penalty for each day of a meter error, which depends on the error's other days (§37.11)."""

import polars as pl

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import exact, outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.meter_versions import errors_by_day
from transforms.core.outputs import dollars, figure
from transforms.rules.penalties import enforcement
from transforms.rules.penalties.enforcement import LIABLE, REASON, Bar
from transforms.rules.penalties.meter.coordinator_days import (
    BY_PERCENTAGE,
    LATE_USD,
    VALUE_USD,
    coordinator_penalty,
    daily_penalty,
    materiality,
)
from transforms.rules.penalties.meter.late_actuals import late_data_penalty

CALCULATED_USD, HIGHEST_DAY_USD = pl.col("calculated_usd"), pl.col("highest_day_usd")
_PROCEDURE = ["participant_id", "service_area", "discovered_on", "investigated_on", "assessed_on", "excuse", "appeal"]


def calculated_penalty(values: TariffValues) -> pl.Expr:
    """The 2008 text's percentage, or one of the two methods that CAISO adopted later [U]."""
    return pl.when(BY_PERCENTAGE).then("percentage_usd").otherwise(daily_penalty(VALUE_USD, LATE_USD, values))


def highest_day() -> pl.Expr:
    """An error that runs past a change of method is still tested by its percentage, on all its days."""
    by_percentage, as_calculated = (usd.max().over("error_id") for usd in (pl.col("percentage_usd"), CALCULATED_USD))
    return pl.when(BY_PERCENTAGE).then(by_percentage).otherwise(as_calculated)


def threshold(values: TariffValues) -> Bar:
    """No penalty unless it is more than $1,000 on one of the error's days (§37.11.1); only by percentage [U]."""
    least_usd = values.number("meter_penalty_threshold_usd")
    reason = "Not imposed: the error's highest day, {}, is not more than {} (§37.11.1)."
    applies = BY_PERCENTAGE & ~exact.above(HIGHEST_DAY_USD, least_usd)
    return Bar("below_threshold", applies, pl.format(reason, dollars(HIGHEST_DAY_USD), dollars(least_usd)))


def meter_penalties(error_days: pl.DataFrame, meter_errors: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Each day of each error, with its outcome and the amount charged."""
    key = [*RESOURCE_DAY, "error_id"]
    days = (
        error_days.join(errors_by_day(meter_errors, error_days).select(*key, *_PROCEDURE), on=key, how="left")
        .sort(*RESOURCE_DAY, "submitted_on", "error_id")
        .with_columns(
            participant_id=pl.coalesce("participant_id", "sc_id"),
            discovered_on=pl.coalesce("discovered_on", "submitted_on"),
            method=values.word("meter_penalty_method"),
            late_usd=late_data_penalty(values),
        )
        .with_columns(calculated_usd=calculated_penalty(values))
        .with_columns(highest_day_usd=highest_day())
    )
    bars = (*enforcement.general_bars(values), threshold(values), materiality(values))
    days = coordinator_penalty(enforcement.closed_by(enforcement.opened(days), *bars), values)
    days = days.with_columns(due_usd=pl.coalesce("share_usd", _once_a_day(values)))
    days = enforcement.assessed(days.with_columns(reason=pl.coalesce(REASON, "share_reason", _derivation(values))))
    return days.with_columns(
        penalty_usd=enforcement.if_outcome("imposed", pl.col("due_usd")),
        tolled_usd=enforcement.if_outcome("tolled", pl.col("due_usd")),
        year=enforcement.year_assessed(pl.col("submitted_on")),
    )


def billed_cents(name: str) -> pl.Expr:
    """The exact sum of an amount over a group of days' errors, rounded once."""
    return exact.to_cents(exact.total(pl.col(name)), exact.total(pl.col("gross_usd")))


def meter_results(penalties: pl.DataFrame) -> Results:
    billed = penalties.group_by(*RESOURCE_DAY, "sc_id").agg(
        penalty=billed_cents("penalty_usd"), adjustment=billed_cents("adjustment_usd")
    )
    return outputs.merge(
        outputs.result("meter_penalties", penalties),
        outputs.lines(billed, "meter_penalty", pl.col("penalty")),
        outputs.lines(billed, "meter_market_adjustment", pl.col("adjustment")),
    )


def _once_a_day(values: TariffValues) -> pl.Expr:
    """Where the later methods go by resource, the errors of its day share the daily amount, earliest first [U]."""
    liable_usd = pl.when(LIABLE).then(CALCULATED_USD).otherwise(0.0)
    limit_usd = pl.max_horizontal(values.number("meter_penalty_usd_per_day"), LATE_USD.max().over(RESOURCE_DAY))
    shared = enforcement.within_limit(liable_usd, limit_usd, RESOURCE_DAY)
    return pl.when(BY_PERCENTAGE).then(liable_usd).otherwise(shared)


def _derivation(values: TariffValues) -> pl.Expr:
    value, daily = dollars(pl.col("value_usd")), dollars(values.number("meter_penalty_usd_per_day"))
    percentage = pl.format(
        "{}% of {}, as {} found the error. Imposed because its highest day, {}, is more than {} (§37.11.1).",
        figure(pl.col("rate") * 100),
        value,
        pl.col("found_by").replace({"sc": "the coordinator", "caiso": "CAISO"}),
        dollars(HIGHEST_DAY_USD),
        dollars(values.number("meter_penalty_threshold_usd")),
    )
    lesser = pl.format(
        "The lower of {} and {}% of {}.", daily, figure(values.number("meter_penalty_sc_share") * 100), value
    )
    late = pl.format("{}, as actual data came on {}.", dollars(LATE_USD), "actual_on")
    later = pl.coalesce(late, pl.when(method="per_day").then(daily + " a day.").otherwise(lesser))
    shared = pl.when(exact.below(pl.col("due_usd"), CALCULATED_USD))
    return enforcement.sentences(
        pl.when(BY_PERCENTAGE).then(percentage).otherwise(later),
        shared.then(pl.lit("Reduced by what an earlier error of this day drew.")),
    )
