"""Which commitment period earns a start-up cost (§11.8.2.1.1, §11.8.3.1.1, §11.8.4.1.1)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.results.recovery import REFUSAL
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import above, at_least
from transforms.core.grid import Grid
from transforms.graph import R, Word, determinant, rule, step
from transforms.rules.bcr.starts.on_off import HOVER_MINUTES, reaches
from transforms.rules.bcr.starts.refusals import (
    COST_MARKET,
    EARNED_USD,
    QUALIFIED,
    REFUSED_USD,
    USD_PER_HOUR,
    first_refusal,
    spread,
)
from transforms.rules.costs.reference import ReferenceCosts

_LO, _HI, _ON_AT, _OFF_AT, _MIDNIGHT = (pl.col(name) for name in ("lo", "hi", "on_at", "off_at", "first_slot"))
_TERMINATED = pl.col("terminated_after_minutes").is_not_null()
_REFUSAL = first_refusal(
    not_resource_specific=pl.col("barred"),
    self_committed=pl.col("self_committed"),
    rmr=pl.col("rmr"),
    testing=pl.col("testing"),
    overlaps_ifm=(pl.col("market") == "RUC") & pl.col("in_ifm"),
    continuation=pl.col("continues"),
    never_on=~_TERMINATED & (_ON_AT.is_null() | ~pl.col("reached")),
    already_on=~_TERMINATED & ~pl.col("started_today"),
    other_configuration=~pl.col("may_claim"),
    already_claimed=pl.col("claimed"),
)


@step("§11.8.2.1.1", reads=["start_up_bids"], only="configuration_commitments")
def starts(
    grid: Grid,
    market_periods: DataFrame,
    on_runs: DataFrame,
    multi_stage_commitments: DataFrame,
    real_entries: DataFrame,
    reference_costs: ReferenceCosts,
) -> DataFrame:
    """Each commitment period, with the cost of its start and, if that is not earned, the reason."""
    steps = reference_costs.start_up_costs.rename({"market": "cost_market"})
    periods = _with_configuration(grid, _with_runs(market_periods, on_runs), multi_stage_commitments, real_entries)
    periods = with_start_up_costs(start_claims(starts_at_midnight(periods)), steps)
    return (
        _less_own_start(grid, periods, multi_stage_commitments, steps)
        .with_columns(pl.col("usd") * pl.col("share"), refusal=_REFUSAL)
        .with_columns(usd_per_hour=USD_PER_HOUR)
    )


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
    return _refusal_in(grid, starts, "IFM")


@determinant("§11.8.4.1.1")
def rt_start_up_refusal(grid: Grid, starts: DataFrame) -> Word:
    """Why the RUC period's start-up cost is refused, else the RTM period's."""
    return pl.coalesce(_refusal_in(grid, starts, "RUC"), _refusal_in(grid, starts, "RTM"))


def _refusal_in(grid: Grid, starts: DataFrame, market: str) -> Word:
    return grid.lay(starts, "refusal", market=market) if starts.height else pl.lit(None, REFUSAL)


def _with_runs(periods: DataFrame, runs: DataFrame) -> DataFrame:
    """A period's start began the run that holds its first on interval. The runs are in order."""
    of_runs = (
        periods["period", "resource_day", "lo", "hi", "first_slot"]
        .join(runs, on="resource_day", maintain_order="right")
        .group_by("period")
        .agg(
            pl.col("on_at", "off_at", "started", "after_gap").filter((_ON_AT < _HI) & (_OFF_AT > _LO)).first(),
            on_at_midnight=((_ON_AT < _MIDNIGHT) & (_OFF_AT >= _MIDNIGHT)).any(),
            off_since=_OFF_AT.filter(_OFF_AT <= _LO).max(),
        )
    )
    return periods.join(of_runs, on="period", how="left", maintain_order="left")


