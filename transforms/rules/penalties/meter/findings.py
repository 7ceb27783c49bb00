"""What a user should know about meter errors, most of it seen across all their days."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import exact, outputs
from transforms.core.fleet import RESOURCE_DAY, covers
from transforms.core.hours import by_hour
from transforms.core.meter_versions import changed_without_date, deadline
from transforms.graph import Word, ledger, step
from transforms.rules.penalties.enforcement import ERROR_DAYS, unknown_resources
from transforms.rules.penalties.meter import hourly


@step("§37.5.2.1", reads=["meter_deadline_business_days"], writes=["findings"])
def undated_changes(meter: pl.DataFrame, redelivered_meter: pl.DataFrame, values: TariffValues) -> Results:
    """A value with no submitted_on is timely, so a late correction that lacks one escapes its penalty (§37.5.2.1)."""
    if redelivered_meter.is_empty():
        return {}
    change_mwh = pl.col("change_mwh")
    stretches = changed_without_date(meter, redelivered_meter, values).with_columns(
        change_mwh=pl.col("mwh") - pl.col("earlier_mwh")
    )
    days = (
        by_hour(stretches.filter(~exact.is_zero(change_mwh)))
        .group_by(*RESOURCE_DAY, "hour")
        .agg(hourly.spread_over_hour(change_mwh), pl.col("delivery").min())
        .filter(~exact.is_zero(change_mwh))
        .group_by(RESOURCE_DAY)
        .agg(exact.total(change_mwh.abs()), pl.col("delivery").min())
    )
    message = pl.format(
        "Delivery {delivery} changed the meter data of {resource_id} by {} MWh after the deadline of {}, with no "
        "submitted_on. It counts as timely, so no penalty is priced (§37.5.2.1). Withdraw it and any that repeats it, "
        "and give those rows of meter again with their submitted_on. If CAISO never had the earlier values, withdraw "
        "those instead.",
        *(outputs.figure(change_mwh), deadline(values)),
    )
    return outputs.warning(days, "meter_changed_without_date", message)


@ledger(reads=["meter_error_days", "held"], writes=["findings"], only="meter_errors")
def idle_meter_errors(meter_errors: pl.DataFrame, resources: pl.DataFrame, history: Tables) -> Results:
    """Rows of meter_errors that price nothing: the resource is unknown, or its meter has no late change."""
    rows = meter_errors.filter(status="active").with_columns(trading_day="first_day")
    known = pl.col("resource_id").is_in(resources["resource_id"].implode())
    # A held day may hide the change, and has a finding of its own.
    days = pl.concat(frame.select("resource_id", day="trading_day") for frame in history.values())
    with_change = rows.join(days, on="resource_id").filter(covers(pl.col("day")))
    idle = rows.filter(known).join(with_change, on=["error_id", "first_day"], how="anti")
    message = pl.format(
        "Meter error {error_id} costs nothing so far: no value from {first_day} to {last_day} was changed after its "
        "deadline. Give the corrected values in meter, with their submitted_on."
    )
    return outputs.merge(
        unknown_resources(rows.filter(~known), pl.format("Meter error {error_id}"), resources),
        outputs.warning(idle, "meter_error_without_change", message),
    )


@ledger(reads=["meter_penalty_method"], writes=["findings"], only=ERROR_DAYS)
def default_penalty_method(
    meter_penalty_days: pl.DataFrame, meter_penalty_outcome: Word, values: TariffValues
) -> Results:
    """Once for each error that is priced by the 2008 text, until the user has chosen the method."""
    priced = meter_penalty_days.filter(meter_penalty_outcome.is_in(["imposed", "tolled", "below_threshold"]))
    by_default = (values.word("meter_penalty_method") == "percentage") & ~values.is_given("meter_penalty_method")
    errors = priced.filter(by_default).group_by("error_id", "resource_id")
    message = pl.format(
        "Meter error {error_id} is priced by the 2008 text of §37.11, which CAISO has since replaced. Set "
        "meter_penalty_method in tariff_values to percentage, per_day or lesser_of."
    )
    return outputs.warning(errors.agg(pl.col("trading_day").min()), "meter_penalty_method_not_set", message)


@ledger(reads=["held", "meter_deadline_business_days"], writes=["findings"], only="below_penalty_threshold")
def threshold_in_doubt(
    meter_penalty_days: pl.DataFrame,
    meter_penalty_outcome: Word,
    meter_errors: pl.DataFrame,
    history: Tables,
    values: TariffValues,
) -> Results:
    """An error below the threshold may pass it on a day that is held."""
    spared, held = meter_penalty_days.filter(meter_penalty_outcome == "below_threshold"), history["held"]
    if spared.is_empty() or held.is_empty():
        return {}
    in_declared = meter_errors.filter(status="active").join(held, on="resource_id").filter(covers())
    submissions = spared.filter(~pl.col("declared")).select("error_id", "resource_id", "submitted_on").unique()
    in_submission = submissions.join(held, on="resource_id").filter(deadline(values) < pl.col("submitted_on"))
    doubts = pl.concat(days.select("error_id", held_day="trading_day") for days in (in_declared, in_submission))
    errors = spared.group_by("error_id", "resource_id").agg(pl.col("trading_day").min())
    message = pl.format(
        "Meter error {error_id} is below the threshold on the days that settled, but {held_day} is held and may be "
        "part of it. If that day is over the threshold, every day is penalized."
    )
    first_doubts = doubts.group_by("error_id").agg(pl.col("held_day").min())
    return outputs.warning(errors.join(first_doubts, on="error_id"), "meter_threshold_depends_on_held_day", message)
