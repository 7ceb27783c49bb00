"""What keeps any penalty from being charged: excuses (§37.9.2), time limits (§37.10.1) and appeals (§37.8.10).

Each row has an `outcome` and a `reason`. The outcome is null while the row is still liable; the first rule that
closes it sets both.
"""

from dataclasses import dataclass

import polars as pl

from schemas.inputs.conduct import EXCUSES
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import names, outputs

OUTCOME, REASON = pl.col("outcome"), pl.col("reason")
LIABLE = OUTCOME.is_null()
ON_APPEAL = pl.col("appeal").eq_missing("pending")
_EXCUSE = pl.col("excuse")
EXCUSE_IN_WORDS = pl.format("{} ({})", _EXCUSE, _EXCUSE.replace(EXCUSES))
_DAY, _DISCOVERED_ON, _INVESTIGATED_ON = pl.col("trading_day"), pl.col("discovered_on"), pl.col("investigated_on")
# Without a date of assessment, the earliest that it can be: a penalty is barred only if the dates given prove it [R].
_ASSESSED_ON = pl.coalesce("assessed_on", pl.max_horizontal(_DAY, _DISCOVERED_ON, _INVESTIGATED_ON))


@dataclass(frozen=True)
class Bar:
    """A ground on which no penalty is charged."""

    outcome: str
    applies: pl.Expr
    reason: pl.Expr


def opened(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(outcome=pl.lit(None, pl.String), reason=pl.lit(None, pl.String))


def closed_by(rows: pl.DataFrame, *bars: Bar) -> pl.DataFrame:
    """Close each liable row by the first bar that applies to it."""
    return rows.with_columns(
        outcome=pl.coalesce(OUTCOME, *(pl.when(bar.applies).then(pl.lit(bar.outcome)) for bar in bars)),
        reason=pl.when(LIABLE)
        .then(pl.coalesce(*(pl.when(bar.applies).then(bar.reason) for bar in bars), REASON))
        .otherwise(REASON),
    )


def general_bars(values: TariffValues, wholly_excused: pl.Expr = pl.lit(True)) -> tuple[Bar, ...]:
    return (
        Bar("excused", _EXCUSE.is_not_null() & wholly_excused, pl.format("Excused: {}.", EXCUSE_IN_WORDS)),
        Bar("waived", pl.col("appeal") == "waived", pl.lit("FERC removed the penalty (§37.8.10, §37.9.1).")),
        *_time_limits(values),
    )


def assessed(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that are still liable are imposed, or tolled while FERC hears an appeal (§37.8.10)."""
    tolled = LIABLE & ON_APPEAL
    return rows.with_columns(
        outcome=pl.when(tolled).then(pl.lit("tolled")).otherwise(OUTCOME.fill_null("imposed")),
        reason=sentences(REASON, pl.when(tolled).then(pl.lit("Tolled until FERC decides the appeal (§37.8.10)."))),
    )


def if_outcome(outcome: str, amount: pl.Expr) -> pl.Expr:
    return pl.when(outcome=outcome).then(amount).otherwise(0)


def year_assessed(cured_on: pl.Expr) -> pl.Expr:
    """The year of assessment (§37.9.4); if that is not given, of the last day known of the matter [R]."""
    return pl.coalesce("assessed_on", pl.max_horizontal(_ASSESSED_ON, cured_on)).dt.year()


def within_limit(amount: pl.Expr, limit: pl.Expr, by: list[str]) -> pl.Expr:
    """What fits under a limit that the rows of a group share, when they take it up in their order."""
    taken_before = amount.cum_sum().shift(fill_value=0).over(by)
    return pl.min_horizontal(amount, (limit - taken_before).clip(lower_bound=0))


def sentences(*parts: pl.Expr) -> pl.Expr:
    return pl.concat_str(*parts, separator=" ", ignore_nulls=True)


def unknown_resources(rows: pl.DataFrame, subject: pl.Expr, resources: pl.DataFrame) -> Results:
    offer = names.suggestion(rows["resource_id"], resources["resource_id"])
    message = pl.format("{} is left out: resource {} is not in resources.{}", subject, "resource_id", offer)
    return outputs.error(rows, "penalty_resource_unknown", message)


def _time_limits(values: TariffValues) -> tuple[Bar, ...]:
    """§37.10.1. The last day of each period is still in time."""
    limits = (
        ("Investigated", _INVESTIGATED_ON, "investigation_limit_days", "d", "discovery", _DISCOVERED_ON),
        ("Assessed", _ASSESSED_ON, "assessment_years_from_discovery", "y", "discovery", _DISCOVERED_ON),
        ("Assessed", _ASSESSED_ON, "assessment_years_from_violation", "y", "the violation", _DAY),
    )
    bars = []
    for act, acted_on, name, unit, event, since in limits:
        last_day = since.dt.offset_by(pl.format("{}" + unit, values.whole(name)))
        reason = f"{act} too late after {event} on {{}}: the last day was {{}}, and it was not before {{}} (§37.10.1)."
        bars.append(Bar("time_barred", acted_on > last_day, pl.format(reason, since, last_day, acted_on)))
    return tuple(bars)
