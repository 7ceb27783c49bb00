"""What keeps any penalty from being charged: excuses (§37.9.2), time limits (§37.10.1) and appeals (§37.8.10)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.inputs.conduct import EXCUSES
from schemas.tables.result_table import Results
from transforms.core import names, outputs
from transforms.graph import Internal, R, Word, determinant

ERROR_DAYS, VIOLATIONS = "meter_penalty_days", "placed_violations"
"""The two grains of penalties."""
PROCEDURE = ("discovered_on", "investigated_on", "assessed_on", "excuse", "appeal")
OUTCOME, ON_APPEAL = pl.col("outcome"), pl.col("appeal").eq_missing("pending")
EXCUSE_IN_WORDS = pl.format("{} ({})", "excuse", pl.col("excuse").replace(EXCUSES))


@determinant("§37.10.1", R, per=ERROR_DAYS, name="meter_missed_time_limit")
@determinant("§37.10.1", R, per=VIOLATIONS, name="sanction_missed_time_limit")
def missed_time_limit(
    trading_day: Expr,
    discovered_on: Expr,
    investigated_on: Expr,
    assessed_on: Expr,
    investigation_limit_days: Expr,
    assessment_years_from_discovery: Expr,
    assessment_years_from_violation: Expr,
) -> Word:
    """The time limit that CAISO missed, if any: 90 days to investigate and a year to assess from discovery, and three
    years to assess from the violation. The last day of each period is still in time.

    With no date of assessment we take the earliest that it can be, so a penalty is barred only if the dates prove it.
    """
    assessed_on = pl.coalesce(assessed_on, pl.max_horizontal(trading_day, discovered_on, investigated_on))
    return pl.coalesce(
        _too_late("Investigated", investigated_on, investigation_limit_days, "d", "discovery", discovered_on),
        _too_late("Assessed", assessed_on, assessment_years_from_discovery, "y", "discovery", discovered_on),
        _too_late("Assessed", assessed_on, assessment_years_from_violation, "y", "the violation", trading_day),
    )


def _too_late(act: str, acted_on: Expr, limit: Expr, unit: str, event: str, since: Expr) -> Expr:
    last_day = since.dt.offset_by(pl.format("{}" + unit, limit.cast(pl.Int32)))
    reason = f"{act} too late after {event} on {{}}: the last day was {{}}, and it was not before {{}} (§37.10.1)."
    return pl.when(acted_on > last_day).then(pl.format(reason, since, last_day, acted_on))


@determinant("§37.9.4", R, per=ERROR_DAYS, name="meter_penalty_year")
@determinant("§37.9.4", R, per=VIOLATIONS, name="sanction_year")
def year_assessed(
    trading_day: Expr, discovered_on: Expr, investigated_on: Expr, assessed_on: Expr, received_on: Expr
) -> Internal:
    """A penalty belongs to the year in which it is assessed.

    A penalty with no date of assessment belongs to the year of the last day known of the matter.
    """
    last_known = pl.max_horizontal(trading_day, discovered_on, investigated_on, received_on)
    return pl.coalesce(assessed_on, last_known).dt.year()


def first_of(**grounds: Expr) -> Expr:
    """The name of the first ground that applies."""
    return pl.coalesce(pl.when(applies).then(pl.lit(name)) for name, applies in grounds.items())


def is_liable(outcome: Expr) -> Expr:
    return outcome.is_in(["imposed", "tolled"])


def if_outcome(outcome: Expr, wanted: str, usd: Expr) -> Expr:
    return pl.when(outcome == wanted).then(usd).otherwise(0.0)


def within_limit(amount: Expr, limit: Expr, by: list[Expr], turn: Expr | None = None) -> Expr:
    """What fits under a limit that the rows of a group share, when they take it up in turn."""
    taken_before = amount.cum_sum().shift(fill_value=0).over(by, order_by=turn)
    return pl.min_horizontal(amount, (limit - taken_before).clip(lower_bound=0))


def sentences(*parts: Expr) -> Expr:
    return pl.concat_str(*parts, separator=" ", ignore_nulls=True)


def reason(derivation: Expr, **of_outcomes: Expr) -> Expr:
    """For a view's `outcome`: why nothing is charged, or else how the amount came about."""
    of_outcomes["excused"] = pl.format("Excused: {}.", EXCUSE_IN_WORDS)
    of_outcomes["waived"] = pl.lit("FERC removed the penalty (§37.8.10, §37.9.1).")
    why = pl.coalesce(*(pl.when(outcome=name).then(text) for name, text in of_outcomes.items()), derivation)
    return sentences(why, pl.when(outcome="tolled").then(pl.lit("Tolled until FERC decides the appeal (§37.8.10).")))


def unknown_resources(rows: DataFrame, subject: Expr, resources: DataFrame) -> Results:
    offer = names.suggestion(rows["resource_id"], resources["resource_id"])
    message = pl.format("{} is left out: resource {} is not in resources.{}", subject, "resource_id", offer)
    return outputs.error(rows, "penalty_resource_unknown", message)