def _with_configuration(grid: Grid, periods: DataFrame, commitments: DataFrame, entries: DataFrame) -> DataFrame:
    """A multi-stage unit's start is in the configuration that it really entered, for a period that commits that one."""
    if commitments.is_empty():
        return periods.with_columns(may_claim=True, reached=True, was_short=False)
    started_in = (
        periods["period", "resource_day", "on_at", "off_at"]
        .join(entries.filter(pl.col("from_unit").is_null()), on="resource_day")
        .filter(_OFF_AT > _LO, _HI > _ON_AT)
        .sort("lo")
        .unique("period", keep="first")
        .join(commitments.select("period", "highest_mw", to_unit="unit"), on=["period", "to_unit"])
        .group_by("period")
        .agg(pl.first("highest_before_mw", "reached_at", "to_unit"), highest_in_it_mw=pl.max("highest_mw"))
    )
    commits_it, is_single = pl.col("to_unit").is_not_null(), ~pl.col("multi_stage")
    level = (grid.of_unit("min_load_mw", "unit"), pl.col("start_up_margin_mw"))
    return (
        periods.join(started_in, on="period", how="left", maintain_order="left")
        .with_columns(
            unit=pl.when(commits_it & ~_TERMINATED).then("to_unit").otherwise("unit"),
            highest_mw=pl.coalesce("highest_in_it_mw", "highest_mw"),
            may_claim=commits_it | _TERMINATED | is_single,
        )
        .with_columns(
            reached=is_single | reaches(pl.col("highest_mw"), *level),  # §11.8.4.1.1(f)
            was_short=~reaches(pl.col("highest_before_mw"), *level) | (pl.col("reached_at") >= _MIDNIGHT),
        )
    )


