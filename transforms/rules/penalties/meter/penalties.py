"""The penalty for each day of a meter error, which depends on the error's other days (§37.11)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.input_table import Tables
from transforms.core.exact import above, below, to_the_cent, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.meter_versions import errors_by_day
from transforms.graph import SEEN, Flag, U, Word, charge, determinant, grain
from transforms.rules.penalties.enforcement import ERROR_DAYS, PROCEDURE, first_of, if_outcome, is_liable, within_limit

PERCENTAGE, PER_DAY, LESSER_OF = (("meter_penalty_method", word) for word in ("percentage", "per_day", "lesser_of"))
_KEY = (*RESOURCE_DAY, "error_id")
_SIZES = ("error_mwh", "metered_mwh", "value_usd", "percentage_usd", "adjustment_usd", "gross_usd")
_COLUMNS = ("sc_id", "actual_on", "received_on", *_SIZES, *PROCEDURE)


@grain("§37.11", key=_KEY, columns=_COLUMNS, across_days=True, reads=["meter_error_days"])
def meter_penalty_days(history: Tables, meter_errors: DataFrame) -> DataFrame:
    """Each day of each meter error, the earliest correction first."""
    if (days := history["meter_error_days"]).is_empty():
        return days
    declared = errors_by_day(meter_errors, days).select(*_KEY, "participant_id", "service_area", *PROCEDURE)
    return (
        days.join(declared, on=_KEY, how="left")
        .sort(*RESOURCE_DAY, "submitted_on", "error_id")
        .with_columns(
            participant_id=pl.coalesce("participant_id", "sc_id"),
            discovered_on=pl.coalesce("discovered_on", "submitted_on"),
            received_on="submitted_on",
        )
    )


@determinant("§37.11.1", per=ERROR_DAYS, reading=PERCENTAGE)
def calculated_penalty_usd(percentage_usd: Expr) -> Expr:
    """By the 2008 text, a meter error's day draws a percentage of the error's value."""
    return percentage_usd


@determinant("§37.11", U, per=ERROR_DAYS, name="calculated_penalty_usd", reading=PER_DAY)
def per_day_penalty(meter_penalty_usd_per_day: Expr, late_data_penalty_usd: Expr) -> Expr:
    """Taken alone, a meter error's day draws $1,000, or the penalty for late data if that is more."""
    return pl.max_horizontal(meter_penalty_usd_per_day, late_data_penalty_usd)


@determinant("§37.11", U, per=ERROR_DAYS, name="calculated_penalty_usd", reading=LESSER_OF)
def lesser_penalty(
    value_usd: Expr, meter_penalty_sc_share: Expr, meter_penalty_usd_per_day: Expr, late_data_penalty_usd: Expr
) -> Expr:
    """Taken alone, a meter error's day draws the lower of $1,000 and 30% of its value, or the penalty for late data."""
    lesser_usd = pl.min_horizontal(meter_penalty_usd_per_day, value_usd * meter_penalty_sc_share)
    return pl.max_horizontal(lesser_usd, late_data_penalty_usd)


@determinant("§37.11.1", per=ERROR_DAYS, adds_up=False)
def highest_day_penalty_usd(
    error_id: Expr, percentage_usd: Expr, calculated_penalty_usd: Expr, meter_penalty_method: Word
) -> Expr:
    """The highest penalty among a meter error's days. A day of the percentage method takes them all by percentage."""
    by_percentage, as_calculated = (usd.max().over(error_id) for usd in (percentage_usd, calculated_penalty_usd))
    return pl.when(meter_penalty_method == "percentage").then(by_percentage).otherwise(as_calculated)


@determinant("§37.11.1", U, per=ERROR_DAYS, reading=PERCENTAGE, else_absent=True)
def below_penalty_threshold(highest_day_penalty_usd: Expr, meter_penalty_threshold_usd: Expr) -> Flag:
    """A meter penalty is imposed only if it is more than $1,000 on one of the error's days.

    The two later methods of the meter penalty have no threshold.
    """
    return ~above(highest_day_penalty_usd, meter_penalty_threshold_usd)


