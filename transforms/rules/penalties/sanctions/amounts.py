"""The amount of each sanction: its step, the emergency enhancement, the daily limit and FERC's say (§37.2 to §37.9)."""

import polars as pl
from polars import Expr

from schemas.inputs.conduct import ORDER_KINDS, OUTAGE_KINDS, PER_DAY_KINDS
from transforms.core.exact import above, to_cents, to_the_cent, total
from transforms.graph import Flag, Internal, R, Word, charge, determinant
from transforms.rules.penalties.enforcement import ON_APPEAL, VIOLATIONS, if_outcome, is_liable, within_limit
from transforms.rules.penalties.sanctions.violations import place_by

_DAY = [pl.col("participant_id"), pl.col("trading_day")]


@determinant("§37.2.1.2, §37.3.1.2", per=VIOLATIONS)
def base_sanction_usd(
    kind: Word,
    sanction_outcome: Word,
    ladder_step_usd: Expr,
    violation_late_days: Expr,
    violation_energy_usd: Expr,
    sanction_operating_order_max_usd: Expr,
) -> Expr:
    """A violation draws its step's amount, times the days late if it runs by the day. An operating order draws the
    value of the energy not delivered if that is more, up to a maximum. An infeasible bid loses its payment."""
    return (
        pl.when(~is_liable(sanction_outcome))
        .then(0.0)
        .when(kind == "operating_order")
        .then(pl.max_horizontal(ladder_step_usd, violation_energy_usd).clip(None, sanction_operating_order_max_usd))
        .when(kind == "infeasible_bid")
        .then(violation_energy_usd.clip(lower_bound=0))
        .when(kind.is_in(PER_DAY_KINDS))
        .then(ladder_step_usd * violation_late_days)
        .otherwise(ladder_step_usd)
    )


@determinant("§37.2.5, §37.4.4", per=VIOLATIONS)
def is_enhanced(kind: Word, sanction_outcome: Word, system_emergency: Flag, small_intermittent: Flag) -> Flag:
    """A sanction of §37.2 or §37.4 is enhanced in a system emergency, but not for a small intermittent outage."""
    can_be = kind.is_in([*ORDER_KINDS, *OUTAGE_KINDS]) & ~small_intermittent
    return is_liable(sanction_outcome) & system_emergency & can_be


@determinant("§37.2.5, §37.4.4", per=VIOLATIONS)
def enhanced_sanction_usd(base_sanction_usd: Expr, is_enhanced: Flag, sanction_emergency_multiplier: Expr) -> Expr:
    """A sanction in whole cents, tripled if it is enhanced."""
    return to_the_cent(base_sanction_usd * pl.when(is_enhanced).then(sanction_emergency_multiplier).otherwise(1.0))


@determinant("§37.2.6", per=VIOLATIONS)
def under_daily_limit(kind: Word, sanction_outcome: Word) -> Flag:
    """The sanctions of §37.2 count toward a market participant's daily limit."""
    return is_liable(sanction_outcome) & kind.is_in(ORDER_KINDS)


@determinant("§37.9.1", per=VIOLATIONS)
def set_by_ferc(ferc_usd: Expr, enhancement_approved: Flag) -> Flag:
    """FERC set the sanction, or approved its enhancement."""
    return ferc_usd.is_not_null() | enhancement_approved


@determinant("§37.2.5", R, per=VIOLATIONS, only="under_daily_limit")
def withheld_enhancement_usd(
    enhanced_sanction_usd: Expr, base_sanction_usd: Expr, set_by_ferc: Flag, sanction_daily_limit_usd: Expr
) -> Expr:
    """A tripled sanction above the daily limit is not levied until FERC approves it.

    Until FERC approves a tripled sanction the plain one stands, since it is the enhancement that needs approval.
    """
    awaits_ferc = ~set_by_ferc & above(enhanced_sanction_usd, to_the_cent(sanction_daily_limit_usd))
    return pl.when(awaits_ferc).then(to_the_cent(enhanced_sanction_usd - to_the_cent(base_sanction_usd))).otherwise(0.0)


@determinant("§37.9.1", per=VIOLATIONS)
def sanction_before_limit_usd(ferc_usd: Expr, enhanced_sanction_usd: Expr, withheld_enhancement_usd: Expr) -> Expr:
    """The sanction that FERC set, or else the tariff's, less an enhancement that awaits approval."""
    return to_the_cent(pl.coalesce(ferc_usd, enhanced_sanction_usd - withheld_enhancement_usd))


@determinant("§37.2.6", R, per=VIOLATIONS, only="under_daily_limit")
def daily_limit_turn(set_by_ferc: Flag, occurred_at: Expr, sanction_before_limit_usd: Expr) -> Internal:
    """The daily limit is on what is incurred, so what FERC set or approved takes it up first. The other sanctions
    follow by time, then those that are due before those on appeal, then the smaller first."""
    names = ("sc_id", "resource_id", "violation_id")
    return place_by(~set_by_ferc, occurred_at, ON_APPEAL, sanction_before_limit_usd, *names)


@determinant("§37.2.6", per=VIOLATIONS, only="under_daily_limit")
def beyond_daily_limit_usd(
    sanction_before_limit_usd: Expr, under_daily_limit: Flag, daily_limit_turn: Internal, sanction_daily_limit_usd: Expr
) -> Expr:
    """The part of a sanction that does not fit, in its turn, under a market participant's $10,000 a day."""
    cents, limit = to_cents(sanction_before_limit_usd), to_cents(sanction_daily_limit_usd)
    return (cents - within_limit(cents, limit, [*_DAY, under_daily_limit], daily_limit_turn)) / 100


@determinant("§37.2.6", R, per=VIOLATIONS, only="under_daily_limit")
def daily_limit_cut_usd(
    beyond_daily_limit_usd: Expr,
    sanction_before_limit_usd: Expr,
    under_daily_limit: Flag,
    daily_limit_turn: Internal,
    set_by_ferc: Flag,
    occurred_at: Expr,
) -> Expr:
    """What is beyond the daily limit is not levied, unless FERC set or approved it.

    Sanctions that are level in time, appeal and amount share equally what the daily limit cuts.
    """
    level = [*_DAY, under_daily_limit, set_by_ferc, occurred_at, ON_APPEAL, sanction_before_limit_usd]
    cents, count = to_cents(beyond_daily_limit_usd).sum().over(level), pl.len().over(level)
    odd_cent = daily_limit_turn.rank(descending=True).over(level) <= cents % count
    return pl.when(set_by_ferc).then(0.0).otherwise((cents // count + odd_cent) / 100)


@determinant("§37.2.6", per=VIOLATIONS)
def assessed_sanction_usd(sanction_before_limit_usd: Expr, daily_limit_cut_usd: Expr) -> Expr:
    """A sanction, less what the daily limit cuts."""
    return to_the_cent(sanction_before_limit_usd - daily_limit_cut_usd, sanction_before_limit_usd)


@charge("§37", code=1591, per=VIOLATIONS)
def sanction_usd(sanction_outcome: Word, assessed_sanction_usd: Expr) -> Expr:
    """The sanctions that are imposed for the day's violations."""
    return total(if_outcome(sanction_outcome, "imposed", assessed_sanction_usd))
