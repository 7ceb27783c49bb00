"""Whose each violation is, and whether it counts as one (§37.2 to §37.6)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import days_after
from schemas.inputs.conduct import ORDER_KINDS, PER_UNIT_KINDS
from schemas.tables.result_table import Results
from transforms.core import names, outputs
from transforms.core.fleet import covers
from transforms.graph import Day, Flag, Internal, R, Word, determinant, grain, ledger
from transforms.rules.penalties.enforcement import ON_APPEAL, PROCEDURE, VIOLATIONS, first_of, unknown_resources

_RESOURCE, _SC, _OWNER = pl.col("resource_id"), pl.col("sc_id"), pl.col("registered_sc_id")
_COLUMNS = (
    *("trading_day", "sc_id", "resource_id", "participant_id", "kind", "occurred_at", "received_on"),
    *("mwh", "usd_per_mwh", "system_emergency", "enhancement_approved", "manual_instruction", "small_intermittent"),
    *("excused_days", "review_sought_on", "review_decided_on", "ferc_usd", *PROCEDURE),
)


def _with_owners(violations: DataFrame, resources: DataFrame) -> DataFrame:
    registered = resources.select("resource_id", "first_day", "last_day", registered_sc_id="sc_id")
    owners = violations.select("violation_id", "resource_id", "trading_day").join(registered, on="resource_id")
    owners = owners.filter(covers()).select("violation_id", _OWNER)
    return violations.filter(status="active").join(owners, on="violation_id", how="left")


@grain("§37", key=["violation_id"], columns=_COLUMNS, across_days=True, only="violations")
def placed_violations(violations: DataFrame, resources: DataFrame) -> DataFrame:
    """Each violation, with its coordinator and its market participant."""
    placed = _with_owners(violations, resources).filter(_RESOURCE.is_null() | (pl.coalesce(_SC, _OWNER) == _OWNER))
    return placed.with_columns(
        sc_id=pl.coalesce(_SC, _OWNER), participant_id=pl.coalesce("participant_id", _SC, _OWNER)
    )


@ledger(writes=["findings"], only="violations")
def unplaced_violations(violations: DataFrame, resources: DataFrame) -> Results:
    """A violation is left out if its resource is not its coordinator's on the day."""
    rows, known = _with_owners(violations, resources), _RESOURCE.is_in(resources["resource_id"].implode())
    strangers = rows.filter(_RESOURCE.is_null(), ~_SC.is_in(resources["sc_id"].implode()))
    unregistered = "Violation {} is left out: resources has no row for {} on this day. Check the day and that row's."
    mismatch = "Violation {} is left out: it names coordinator {}, but on this day the resource is {}'s."
    stranger = "Violation {} is charged to coordinator {}, which has no resource in resources.{}"
    offer = names.suggestion(strangers["sc_id"], resources["sc_id"])
    code, name = "violation_not_placed", "violation_id"
    return outputs.merge(
        unknown_resources(rows.filter(~known), pl.format("Violation {}", name), resources),
        outputs.error(rows.filter(known, _OWNER.is_null()), code, pl.format(unregistered, name, _RESOURCE)),
        outputs.error(rows.filter(_SC != _OWNER), code, pl.format(mismatch, name, _SC, _OWNER)),
        outputs.warning(strangers, "violation_coordinator_unknown", pl.format(stranger, name, _SC, offer)),
    )


@determinant("§37.6.4", R, per=VIOLATIONS)
def information_due_on(trading_day: Day, review_sought_on: Day, review_decided_on: Day) -> Day:
    """A review by FERC that was sought by the due date stops the clock for as long as it lasts."""
    review_days = pl.when(review_sought_on <= trading_day).then((review_decided_on - review_sought_on).dt.total_days())
    return days_after(trading_day, review_days.fill_null(0))


@determinant("§37.6.4", per=VIOLATIONS)
def under_ferc_review(trading_day: Day, review_sought_on: Day, review_decided_on: Day) -> Flag:
    """FERC was asked in time to review the duty to give information, and has not yet decided."""
    return (review_sought_on <= trading_day).fill_null(False) & review_decided_on.is_null()


@determinant("§37.9.2.1", R, per=VIOLATIONS)
def violation_late_days(received_on: Day, information_due_on: Day, excused_days: Expr) -> Expr:
    """The calendar days from the due date to receipt, less those that are excused."""
    return ((received_on - information_due_on).dt.total_days() - excused_days.fill_null(0)).clip(lower_bound=0)


@determinant("§37.2.1.2, §37.3.1.2", per=VIOLATIONS)
def violation_energy_usd(mwh: Expr, usd_per_mwh: Expr) -> Expr:
    """The value of the energy that was not delivered, or of the reserve that was unavailable."""
    return mwh * usd_per_mwh


