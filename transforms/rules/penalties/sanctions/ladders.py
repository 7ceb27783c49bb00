"""Which step of its ladder a violation is on, and what that step costs (§37.2 to §37.6)."""

import polars as pl
from polars import Expr

from schemas.inputs.conduct import SANCTION_SECTIONS
from schemas.tariff.values import TariffValues, built_in_names
from transforms.graph import Day, Flag, Internal, R, Word, determinant
from transforms.rules.penalties.enforcement import VIOLATIONS, is_liable

_STEPS = sorted(name for name in built_in_names() if name.startswith("sanction_") and "_step_" in name)
_LADDERS = {kind: [name for name in _STEPS if name.startswith(f"sanction_{kind}_step_")] for kind in SANCTION_SECTIONS}


@determinant("§37.4.1.2", R, per=VIOLATIONS)
def ladder_counted_for(kind: Word, resource_id: Word, participant_id: Word) -> Word:
    """Late outage reports are counted for each unit, and all other violations for each market participant."""
    return pl.when(kind == "late_outage_report").then(resource_id).otherwise(participant_id)


@determinant("§9.3.10.3.1(b)", per=VIOLATIONS)
def top_step_count(kind: Word, small_intermittent: Flag) -> Expr:
    """The steps of a violation's ladder. A small outage of an intermittent resource goes no higher than the first."""
    tops = {kind: len(steps) for kind, steps in _LADDERS.items() if steps}
    return pl.when(small_intermittent).then(1).otherwise(kind.replace_strict(tops, default=None))


@determinant("§37.2.1.2", R, per=VIOLATIONS)
def ladder_opens_after(trading_day: Day, sanction_history_months: Expr) -> Day:
    """The rolling twelve months end with the violation's day, so the same date a year before is outside them."""
    return trading_day.dt.offset_by(pl.format("-{}mo", sanction_history_months.cast(pl.Int32)))


@determinant("§37.2.1.2", R, per=VIOLATIONS)
def earlier_violation_count(
    trading_day: Day,
    kind: Word,
    sanction_outcome: Word,
    top_step_count: Expr,
    ladder_counted_for: Word,
    ladder_opens_after: Day,
    violation_turn: Internal,
) -> Expr:
    """The earlier violations of the same kind in the rolling twelve months.

    A violation that draws no money is no step on any ladder.
    """
    on_ladder = is_liable(sanction_outcome) & top_step_count.is_not_null()
    earlier = pl.int_range(pl.len()) - trading_day.search_sorted(ladder_opens_after, side="right")
    return pl.when(on_ladder).then(earlier.over(kind, ladder_counted_for, on_ladder, order_by=violation_turn))


@determinant("§37.2.1.2", per=VIOLATIONS)
def ladder_step_count(earlier_violation_count: Expr, top_step_count: Expr) -> Expr:
    """Each earlier violation puts a sanction one step higher, up to the top of its ladder."""
    return (earlier_violation_count + 1).clip(upper_bound=top_step_count)


@determinant("§37.2 to §37.6", per=VIOLATIONS, reads=_STEPS, adds_up=False)
def ladder_step_usd(kind: Word, ladder_step_count: Expr, values: TariffValues) -> Expr:
    """The amount of a violation's step, or its amount for a day."""
    return pl.coalesce(
        pl.when(kind == of_kind, ladder_step_count == step).then(values.number(name))
        for of_kind, steps in _LADDERS.items()
        for step, name in enumerate(steps, start=1)
    )
