"""Which step of its ladder a violation is on, and what that step costs (§37.2 to §37.6)."""

from functools import cache

import polars as pl

from schemas.inputs.conduct import PER_DAY_KINDS, SANCTION_SECTIONS
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues, built_in_names
from transforms.core.outputs import warning
from transforms.rules.penalties.enforcement import LIABLE
from transforms.rules.penalties.sanctions.violations import DAY, KIND, SMALL_INTERMITTENT, circumstances

# Late outage reports are counted for each unit (§37.4.1.2); everything else for each market participant [R].
COUNTED_FOR = pl.when(KIND == "late_outage_report").then("resource_id").otherwise("participant_id")


@cache
def ladder_names() -> dict[str, list[str]]:
    """The tariff values that hold each kind's steps, from the first."""
    ladders = {
        kind: sorted(name for name in built_in_names() if name.startswith(f"sanction_{kind}_step_"))
        for kind in SANCTION_SECTIONS
    }
    return {kind: steps for kind, steps in ladders.items() if steps}


def top_step() -> pl.Expr:
    tops = {kind: len(steps) for kind, steps in ladder_names().items()}
    return pl.when(SMALL_INTERMITTENT).then(1).otherwise(KIND.replace_strict(tops, default=None))


def period_opens_after(values: TariffValues) -> pl.Expr:
    """The rolling twelve months end with the violation's day, so the same date a year before is outside them [R]."""
    return DAY.dt.offset_by(pl.format("-{}mo", values.whole("sanction_history_months")))


def with_steps(violations: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Add `earlier`, `step` and `step_usd` to violations that are in order."""
    ladder = ["kind", "counted_for", "on_ladder"]
    rows = violations.with_columns(
        counted_for=COUNTED_FOR, on_ladder=LIABLE & top_step().is_not_null(), opens_after=period_opens_after(values)
    )
    expired = DAY.search_sorted(pl.col("opens_after"), side="right")
    earlier = pl.when("on_ladder").then((pl.int_range(pl.len()) - expired).over(ladder))
    return (
        rows.with_columns(earlier=earlier)
        .with_columns(step=(pl.col("earlier") + 1).clip(upper_bound=top_step()))
        .with_columns(step_usd=_step_usd(values))
    )


def assumed_order(rows: pl.DataFrame) -> Results:
    """Warn where violations of one day that are not alike take different steps, and no time says which came first."""
    time = pl.col("occurred_at")
    days = (
        rows.filter("on_ladder")
        .group_by("kind", "counted_for", DAY)
        .agg(
            listed=pl.col("violation_id").str.join(", "),
            steps=pl.col("step").n_unique(),
            unlike=pl.struct("sc_id", "resource_id", *circumstances()).n_unique() > 1,
            timed=time.drop_nulls().n_unique() == pl.len(),
        )
    )
    message = pl.format(
        "Violations {} are taken in that order, which decides their steps. Give each its occurred_at.", "listed"
    )
    return warning(days.filter("unlike", ~pl.col("timed"), pl.col("steps") > 1), "violation_order_assumed", message)


def is_per_day() -> pl.Expr:
    return KIND.is_in(PER_DAY_KINDS)


def _step_usd(values: TariffValues) -> pl.Expr:
    return pl.coalesce(
        pl.when(kind=kind, step=step).then(values.number(name))
        for kind, steps in ladder_names().items()
        for step, name in enumerate(steps, start=1)
    )