@determinant("§37.9", per=ERROR_DAYS)
def meter_penalty_relief(excuse: Word, appeal: Word, meter_missed_time_limit: Word) -> Word:
    """A meter error draws no penalty if it is excused, FERC waived the penalty, or CAISO missed a time limit."""
    is_barred = meter_missed_time_limit.is_not_null()
    return first_of(excused=excuse.is_not_null(), waived=appeal == "waived", time_barred=is_barred)


@determinant("§37.11", per=ERROR_DAYS, adds_up=False)
def least_material_mwh(metered_mwh: Expr, meter_materiality_mwh: Expr, meter_materiality_share: Expr) -> Expr:
    """The smallest meter error that is not forgiven: some MWh, or a share of the metered day if that is more."""
    return pl.max_horizontal(meter_materiality_mwh, meter_materiality_share * metered_mwh)


@determinant("§37.11", SEEN, per=ERROR_DAYS, reading=PER_DAY, else_absent=True)
@determinant("§37.11", SEEN, per=ERROR_DAYS, reading=LESSER_OF, else_absent=True)
def materiality(error_mwh: Expr, least_material_mwh: Expr, actual_on: Expr, meter_penalty_relief: Word) -> Flag:
    """A small error in timely meter data is forgiven.

    We could not confirm the size of a meter error that is forgiven. The one that you set is tested on a resource's day.
    """
    return meter_penalty_relief.is_null() & actual_on.is_null() & below(error_mwh, least_material_mwh).fill_null(False)


@determinant("§37.8.10", per=ERROR_DAYS)
def meter_penalty_outcome(
    meter_penalty_relief: Word, below_penalty_threshold: Flag, materiality: Flag, appeal: Word
) -> Word:
    """A meter penalty that nothing removes is imposed, or tolled while FERC hears an appeal."""
    spared = first_of(below_threshold=below_penalty_threshold, immaterial=materiality, tolled=appeal == "pending")
    return pl.coalesce(meter_penalty_relief, spared, pl.lit("imposed"))


@determinant("§37.11", U, per=ERROR_DAYS)
def resource_penalty_usd(
    meter_penalty_outcome: Word,
    calculated_penalty_usd: Expr,
    meter_penalty_method: Word,
    meter_penalty_usd_per_day: Expr,
    late_data_penalty_usd: Expr,
) -> Expr:
    """What a meter error draws where each resource is penalized for itself.

    By the two later methods, the meter errors of a resource's day share one daily amount, the earliest first.
    """
    liable_usd = pl.when(is_liable(meter_penalty_outcome)).then(calculated_penalty_usd).otherwise(0.0)
    limit_usd = pl.max_horizontal(meter_penalty_usd_per_day, late_data_penalty_usd.max().over(RESOURCE_DAY))
    shared_usd = within_limit(liable_usd, limit_usd, [pl.col(name) for name in RESOURCE_DAY])
    return pl.when(meter_penalty_method == "percentage").then(liable_usd).otherwise(shared_usd)


@determinant("§37.11", per=ERROR_DAYS)
def assessed_meter_penalty_usd(
    coordinator_penalty: Flag, coordinator_penalty_part_usd: Expr, resource_penalty_usd: Expr
) -> Expr:
    """A meter error is assessed its part of the coordinator's penalty where there is one, and else its own."""
    return pl.when(coordinator_penalty).then(coordinator_penalty_part_usd).otherwise(resource_penalty_usd)


@charge("§37.11", code=1591, per=ERROR_DAYS)
def meter_penalty_usd(meter_penalty_outcome: Word, assessed_meter_penalty_usd: Expr, gross_usd: Expr) -> Expr:
    """The meter penalties that are imposed for a resource's day."""
    return billed(if_outcome(meter_penalty_outcome, "imposed", assessed_meter_penalty_usd), gross_usd)


@charge("§37.11", code=1593, per=ERROR_DAYS)
def meter_market_adjustment_usd(adjustment_usd: Expr, gross_usd: Expr) -> Expr:
    """The market adjustments of the meter errors of a resource's day."""
    return billed(adjustment_usd, gross_usd)


def billed(usd: Expr, gross_usd: Expr = pl.col("gross_usd")) -> Expr:
    """The exact sum of an amount over some errors' days, rounded once."""
    return to_the_cent(total(usd), total(gross_usd))