@determinant("§37.9.2", per=VIOLATIONS)
def violation_is_excused(excuse: Word, excused_days: Expr, violation_late_days: Expr) -> Flag:
    """The violation has an excuse. One that names its days holds only for that period."""
    return excuse.is_not_null() & (excused_days.is_null() | (violation_late_days == 0))


@determinant("§37.2.5", per=VIOLATIONS)
def lacks_manual_instruction(kind: Word, manual_instruction: Flag) -> Flag:
    """There is no sanction of §37.2 without a separate, non-automated dispatch instruction."""
    return kind.is_in(ORDER_KINDS) & ~manual_instruction


@determinant("§37.9", per=VIOLATIONS)
def sanction_relief(
    violation_is_excused: Flag,
    appeal: Word,
    sanction_missed_time_limit: Word,
    lacks_manual_instruction: Flag,
    under_ferc_review: Flag,
    violation_late_days: Expr,
) -> Word:
    """The first ground on which a violation, taken alone, draws no sanction."""
    return first_of(
        excused=violation_is_excused,
        waived=appeal == "waived",
        time_barred=sanction_missed_time_limit.is_not_null(),
        no_instruction=lacks_manual_instruction,
        under_review=under_ferc_review,
        on_time=violation_late_days == 0,
    )


@determinant("§37.2.1.2", R, per=VIOLATIONS)
def violation_turn(
    trading_day: Day, occurred_at: Expr, violation_late_days: Expr, violation_energy_usd: Expr
) -> Internal:
    """Violations take their steps by time. Among those of one time, the first are those on which a higher step would
    weigh most. A name decides only between violations that are otherwise alike."""
    dates = ("assessed_on", "investigated_on", "discovered_on", "received_on")
    ids = ("sc_id", "participant_id", "resource_id", "violation_id")
    return place_by(trading_day, occurred_at, *circumstances(violation_late_days, violation_energy_usd), *dates, *ids)


@determinant("§37.2.4.2, §37.4.1.2", R, per=VIOLATIONS)
def counted_violation(
    kind: Word,
    violation_id: Word,
    sanction_relief: Word,
    ferc_usd: Expr,
    enhancement_approved: Flag,
    small_intermittent: Flag,
    system_emergency: Flag,
    violation_turn: Internal,
) -> Word:
    """A unit's failures of one day to be available, or to report an outage, are counted as one violation.

    The failure that FERC ruled on stands for all of a unit's day, or else the gravest.
    """
    ruled_on_first = [sanction_relief.is_not_null(), ferc_usd.is_null(), ~enhancement_approved]
    gravest = violation_id.sort_by(*ruled_on_first, small_intermittent, ~system_emergency, violation_turn).first()
    of_the_day = gravest.over(kind, "resource_id", "trading_day")
    return pl.when(kind.is_in(PER_UNIT_KINDS)).then(of_the_day).otherwise(violation_id)


@determinant("§37.4.1.2", per=VIOLATIONS)
def late_report_count(
    trading_day: Day, kind: Word, sanction_relief: Word, counted_violation: Word, violation_turn: Internal
) -> Expr:
    """Which of its unit's late outage reports of the calendar month a violation is."""
    counts = (kind == "late_outage_report") & sanction_relief.is_null() & (counted_violation == pl.col("violation_id"))
    month = trading_day.dt.month_start()
    return pl.when(counts).then(counts.cum_sum().over("resource_id", month, order_by=violation_turn))


@determinant("§37.4.1.2, §37.8.10", per=VIOLATIONS)
def sanction_outcome(
    sanction_relief: Word, violation_id: Word, counted_violation: Word, late_report_count: Expr, appeal: Word
) -> Word:
    """A sanction that nothing removes is imposed, or tolled while FERC hears an appeal. A unit's first late outage
    report of a month is free, and its second draws a letter."""
    spared = first_of(
        same_day=violation_id != counted_violation,
        first_in_month=late_report_count == 1,
        warning_letter=late_report_count == 2,
        tolled=appeal == "pending",
    )
    return pl.coalesce(sanction_relief, spared, pl.lit("imposed"))


def circumstances(late_days: Expr, energy_usd: Expr) -> list[Expr]:
    """What tells a day's violations apart. Sorted by it, those on which a higher step would weigh most come first."""
    by_ferc = [pl.col("ferc_usd").fill_null(0.0), ~pl.col("enhancement_approved")]
    return [*by_ferc, ~pl.col("system_emergency"), -late_days, energy_usd.fill_null(0.0), ON_APPEAL]


def place_by(*order: Expr | str) -> Expr:
    """The place that each row would have if they were sorted."""
    return pl.arg_sort_by(*order, nulls_last=True).arg_sort()