@rule("§11.8.2.1.1(c), (e)", R, part_of=["starts"])
def starts_at_midnight(periods: DataFrame) -> DataFrame:
    """A period continues the day before only if the unit was on. A start counts on the day on which it turns on.

    A multi-stage unit that has yet to enter its first configuration, at PMin, is still starting. A committed unit
    with no meter data just before midnight was on. A terminated start that spans midnight counts on its first day.
    """
    follows_on = pl.col("follows_on")
    was_on = pl.col("on_at_midnight").fill_null(False) | (pl.col("after_gap") & (_ON_AT == _MIDNIGHT))
    lately = (_MIDNIGHT - _ON_AT).is_between(0, HOVER_MINUTES // calendar.MINUTES_PER_INTERVAL, closed="none")
    still_starting = (follows_on & pl.col("was_short") & lately).fill_null(False)
    return periods.with_columns(
        started_today=(pl.col("started") & ((_ON_AT >= _MIDNIGHT) | still_starting)).fill_null(False),
        continues=follows_on & ((was_on & ~still_starting) | (_TERMINATED & pl.col("terminated_before"))),
    )


@rule("§11.8.2.1.1(f), (g)", R, part_of=["starts"])
def start_claims(periods: DataFrame) -> DataFrame:
    """A start is claimed once: by the IFM, then RUC, then the RTM."""
    # A terminated start is one of its own, which the meter never shows.
    start = pl.when(_TERMINATED).then(_LO).when("reached", "may_claim").then(_ON_AT)
    return periods.with_columns(
        claimed=~pl.struct("resource_day", start=start, terminated=_TERMINATED).is_first_distinct()
    )


@rule("§30.7.9", part_of=["starts"])
def with_start_up_costs(periods: DataFrame, steps: DataFrame) -> DataFrame:
    """A start costs the last step whose down time is less than the time off; with no earlier time on, the last step."""
    start_at = pl.when(pl.col("started_today") & ~_TERMINATED).then(_ON_AT).otherwise(_LO)
    off_minutes = (start_at - pl.col("off_since")) * calendar.MINUTES_PER_INTERVAL
    share = pl.when(_TERMINATED).then((pl.col("terminated_after_minutes") / pl.col("start_minutes")).clip(0.0, 1.0))
    starts = periods.with_columns(start_at=start_at, off_minutes=off_minutes, cost_market=COST_MARKET)
    return _at_step(starts, steps).with_columns(share=share.otherwise(1.0).fill_nan(1.0))


def _at_step(starts: DataFrame, steps: DataFrame) -> DataFrame:
    down_minutes, start = pl.col("down_minutes"), ["period", "unit"]
    is_past = (down_minutes < pl.col("off_minutes")).fill_null(True)
    return (
        starts.join(steps, on=["unit", "cost_market"])
        .with_columns(last_step_minutes=down_minutes.max().over(start))
        .filter(is_past | (down_minutes == down_minutes.min().over(start)))
        .sort("period", "down_minutes")
        .unique(start, keep="last", maintain_order=True)
    )


def _less_own_start(grid: Grid, starts: DataFrame, commitments: DataFrame, steps: DataFrame) -> DataFrame:
    """A start that the coordinator made in another configuration is its own as far as that one's cost (§31.3)."""
    if commitments.is_empty():
        return starts
    usd, own_unit, on_at = pl.col("usd"), pl.col("own_unit"), pl.when(~_TERMINATED).then(_ON_AT)
    by_itself = pl.when(pl.col("self_committed") | pl.col("rmr"), on_at.is_not_null()).then("unit")
    self_scheduled = pl.when(grid.rank(own_unit) < grid.rank("unit")).then(own_unit).when(own_unit.is_not_null())
    own = pl.coalesce(by_itself.shift().forward_fill().over("resource_day", "on_at"), self_scheduled.then("unit"))
    costs = (
        starts.join(commitments.select("period", own_unit, until="hi"), on="period", maintain_order="left_right")
        .filter(pl.col("until") > on_at.fill_null(_LO))
        .unique("period", keep="first", maintain_order=True)
        .select("period", "cost_market", "off_minutes", rank=grid.rank(pl.when(~pl.col("claimed")).then(own)))
        .join(grid.units["unit", "rank"], on="rank")  # of two with one range, the more expensive counts
        .pipe(_at_step, steps)
        .group_by("period")
        .agg(own_usd=pl.when(~usd.has_nulls()).then(usd.max()), has_own=True)
    )
    return starts.join(costs, on="period", how="left", maintain_order="left").with_columns(
        usd=pl.when("has_own").then((usd - pl.col("own_usd")).clip(0.0)).otherwise(usd)
    )


_NO_INDEX = (
    "Its start at {at} needs a gas or greenhouse gas price, and there is none on or before this day. "
    "Add one to gas_prices or ghg_prices, or give a start-up bid."
)
_NO_START_TIME = "Its terminated start at {at} is prorated by start-up time. Give start_minutes in start_ups."
_NEARLY_REACHED = (
    "Its {market} start at {at} is refused: the highest reading in meter is {highest_mw} MW, within the tolerance "
    "band of PMin, {pmin_mw} MW, but not at it (§11.8.2.1.1(e)). Check that meter data, and pmin_mw."
)
_AFTER_GAP = (
    "Its start at {at} follows an interval with no meter data, which is taken as off. "
    "If the unit was already running, add that meter data."
)


@step(writes=["commitment_periods", "findings"], only="starts")
def starts_view(grid: Grid, starts: DataFrame) -> Results:
    """Each commitment period's start, and what it lacks."""
    off_minutes, highest_mw = pl.col("off_minutes"), pl.col("highest_mw")
    starts = starts.with_columns(
        grid.of_unit("config_id", "unit"),
        pmin_mw=grid.of_unit("min_load_mw", "unit"),
        period_start=calendar.start_of(_LO),
        period_end=calendar.start_of(_HI),
        started_at=pl.when("started_today").then(calendar.start_of(_ON_AT)),
        # Beyond the last step the look-back may not have seen the whole time off, so it is not reported.
        off_minutes=pl.when(off_minutes <= pl.col("last_step_minutes")).then(off_minutes),
        start_up_cost_usd=EARNED_USD,
        refused_usd=REFUSED_USD,
        refusal_reason="refusal",
        at=calendar.clock(calendar.start_of(pl.col("start_at"))),
    )
    earned, unknown_share = starts.filter(QUALIFIED), pl.col("share").is_null()
    nearly = above(highest_mw, 0) & at_least(highest_mw, pl.col("pmin_mw") - pl.col("tolerance_band_mw"))
    short = starts.filter((pl.col("refusal") == "never_on") & nearly & pl.col("usd").ne_missing(0))
    return outputs.merge(
        outputs.result("commitment_periods", starts),
        outputs.error(earned.filter(pl.col("usd").is_null() & ~unknown_share), "missing_index", pl.format(_NO_INDEX)),
        outputs.error(earned.filter(unknown_share), "missing_start_time", pl.format(_NO_START_TIME)),
        outputs.warning(short, "start_nearly_reached", outputs.filled(_NEARLY_REACHED, short.schema)),
        outputs.warning(earned.drop_nulls("caveat"), "cost_incomplete", pl.col("caveat")),
        outputs.warning(earned.filter(pl.col("after_gap") & ~_TERMINATED), "start_after_gap", pl.format(_AFTER_GAP)),
    )
