"""The amount of each sanction: its step, the emergency enhancement, the daily limit and FERC's say (§37.2 to §37.9)."""

import polars as pl

from schemas.inputs.conduct import ORDER_KINDS, OUTAGE_KINDS, SANCTION_SECTIONS
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import exact, outputs
from transforms.rules.penalties import enforcement
from transforms.rules.penalties.enforcement import LIABLE, REASON
from transforms.rules.penalties.sanctions import ladders, violations
from transforms.rules.penalties.sanctions.daily_limit import within_daily_limit
from transforms.rules.penalties.sanctions.reasons import derivation
from transforms.rules.penalties.sanctions.violations import KIND, SMALL_INTERMITTENT

_STEP_USD = pl.col("step_usd")


def base_sanction(values: TariffValues) -> pl.Expr:
    """The step's amount, times the days late where it runs by the day.

    An operating order draws the value of the energy not delivered if that is more, up to a maximum (§37.2.1.2). An
    infeasible bid has no step, and loses the payment for the reserve that was unavailable (§37.3.1.2).
    """
    greater_usd = pl.max_horizontal(_STEP_USD, "energy_usd")
    return (
        pl.when(~LIABLE)
        .then(0.0)
        .when(kind="operating_order")
        .then(pl.min_horizontal(greater_usd, values.number("sanction_operating_order_max_usd")))
        .when(kind="infeasible_bid")
        .then(pl.col("energy_usd").clip(lower_bound=0))
        .when(ladders.is_per_day())
        .then(_STEP_USD * pl.col("days_late"))
        .otherwise(_STEP_USD)
    )


def emergency_multiplier(values: TariffValues) -> pl.Expr:
    """Sanctions of §37.2 and §37.4 are tripled in a system emergency (§37.2.5, §37.4.4)."""
    enhanced = LIABLE & pl.col("system_emergency") & KIND.is_in([*ORDER_KINDS, *OUTAGE_KINDS]) & ~SMALL_INTERMITTENT
    return pl.when(enhanced).then(values.number("sanction_emergency_multiplier")).otherwise(1.0)


def sanctions(placed: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Each violation with its outcome and amounts. A violation's sanction is whole cents before the limit applies."""
    rows = (
        ladders.with_steps(violations.screened(placed, values), values)
        .with_columns(multiplier=emergency_multiplier(values), base_usd=base_sanction(values))
        .with_columns(enhanced_cents=exact.to_cents(pl.col("base_usd") * pl.col("multiplier")))
    )
    rows = within_daily_limit(rows, values).with_columns(reason=pl.coalesce(REASON, derivation(values)))
    return enforcement.assessed(rows).with_columns(
        section=KIND.replace_strict(SANCTION_SECTIONS),
        step_usd=exact.money(exact.to_cents(_STEP_USD)),
        base_usd=exact.money(exact.to_cents(pl.col("base_usd"))),
        over_limit_usd=exact.money(pl.col("over_limit_cents")),
        sanction_usd=exact.money(enforcement.if_outcome("imposed", pl.col("cents"))),
        tolled_usd=exact.money(enforcement.if_outcome("tolled", pl.col("cents"))),
        year=enforcement.year_assessed(pl.col("received_on")),
    )


def sanction_results(rows: pl.DataFrame) -> Results:
    unused = rows.filter(pl.col("ferc_usd").is_not_null(), ~pl.col("outcome").is_in(["imposed", "tolled"]))
    message = pl.format("Violation {} draws no sanction, so its ferc_usd is not charged. {}", "violation_id", REASON)
    return outputs.merge(
        outputs.result("sanctions", rows),
        outputs.lines(rows, "sanction", exact.cents_of(pl.col("sanction_usd"))),
        outputs.warning(unused, "ferc_amount_not_charged", message),
        ladders.assumed_order(rows),
    )
