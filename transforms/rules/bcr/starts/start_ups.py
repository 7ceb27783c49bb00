"""Which commitment period earns a start-up cost (§11.8.2.1.1, §11.8.3.1.1, §11.8.4.1.1)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import above, at_least
from transforms.core.grid import Grid
from transforms.graph import R, Word, determinant, rule, step
from transforms.rules.bcr.starts.on_off import HOVER_MINUTES, reaches
from transforms.rules.bcr.starts.refusals import COST_MARKET, QUALIFIED, first_refusal, spread
from transforms.rules.costs.reference import ReferenceCosts

_MARKET, _LO, _HI, _ON_AT = pl.col("market"), pl.col("lo"), pl.col("hi"), pl.col("on_at")
_TERMINATED = pl.col("terminated_after_minutes").is_not_null()


@step("§11.8.2.1.1", reads=["start_up_bids"])
def starts(
    grid: Grid, market_periods: DataFrame, on_runs: DataFrame, real_entries: DataFrame, reference_costs: ReferenceCosts
) -> DataFrame:
    """Each commitment period, with the cost of its start and, if that is not earned, the reason."""
    periods = _with_configuration(grid, _with_starts(market_periods, on_runs), real_entries)
    periods = start_claims(grid, starts_at_midnight(periods, on_runs))
    return with_start_up_costs(grid, periods, on_runs, reference_costs).with_columns(refusal=_refusal())


@determinant("§11.8.2.1.1", only="ifm_eligible")
def ifm_start_up_cost_usd_per_hour(grid: Grid, starts: DataFrame) -> Expr:
    """The start-up cost that an IFM commitment period has earned, spread over its intervals."""
    return spread(grid, starts, "IFM")


@determinant("§11.8.3.1.1", only="rt_eligible")
def ruc_start_up_cost_usd_per_hour(grid: Grid, starts: DataFrame) -> Expr:
    """The start-up cost that a RUC commitment period has earned, spread over its intervals."""
    return spread(grid, starts, "RUC")


@determinant("§11.8.4.1.1", only="rt_eligible")
def rt_start_up_cost_usd_per_hour(grid: Grid, starts: DataFrame, ruc_start_up_cost_usd_per_hour: Expr) -> Expr:
    """The start-up cost that an RTM commitment period has earned, spread over its intervals, and RUC's."""
    return ruc_start_up_cost_usd_per_hour + spread(grid, starts, "RTM")


@determinant("§11.8.2.1.1")
def ifm_start_up_refusal(grid: Grid, starts: DataFrame) -> Word:
    """Why the IFM period's start-up cost is refused."""
    return grid.lay(starts, "refusal", market="IFM")


@determinant("§11.8.4.1.1")
def rt_start_up_refusal(grid: Grid, starts: DataFrame) -> Word:
    """Why the RUC period's start-up cost is refused, else the RTM period's."""
    return pl.coalesce(grid.lay(starts, "refusal", market="RUC"), grid.lay(starts, "refusal", market="RTM"))


def _with_starts(periods: DataFrame, runs: DataFrame) -> DataFrame:
    """A period's start began the run that holds its first on interval."""
    first_runs = (
        periods.select("period", "resource_day", "lo", "hi")
        .join(runs, on="resource_day")
        .filter(_ON_AT < _HI, pl.col("off_at") > _LO)
        .sort("on_at")
        .unique("period", keep="first")
        .select("period", "on_at", "off_at", "started", "after_gap")
    )
    return periods.join(first_runs, on="period", how="left", maintain_order="left")


def _with_configuration(grid: Grid, periods: DataFrame, entries: DataFrame) -> DataFrame:
    """A multi-stage unit's start is in the configuration that it really entered, for a period that commits that one."""
    started_in = (
        periods.select("period", "resource_day", "on_at", "off_at", "units", "highest_mws")
        .join(entries.filter(pl.col("from_unit").is_null()), on="resource_day")
        .filter(pl.col("off_at") > _LO, _HI > _ON_AT)
        .sort("lo")
        .unique("period", keep="first")
        .explode("units", "highest_mws")
        .filter(pl.col("units") == pl.col("to_unit"))
        .group_by("period")
        .agg(
            pl.col("highest_before_mw", "reached_at").first(),
            started_in=pl.col("to_unit").first(),
            highest_in_it_mw=pl.col("highest_mws").max(),
        )
    )
    commits_it = pl.col("started_in").is_not_null()
    pmin_mw = grid.of_unit("min_load_mw", "unit")
    # A multi-stage unit is on only when it reaches the configuration that was committed (§11.8.4.1.1(f)).
    reached = reaches(pl.col("highest_mw"), pmin_mw, pl.col("start_up_margin_mw")) | ~pl.col("multi_stage")
    return (
        periods.join(started_in, on="period", how="left", maintain_order="left")
        .with_columns(
            unit=pl.when(commits_it & ~_TERMINATED).then("started_in").otherwise("unit"),
            highest_mw=pl.coalesce("highest_in_it_mw", "highest_mw"),
            may_claim=commits_it | _TERMINATED | ~pl.col("multi_stage"),
        )
        .with_columns(grid.of_unit("config_id", "unit"), pmin_mw=pmin_mw, reached=reached)
    )


