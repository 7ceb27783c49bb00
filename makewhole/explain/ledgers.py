"""Penalties, sanctions, capacity payments and allocations. Each step comes with the charge that it belongs to."""

from collections.abc import Iterator
from datetime import timedelta

from makewhole.explain.steps import Step, Subject, clock_span, filled, later
from makewhole.published import Row
from makewhole.show.text import figure, usd

Charged = Iterator[tuple[str, Step]]
_PAYMENT = (
    "{designation_id} ({kind}), {first_day} to {last_day}: {paid_mw:n} MW × 1000 × {usd_per_kw_month:n} $/kW-month "
    "({price_basis:words}) × {days}/{month_days} days"
)
_DEDUCTIONS = (
    "{designated_mw:n} MW designated, less {ra_deduction_mw:n} of other RA capacity and {overlap_mw:n} paid under "
    "another designation"
)


def of_resource(subject: Subject) -> Charged:
    yield from _meter_errors(subject)
    yield from _sanctions(subject.rows("sanctions"))
    for row in subject.rows("cpm_payments", "designation_id, first_day"):
        factor = " × an availability factor of {availability_factor:n}" * (row["availability_factor"] != 1)
        deductions = [Step(filled(_DEDUCTIONS, row))] * (row["paid_mw"] != row["designated_mw"])
        yield "cpm_payment", Step(filled(_PAYMENT + factor, row), row["billed_usd"], section="§43A.7", steps=deductions)


def of_coordinator(subject: Subject) -> Charged:
    yield from _sanctions([row for row in subject.rows("sanctions") if row["resource_id"] is None])
    for row in subject.rows("cpm_allocations"):
        text = filled("{designation_id}: {cost_usd:usd} × {weight:n} / {total_weight:n} ({basis})", row)
        yield "cpm_allocation", Step(text, row["allocated_usd"], section=row["section"])
    for row in subject.rows("meter_adjustment_returns"):
        text = f"Returned from error {row['error_id']}, on a share of {figure(row['share'])} in unaccounted-for energy"
        yield "meter_market_adjustment", Step(text, row["returned_usd"], "meter_error_hours")
    for row in subject.rows("penalty_proceeds"):
        yield "penalty_proceeds", Step(row["reason"], row["payment_usd"], section="§37.9.4")


def _sanctions(rows: list[Row]) -> Charged:
    for row in rows:
        yield (
            "sanction",
            Step(
                f"{row['violation_id']} ({row['kind']}): {row['reason']}", row["sanction_usd"], section=row["section"]
            ),
        )


def _meter_errors(subject: Subject) -> Charged:
    all_hours = subject.rows("meter_penalty_hours", "hour_start")
    for error in subject.rows("meter_penalties"):
        hours = [row for row in all_hours if row["error_id"] == error["error_id"]]
        text = filled("Error {error_id}: {error_mwh:n} MWh, sent {submitted_on} after the deadline {deadline}", error)
        text += f", found by {error['found_by']}, {'re-run' if error['rerun'] else 'not re-run'}. {error['reason']}"
        readings = ["hourly_lmps", *_later_rules(error)]
        yield (
            "meter_penalty",
            Step(text, error["penalty_usd"], "meter_error_hours", readings, [_hour(row, error) for row in hours]),
        )
        if error["adjustment_usd"]:
            owed = [Step(_change(row), row["adjustment_usd"]) for row in hours if row["adjustment_usd"]]
            text = f"Error {error['error_id']} was not re-run, and the coordinator owes the market"
            yield (
                "meter_market_adjustment",
                Step(
                    text,
                    error["adjustment_usd"],
                    "meter_error_hours",
                    ["market_adjustment_usd"] * (not error["penalty_usd"]),
                    owed,
                ),
            )


def _later_rules(error: Row) -> list[str]:
    is_later = error["method"] != "percentage"
    bearing = {
        "calculated_penalty_usd": is_later,
        "coordinator_penalty": is_later,
        "late_data_penalty_usd": error.get("actual_on") is not None,  # an earlier release published no such column
        "materiality": error["outcome"] == "immaterial",
    }
    return [name for name, bears in bearing.items() if bears]


def _change(hour: Row) -> str:
    when = clock_span(hour["hour_start"], later(hour["hour_start"], timedelta(hours=1)))
    return f"{when}: " + filled("{stood_mwh:n} became {newest_mwh:n} MWh, at {price_usd_per_mwh:usd} $/MWh", hour)


def _hour(hour: Row, error: Row) -> Step:
    unfloored = not error["rerun"] and hour["change_mwh"] > 0 and hour["price_usd_per_mwh"] < 10
    if error["method"] != "percentage":  # the day's value counts, and no hour has a penalty of its own
        return Step(f"{_change(hour)}, worth {usd(hour['value_usd'])}")
    return Step(
        f"{_change(hour)} × {hour['rate']:.0%}",
        hour["percentage_usd"],
        readings=["applicable_price_usd_per_mwh"] * unfloored,
    )
