"""A sanction's derivation in words: which step applied and why, and what then changed the amount."""

import polars as pl

from schemas.tariff.values import TariffValues
from transforms.core import exact
from transforms.core.outputs import dollars, figure
from transforms.rules.penalties.enforcement import EXCUSE_IN_WORDS, sentences
from transforms.rules.penalties.sanctions import ladders
from transforms.rules.penalties.sanctions.violations import KIND, SMALL_INTERMITTENT, due_on

_STEP_USD, _ENERGY_USD, _BASE_USD = pl.col("step_usd"), pl.col("energy_usd"), pl.col("base_usd")


def derivation(values: TariffValues) -> pl.Expr:
    set_by_ferc = pl.format("FERC set it at {} (§37.9.1).", dollars(pl.col("ferc_usd")))
    return sentences(_step(), _days(), _energy(), _enhancement(), _daily_limit(values), set_by_ferc)


def _step() -> pl.Expr:
    amount = dollars(_STEP_USD) + pl.when(ladders.is_per_day()).then(pl.lit(" a day")).otherwise(pl.lit(""))
    counted = pl.when(kind="late_outage_report").then(pl.lit("financial penalties")).otherwise(pl.lit("violations"))
    climbed = pl.format(
        "Step {}, {}: earlier {} of this kind for {} after {}: {}.",
        "step",
        amount,
        counted,
        "counted_for",
        "opens_after",
        "earlier",
    )
    return (
        pl.when(SMALL_INTERMITTENT)
        .then(
            pl.format("Step 1, {}: the most for a small outage of an intermittent resource (§9.3.10.3.1(b)).", amount)
        )
        .when(ladders.top_step() == 1)
        .then(pl.format("{}, the only step.", amount))
        .otherwise(climbed)
    )


def _days() -> pl.Expr:
    excused = pl.format(", {} excused{}", "excused_days", (" for " + EXCUSE_IN_WORDS).fill_null("")).fill_null("")
    return pl.format("Days late: {} (due {}, received {}{}).", "days_late", due_on(), "received_on", excused)


def _energy() -> pl.Expr:
    value = pl.format(
        "{} MWh at {} $/MWh is {}", figure(pl.col("mwh")), figure(pl.col("usd_per_mwh")), dollars(_ENERGY_USD)
    )
    return (
        pl.when(KIND == "infeasible_bid")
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


def _daily_limit(values: TariffValues) -> pl.Expr:
    withheld_cents, limit = pl.col("withheld_cents"), dollars(values.number("sanction_daily_limit_usd"))
    cut_cents = pl.col("over_limit_cents") - withheld_cents
    withheld = "That is over the daily limit of {}, so the enhancement of {} awaits FERC's approval (§37.2.5)."
    cut = "{} is over the daily limit of {} (§37.2.6) and is not levied."
    said = sentences(
        pl.when(withheld_cents > 0).then(pl.format(withheld, limit, dollars(withheld_cents / 100))),
        pl.when(cut_cents > 0).then(pl.format(cut, dollars(cut_cents / 100), limit)),
    )
    return pl.when(pl.col("over_limit_cents") > 0).then(said)