@rule("§11.8.2.1.1(c), (e)", R, part_of=["starts"])
def starts_at_midnight(periods: DataFrame, runs: DataFrame) -> DataFrame:
    """A period continues the day before only if the unit was on. A start counts on the day on which it turns on.

    A multi-stage unit that has yet to enter its first configuration, at PMin, is still starting. A committed unit
    with no meter data just before midnight was on. A terminated start that spans midnight counts on its first day.
    """
    midnight, follows_on = pl.col("first_slot"), pl.col("follows_on")
    on_at_midnight = periods.select("period", "resource_day", "first_slot").join(runs, on="resource_day")
    on_at_midnight = on_at_midnight.filter(midnight > _ON_AT, midnight <= pl.col("off_at"))
    was_on = pl.col("period").is_in(on_at_midnight["period"].implode()) | (pl.col("after_gap") & (midnight == _ON_AT))
    was_short = ~reaches(pl.col("highest_before_mw"), pl.col("pmin_mw"), pl.col("start_up_margin_mw"))
    was_short |= pl.col("reached_at") >= midnight
    lately = (midnight - _ON_AT).is_between(0, HOVER_MINUTES // calendar.MINUTES_PER_INTERVAL, closed="none")
    still_starting = (follows_on & was_short & lately).fill_null(False)
    return periods.with_columns(
        started_today=(pl.col("started") & ((midnight <= _ON_AT) | still_starting)).fill_null(False),
        continues=follows_on & ((was_on & ~still_starting) | (_TERMINATED & pl.col("terminated_before"))),
    )


@rule("§11.8.2.1.1(f), (g)", R, part_of=["starts"])
def start_claims(grid: Grid, periods: DataFrame) -> DataFrame:
    """A start is claimed once: by the IFM, then RUC, then the RTM."""
    # One that the coordinator made in another configuration is its own as far as that one's cost (§31.3).
    # A terminated start is one of its own, which the meter never shows.
    start = pl.when(_TERMINATED).then(_LO).when("reached", "may_claim").then(_ON_AT)
    by_itself = pl.when(pl.col("self_committed") | pl.col("rmr"), _ON_AT.is_not_null(), ~_TERMINATED).then("unit")
    terms = periods.select("period", "on_at", "terms").explode("terms").unnest("terms")
    when_on = (
        terms.filter(_HI > _ON_AT).unique("period", keep="first").select("period", own_when_on="own_unit", was_on=True)
    )
    periods = periods.join(when_on, on="period", how="left", maintain_order="left").with_columns(
        own_unit=pl.when("was_on", ~_TERMINATED).then("own_when_on").otherwise("own_unit")
    )
    below_it = pl.when(grid.rank("own_unit") < grid.rank("unit")).then("own_unit")
    self_scheduled = below_it.when(pl.col("own_unit").is_not_null()).then("unit")
    return periods.with_columns(
        claimed=~pl.struct("resource_day", start=start, terminated=_TERMINATED).is_first_distinct(),
        own_unit=pl.coalesce(by_itself.shift().forward_fill().over("resource_day", "on_at"), self_scheduled),
    ).with_columns(own_unit=pl.when("multi_stage", ~pl.col("claimed")).then("own_unit"))


def _refusal() -> pl.Expr:
    needs_a_start = ~_TERMINATED
    return first_refusal(
        not_resource_specific=pl.col("barred"),
        self_committed=pl.col("self_committed"),
        rmr=pl.col("rmr"),
        testing=pl.col("testing"),
        overlaps_ifm=(_MARKET == "RUC") & pl.col("in_ifm"),
        continuation=pl.col("continues"),
        never_on=needs_a_start & (_ON_AT.is_null() | ~pl.col("reached")),
        already_on=needs_a_start & ~pl.col("started_today"),
        other_configuration=~pl.col("may_claim"),
        already_claimed=pl.col("claimed"),
    )


@rule("§30.7.9", part_of=["starts"])
def with_start_up_costs(grid: Grid, periods: DataFrame, runs: DataFrame, costs: ReferenceCosts) -> DataFrame:
    """A start costs the last step whose down time is less than the time off; with no earlier time on, the last step."""
    start_at = pl.when(pl.col("started_today") & ~_TERMINATED).then(_ON_AT).otherwise(_LO)
    periods = periods.with_columns(start_at=start_at, cost_market=COST_MARKET)
    time_off = (
        periods.select("period", "resource_day", "start_at")
        .join(runs.select("resource_day", "off_at"), on="resource_day")
        .filter(pl.col("off_at") <= pl.col("start_at"))
        .group_by("period")
        .agg(off_minutes=(pl.col("start_at") - pl.col("off_at")).min() * calendar.MINUTES_PER_INTERVAL)
    )
    periods = periods.join(time_off, on="period", how="left")
    steps = costs.start_up_costs.rename({"market": "cost_market"})
    twins = grid.units.select("unit", own_rank="rank")
    own = periods.select("period", "cost_market", "off_minutes", own_rank=grid.rank("own_unit"))
    own = (
        _at_step(own.join(twins, on="own_rank"), steps)
        .group_by("period")
        .agg(own_usd=pl.when(~pl.col("usd").has_nulls()).then(pl.col("usd").max()))
    )
    share = pl.when(_TERMINATED).then((pl.col("terminated_after_minutes") / pl.col("start_minutes")).clip(0.0, 1.0))
    usd = pl.when(pl.col("own_unit").is_null()).then("usd").otherwise((pl.col("usd") - pl.col("own_usd")).clip(0.0))
    return (
        _at_step(periods, steps)
        .join(own, on="period", how="left", maintain_order="left")
        .with_columns(share=share.otherwise(1.0).fill_nan(1.0))
        .with_columns(usd=usd * pl.col("share"))
    )


def _at_step(starts: DataFrame, steps: DataFrame) -> DataFrame:
    down_minutes, off_minutes, start = pl.col("down_minutes"), pl.col("off_minutes"), ["period", "unit"]
    applies = (down_minutes < off_minutes).fill_null(True) | (down_minutes == down_minutes.min().over(start))
    return (
        starts.join(steps, on=["unit", "cost_market"])
        # Beyond the last step the look-back may not have seen the whole time off, so it is not reported.
        .with_columns(
            applies=applies, off_minutes=pl.when(off_minutes <= down_minutes.max().over(start)).then(off_minutes)
        )
        .filter("applies")
        .sort("period", "down_minutes")
        .unique(start, keep="last", maintain_order=True)
    )


@step(writes=["commitment_periods", "findings"])
def starts_view(starts: DataFrame) -> Results:
    """Each commitment period's start, and what it lacks."""
    earned = starts.filter(QUALIFIED)
    at = calendar.clock(calendar.start_of(pl.col("start_at")))
    unknown_share = pl.col("share").is_null()
    highest_mw = pl.col("highest_mw")
    nearly = above(highest_mw, 0) & at_least(highest_mw, pl.col("pmin_mw") - pl.col("tolerance_band_mw"))
    shown = starts.with_columns(
        period_start=calendar.start_of(_LO),
        period_end=calendar.start_of(_HI),
        started_at=pl.when("started_today").then(calendar.start_of(_ON_AT)),
        start_up_cost_usd=pl.when(QUALIFIED).then("usd").otherwise(0.0),
        refused_usd=pl.when(QUALIFIED).then(0.0).otherwise("usd"),
        refusal_reason="refusal",
    )
    return outputs.merge(
        outputs.result("commitment_periods", shown),
        outputs.error(
            earned.filter(pl.col("usd").is_null(), ~unknown_share),
            "missing_index",
            pl.format(
                "Its start at {} needs a gas or greenhouse gas price, and there is none on or before this day. "
                "Add one to gas_prices or ghg_prices, or give a start-up bid.",
                at,
            ),
        ),
        outputs.error(
            earned.filter(unknown_share),
            "missing_start_time",
            pl.format("Its terminated start at {} is prorated by start-up time. Give start_minutes in start_ups.", at),
        ),
        outputs.warning(
            starts.filter(pl.col("refusal") == "never_on", nearly, pl.col("usd").ne_missing(0)),
            "start_nearly_reached",
            pl.format(
                "Its {} start at {} is refused: the highest reading in meter is {} MW, within the tolerance band of "
                "PMin, {} MW, but not at it (§11.8.2.1.1(e)). Check that meter data, and pmin_mw.",
                "market",
                at,
                outputs.figure(highest_mw),
                outputs.figure(pl.col("pmin_mw")),
            ),
        ),
        outputs.warning(earned.drop_nulls("caveat"), "cost_incomplete", pl.col("caveat")),
        outputs.warning(
            earned.filter("after_gap", ~_TERMINATED),
            "start_after_gap",
            pl.format(
                "Its start at {} follows an interval with no meter data, which is taken as off. "
                "If the unit was already running, add that meter data.",
                at,
            ),
        ),
    )
