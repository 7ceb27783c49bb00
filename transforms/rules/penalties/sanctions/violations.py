"""Whose each violation is, and whether it counts as one (§37.2 to §37.6)."""

import polars as pl

from schemas.calendar import days_after
from schemas.inputs.conduct import ORDER_KINDS, PER_UNIT_KINDS
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import names, outputs
from transforms.core.fleet import covers
from transforms.rules.penalties import enforcement
from transforms.rules.penalties.enforcement import LIABLE, Bar

KIND, DAY = pl.col("kind"), pl.col("trading_day")
# A small intermittent resource's late report is subject to the letter and the first step alone (§9.3.10.3.1(b)).
SMALL_INTERMITTENT = pl.col("small_intermittent")
_SOUGHT_ON, _DECIDED_ON = pl.col("review_sought_on"), pl.col("review_decided_on")
_SOUGHT_IN_TIME = _SOUGHT_ON <= DAY


def attributed(violations: pl.DataFrame, resources: pl.DataFrame) -> tuple[pl.DataFrame, Results]:
    """The violations with their coordinator and participant, and findings for those that cannot be placed."""
    registered = resources.select("resource_id", "first_day", "last_day", registered_sc_id="sc_id")
    owners = violations.select("violation_id", "resource_id", "trading_day").join(registered, on="resource_id")
    rows = violations.join(
        owners.filter(covers()).select("violation_id", "registered_sc_id"), on="violation_id", how="left"
    )
    resource, sc, owner = pl.col("resource_id"), pl.col("sc_id"), pl.col("registered_sc_id")
    known = resource.is_in(resources["resource_id"].implode())
    strangers = rows.filter(resource.is_null(), ~sc.is_in(resources["sc_id"].implode()))
    unregistered = "Violation {} is left out: resources has no row for {} on this day. Check the day and that row's."
    mismatch = "Violation {} is left out: it names coordinator {}, but on this day the resource is {}'s."
    stranger = "Violation {} is charged to coordinator {}, which has no resource in resources.{}"
    offer = names.suggestion(strangers["sc_id"], resources["sc_id"])
    findings = outputs.merge(
        enforcement.unknown_resources(rows.filter(~known), pl.format("Violation {}", "violation_id"), resources),
        outputs.error(
            rows.filter(known, owner.is_null()),
            "violation_not_placed",
            pl.format(unregistered, "violation_id", resource),
        ),
        outputs.error(rows.filter(sc != owner), "violation_not_placed", pl.format(mismatch, "violation_id", sc, owner)),
        outputs.warning(strangers, "violation_coordinator_unknown", pl.format(stranger, "violation_id", sc, offer)),
    )
    placed = rows.filter(resource.is_null() | (pl.coalesce(sc, owner) == owner))
    return placed.with_columns(
        sc_id=pl.coalesce(sc, owner), participant_id=pl.coalesce("participant_id", sc, owner)
    ), findings


def due_on() -> pl.Expr:
    """A review by FERC that was sought by the due date stops the clock for as long as it lasts (§37.6.4) [R]."""
    review_days = pl.when(_SOUGHT_IN_TIME).then((_DECIDED_ON - _SOUGHT_ON).dt.total_days())
    return days_after(DAY, review_days.fill_null(0))


def days_late() -> pl.Expr:
    """Calendar days from the due date to receipt [R], less those excused (§37.9.2.1)."""
    return ((pl.col("received_on") - due_on()).dt.total_days() - pl.col("excused_days").fill_null(0)).clip(
        lower_bound=0
    )


def screened(violations: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The violations in order, those that draw no money closed. A closed one is no step on any ladder [R]."""
    rows = violations.with_columns(days_late=days_late(), energy_usd=pl.col("mwh") * pl.col("usd_per_mwh"))
    rows = enforcement.opened(rows.sort(_in_order(), nulls_last=True))
    # An excuse that names its days holds only "for the period" (§37.9.2.1).
    wholly_excused = pl.col("excused_days").is_null() | (pl.col("days_late") == 0)
    rows = enforcement.closed_by(rows, *enforcement.general_bars(values, wholly_excused), *_not_violations())
    return _monthly_allowance(_one_a_day(rows))


def circumstances() -> list[pl.Expr]:
    """What tells a day's violations apart. Sorted by it, those on which a higher step would weigh most come first."""
    return [
        pl.col("ferc_usd").fill_null(0.0),
        ~pl.col("enhancement_approved"),
        ~pl.col("system_emergency"),
        -pl.col("days_late"),
        pl.col("energy_usd").fill_null(0.0),
        pl.col("appeal").eq_missing("pending"),
    ]


def _in_order() -> list[pl.Expr | str]:
    """By time, and then by circumstances [R]. A name decides only between violations that are otherwise alike."""
    dates = ("assessed_on", "investigated_on", "discovered_on", "received_on")
    return [DAY, "occurred_at", *circumstances(), *dates, "sc_id", "participant_id", "resource_id", "violation_id"]


def _not_violations() -> tuple[Bar, ...]:
    in_time = "No day to charge: due on {}, received on {}, with {} excused."
    return (
        Bar(
            "no_instruction",
            KIND.is_in(ORDER_KINDS) & ~pl.col("manual_instruction"),
            pl.lit("No penalty without a separate, non-automated dispatch instruction (§37.2.5)."),
        ),
        Bar(
            "under_review",
            _SOUGHT_IN_TIME & _DECIDED_ON.is_null(),
            pl.format(
                "The time to respond is tolled: FERC has been reviewing the duty since {} (§37.6.4).", _SOUGHT_ON
            ),
        ),
        Bar(
            "on_time",
            pl.col("days_late") == 0,
            pl.format(in_time, due_on(), "received_on", pl.col("excused_days").fill_null(0)),
        ),
    )


def _one_a_day(rows: pl.DataFrame) -> pl.DataFrame:
    """A unit's failures of one day are one violation (§37.2.4.2, §37.4.1.2).

    The one that FERC ruled on stands for them all, or else the gravest [R].
    """
    before_ferc = [pl.col("ferc_usd").is_null(), ~pl.col("enhancement_approved")]
    gravest_first = [~LIABLE, *before_ferc, SMALL_INTERMITTENT, ~pl.col("system_emergency")]
    gravest = pl.col("violation_id").sort_by(gravest_first, maintain_order=True).first()
    counted_id = pl.col("counted_id")
    return enforcement.closed_by(
        rows.with_columns(counted_id=gravest.over("kind", "resource_id", "trading_day")),
        Bar(
            "same_day",
            KIND.is_in(PER_UNIT_KINDS) & (pl.col("violation_id") != counted_id),
            pl.format("A unit's failures of one day are a single violation, counted as {}.", counted_id),
        ),
    )


def _monthly_allowance(rows: pl.DataFrame) -> pl.DataFrame:
    """A unit's first late outage report of a calendar month is free, and its second draws a letter (§37.4.1.2)."""
    failure = LIABLE & (KIND == "late_outage_report")
    in_month = pl.col("in_month")
    return enforcement.closed_by(
        rows.with_columns(in_month=pl.when(failure).then(failure.cum_sum().over("resource_id", DAY.dt.month_start()))),
        Bar("first_in_month", in_month == 1, pl.lit("The unit's first failure of the month is not a violation.")),
        Bar("warning_letter", in_month == 2, pl.lit("The unit's first violation of the month draws a warning letter.")),
    )
