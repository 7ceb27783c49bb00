"""The view sanctions, with each derivation in words: which step applied and why, and what then changed the amount."""

import polars as pl

from schemas.inputs.conduct import PER_DAY_KINDS, SANCTION_SECTIONS
from schemas.tables.result_table import Results
from transforms.core import exact, outputs
from transforms.core.outputs import dollars, figure
from transforms.graph import ledger
from transforms.rules.penalties import enforcement
from transforms.rules.penalties.enforcement import EXCUSE_IN_WORDS, OUTCOME, VIOLATIONS, if_outcome, sentences
from transforms.rules.penalties.sanctions.violations import circumstances

_SHOWN = {
    "outcome": "sanction_outcome",
    "missed": "sanction_missed_time_limit",
    "turn": "violation_turn",
    "counted_id": "counted_violation",
    "counted_for": "ladder_counted_for",
    "opens_after": "ladder_opens_after",
    "earlier": "earlier_violation_count",
    "step": "ladder_step_count",
    "top_step": "top_step_count",
    "step_usd": "ladder_step_usd",
    "due_on": "information_due_on",
    "days_late": "violation_late_days",
    "energy_usd": "violation_energy_usd",
    "base_usd": "base_sanction_usd",
    "enhanced": "is_enhanced",
    "multiplier": "sanction_emergency_multiplier",
    "limit_usd": "sanction_daily_limit_usd",
    "withheld_usd": "withheld_enhancement_usd",
    "cut_usd": "daily_limit_cut_usd",
    "assessed_usd": "assessed_sanction_usd",
    "year": "sanction_year",
}
_KIND, _STEP_USD, _ENERGY_USD, _BASE_USD = map(pl.col, ("kind", "step_usd", "energy_usd", "base_usd"))
_WITHHELD_USD, _CUT_USD = pl.col("withheld_usd"), pl.col("cut_usd")


@ledger(writes=["sanctions", "findings"], only=VIOLATIONS, shows=_SHOWN)
def sanctions_view(placed_violations: pl.DataFrame) -> Results:
    """Each violation with its outcome, its amounts and the reason."""
    rows = placed_violations.sort("turn").with_columns(
        pl.col("earlier", "step", "days_late").cast(pl.Int64),
        multiplier=pl.when("enhanced").then("multiplier").otherwise(1.0),
    )
    amounts = {
        "step_usd": _STEP_USD,
        "base_usd": _BASE_USD,
        "over_limit_usd": _WITHHELD_USD + _CUT_USD,
        "sanction_usd": if_outcome(OUTCOME, "imposed", pl.col("assessed_usd")),
        "tolled_usd": if_outcome(OUTCOME, "tolled", pl.col("assessed_usd")),
    }
    rows = rows.with_columns(
        *(exact.money(exact.to_cents(usd)).alias(name) for name, usd in amounts.items()),
        section=_KIND.replace_strict(SANCTION_SECTIONS),
        reason=_reason(),
    )
    unused = rows.filter(pl.col("ferc_usd").is_not_null(), ~enforcement.is_liable(OUTCOME))
    message = pl.format("Violation {violation_id} draws no sanction, so its ferc_usd is not charged. {reason}")
    return outputs.merge(
        outputs.result("sanctions", rows),
        outputs.warning(unused, "ferc_amount_not_charged", message),
        _assumed_order(rows),
    )


def _assumed_order(rows: pl.DataFrame) -> Results:
    """Warn where violations of one day that are not alike take different steps, and no time says which came first."""
    days = (
        rows.drop_nulls("step")
        .group_by("kind", "counted_for", "trading_day")
        .agg(
            listed=pl.col("violation_id").str.join(", "),
            steps=pl.col("step").n_unique(),
            unlike=pl.struct("sc_id", "resource_id", *circumstances(pl.col("days_late"), _ENERGY_USD)).n_unique() > 1,
            timed=pl.col("occurred_at").drop_nulls().n_unique() == pl.len(),
        )
    )
    message = pl.format(
        "Violations {listed} are taken in that order, which decides their steps. Give each its occurred_at."
    )
    assumed = days.filter("unlike", ~pl.col("timed"), pl.col("steps") > 1)
    return outputs.warning(assumed, "violation_order_assumed", message)


def _reason() -> pl.Expr:
    set_by_ferc = pl.format("FERC set it at {} (§37.9.1).", dollars(pl.col("ferc_usd")))
    in_time = "No day to charge: due on {due_on}, received on {received_on}, with {} excused."
    in_review = "The time to respond is tolled: FERC has been reviewing the duty since {review_sought_on} (§37.6.4)."
    return enforcement.reason(
        sentences(_step(), _days(), _energy(), _enhancement(), *_daily_limit(), set_by_ferc),
        time_barred=pl.col("missed"),
        no_instruction=pl.lit("No penalty without a separate, non-automated dispatch instruction (§37.2.5)."),
        under_review=pl.format(in_review),
        on_time=pl.format(in_time, pl.col("excused_days").fill_null(0)),
        same_day=pl.format("A unit's failures of one day are a single violation, counted as {counted_id}."),
        first_in_month=pl.lit("The unit's first failure of the month is not a violation."),
        warning_letter=pl.lit("The unit's first violation of the month draws a warning letter."),
    )


def _step() -> pl.Expr:
    amount = dollars(_STEP_USD) + pl.when(_KIND.is_in(PER_DAY_KINDS)).then(pl.lit(" a day")).otherwise(pl.lit(""))
    counted = pl.when(kind="late_outage_report").then(pl.lit("financial penalties")).otherwise(pl.lit("violations"))
    climbed = pl.format(
        "Step {step}, {}: earlier {} of this kind for {counted_for} after {opens_after}: {earlier}.", amount, counted
    )
    return (
        pl.when("small_intermittent")
        .then(
            pl.format("Step 1, {}: the most for a small outage of an intermittent resource (§9.3.10.3.1(b)).", amount)
        )
        .when(top_step=1)
        .then(pl.format("{}, the only step.", amount))
        .otherwise(climbed)
    )


def _days() -> pl.Expr:
    excused = pl.format(", {excused_days} excused{}", (" for " + EXCUSE_IN_WORDS).fill_null("")).fill_null("")
    return pl.format("Days late: {days_late} (due {due_on}, received {received_on}{}).", excused)


def _energy() -> pl.Expr:
    value = pl.format(
        "{} MWh at {} $/MWh is {}", figure(pl.col("mwh")), figure(pl.col("usd_per_mwh")), dollars(_ENERGY_USD)
    )
    return (
        pl.when(_KIND == "infeasible_bid")
        .then(pl.format("The payment for unavailable reserve is rescinded: {}.", value))
        .when(exact.above(_ENERGY_USD, _BASE_USD))
        .then(pl.format("Energy not delivered: {}, cut to the maximum of {}.", value, dollars(_BASE_USD)))
        .when(exact.above(_ENERGY_USD, _STEP_USD))
        .then(pl.format("Energy not delivered: {}, which is more and applies.", value))
        .otherwise(pl.format("Energy not delivered: {}, which is no more.", value))
    )


def _enhancement() -> pl.Expr:
    approved = pl.when("enhancement_approved").then(pl.lit(", as FERC approved")).otherwise(pl.lit(""))
    multiplier = pl.col("multiplier")
    return pl.when(multiplier != 1).then(pl.format("Times {} in a system emergency{}.", figure(multiplier), approved))


def _daily_limit() -> tuple[pl.Expr, pl.Expr]:
    limit = dollars(pl.col("limit_usd"))
    withheld = "That is over the daily limit of {}, so the enhancement of {} awaits FERC's approval (§37.2.5)."
    cut = "{} is over the daily limit of {} (§37.2.6) and is not levied."
    return (
        pl.when(_WITHHELD_USD > 0).then(pl.format(withheld, limit, dollars(_WITHHELD_USD))),
        pl.when(_CUT_USD > 0).then(pl.format(cut, dollars(_CUT_USD), limit)),
    )
