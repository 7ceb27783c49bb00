"""Which commitment period earns a start-up cost (§11.8.2.1.1, §11.8.3.1.1, §11.8.4.1.1)."""

import polars as pl

from schemas import calendar
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.bcr import on_off
from transforms.bcr.commitment_costs import COST_MARKET, QUALIFIED, first_refusal
from transforms.costs.reference import ReferenceCosts
from transforms.energy.commitments import COMMITMENT_MARKETS, IS_COMMITMENT
from transforms.energy.terms import IFM_COMMITMENT, IS_BATTERY, METERED_MW, TESTING
from transforms.exact import above, at_least
from transforms.fleet import RESOURCE_DAY
from transforms.grid import SLOT, Grid, run_of, with_slots

_MARKET, _LO, _HI, _ON_AT = pl.col("market"), pl.col("lo"), pl.col("hi"), pl.col("on_at")
_TERMINATED = pl.col("terminated_after_minutes").is_not_null()


def commitment_periods(
    tables: Tables,
    grid: Grid,
    intervals: pl.DataFrame,
    meter: pl.DataFrame,
    entries: pl.DataFrame,
    costs: ReferenceCosts,
    values: TariffValues,
) -> pl.DataFrame:
    """Each period of each market, with the `usd` of its start and, if that is not earned, the `refusal`."""
    periods = pl.concat(_periods(intervals, market) for market in COMMITMENT_MARKETS)
    periods = grid.named(periods, "sc_id", "first_slot", "multi_stage", "tolerance_band_mw").with_row_index("period")
    runs = on_off.on_runs(tables, meter, periods["resource_id"].unique(), values)
    periods = _with_starts(_with_history(periods, tables), runs)
    periods = _with_claims(grid, _with_configuration(grid, periods, entries))
    return _with_costs(grid, periods, runs, costs).with_columns(refusal=_refusal())


def _periods(intervals: pl.DataFrame, market: str) -> pl.DataFrame:
    """A commitment period is an unbroken run of one market's commitments in one day."""
    commitment, unit = pl.col(f"{market.lower()}_commitment"), f"{market.lower()}_committed_unit"
    committed = intervals.select(
        "resource_day",
        SLOT,
        TESTING,
        METERED_MW,
        unit=unit,
        own_unit="rt_own_unit" if market == "RTM" else "ifm_own_unit",
        committed_by=commitment,
        in_ifm=IFM_COMMITMENT.is_not_null(),
        run=run_of(commitment.is_not_null()),
        counts=commitment.is_not_null() & ~IS_BATTERY,
    ).filter("counts")
    periods = committed.group_by("run").agg(
        pl.col("resource_day", "unit", "own_unit").first(),
        pl.col("unit").unique().alias("units"),
        pl.col("testing", "in_ifm").any(),
        lo=SLOT.min(),
        hi=SLOT.max() + 1,
        highest_mw=METERED_MW.max(),
        self_committed=(pl.col("committed_by") == "self").any(),
        rmr=(pl.col("committed_by") == "rmr").any(),
    )
    return periods.sort("run").with_columns(market=pl.lit(market))


def _with_starts(periods: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    """A period's start began the run that holds its first on interval. The IFM claims first, then RUC, then RTM [R]."""
    first_runs = (
        periods.select("period", "resource_id", "lo", "hi")
        .join(runs, on="resource_id")
        .filter(_ON_AT < _HI, pl.col("off_at") > _LO)
        .sort("on_at")
        .unique("period", keep="first")
        .select("period", "on_at", "off_at", "started", "after_gap")
    )
    started_today = (pl.col("started") & pl.col("first_slot").le(_ON_AT)).fill_null(False)
    return periods.join(first_runs, on="period", how="left", maintain_order="left").with_columns(
        started_today=started_today
    )


def _with_configuration(grid: Grid, periods: pl.DataFrame, entries: pl.DataFrame) -> pl.DataFrame:
    """A multi-stage unit's start is in the configuration that it really entered, for a period that commits that one."""
    started_in = (
        periods.select("period", "resource_day", "on_at", "off_at")
        .join(entries.filter(pl.col("from_unit").is_null()), on="resource_day")
        .filter(pl.col("off_at") > _LO, _HI > _ON_AT)
        .sort("lo")
        .unique("period", keep="first")
        .select("period", started_in="to_unit")
    )
    commits_it = pl.col("units").list.contains(pl.col("started_in")).fill_null(False)
    pmin_mw, allowance_mwh = (grid.of_unit(name, "unit") for name in ("min_load_mw", "start_up_allowance_mwh"))
    # A multi-stage unit is on only when it reaches the configuration that was committed (§11.8.4.1.1(f)).
    reached = on_off.reaches(pl.col("highest_mw"), pmin_mw, allowance_mwh) | ~pl.col("multi_stage")
    return (
        periods.join(started_in, on="period", how="left", maintain_order="left")
        .with_columns(
            unit=pl.when(commits_it & ~_TERMINATED).then("started_in").otherwise("unit"),
            may_claim=commits_it | _TERMINATED | ~pl.col("multi_stage"),
        )
        .with_columns(grid.of_unit("config_id", "unit"), pmin_mw=pmin_mw, reached=reached)
    )


def _with_claims(grid: Grid, periods: pl.DataFrame) -> pl.DataFrame:
    """A start that the coordinator made in another configuration is its own as far as that one's cost (§31.3)."""
    # A terminated start is one of its own, which the meter never shows.
    start = pl.when(_TERMINATED).then(_LO).when("reached", "may_claim").then(_ON_AT)
    by_itself = pl.when(pl.col("self_committed") | pl.col("rmr"), _ON_AT.is_not_null(), ~_TERMINATED).then("unit")
    self_scheduled = pl.when(grid.of_unit("rank", "own_unit") < grid.of_unit("rank", "unit")).then("own_unit")
    return periods.with_columns(
        claimed=~pl.struct("resource_day", start=start, terminated=_TERMINATED).is_first_distinct(),
        own_unit=pl.coalesce(by_itself.shift().forward_fill().over("resource_day", "on_at"), self_scheduled),
    ).with_columns(own_unit=pl.when("multi_stage", ~pl.col("claimed")).then("own_unit"))


def _with_history(periods: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Whether a period continues one of the day before, and whether the ISO terminated its start."""
    earlier = with_slots(tables["commitments_history"].filter(IS_COMMITMENT))
    until = earlier.select("resource_id", first_slot=_HI, committed_before=True).unique()
    terminated = (
        with_slots(tables["commitments"].filter(_TERMINATED))
        .select(*RESOURCE_DAY, "market", "terminated_after_minutes", at=_LO)
        .join(periods.select(*RESOURCE_DAY, "market", "period", "lo", "hi"), on=[*RESOURCE_DAY, "market"])
        .filter(pl.col("at").is_between(_LO, _HI, closed="left"))
        .group_by("period")
        .agg(pl.col("terminated_after_minutes").max())
    )
    return (
        periods.join(until, on=["resource_id", "first_slot"], how="left", maintain_order="left")
        .join(terminated, on="period", how="left", maintain_order="left")
        .with_columns(continues=pl.col("committed_before").fill_null(False) & pl.col("first_slot").eq(_LO))
    )


def _refusal() -> pl.Expr:
    needs_a_start = ~_TERMINATED
    reasons = {
        "self_committed": pl.col("self_committed"),
        "rmr": pl.col("rmr"),
        "testing": pl.col("testing"),
        "overlaps_ifm": (_MARKET == "RUC") & pl.col("in_ifm"),
        "continuation": pl.col("continues"),
        "never_on": needs_a_start & (_ON_AT.is_null() | ~pl.col("reached")),
        "already_on": needs_a_start & ~pl.col("started_today"),
        "other_configuration": ~pl.col("may_claim"),
        "already_claimed": pl.col("claimed"),
    }
    return first_refusal(reasons)


def _with_costs(grid: Grid, periods: pl.DataFrame, runs: pl.DataFrame, costs: ReferenceCosts) -> pl.DataFrame:
    """The last step whose down time is less than the time off; with no earlier time on, the last step (§30.7.9)."""
    start_at = pl.when(pl.col("started_today") & ~_TERMINATED).then(_ON_AT).otherwise(_LO)
    periods = periods.with_columns(start_at=start_at, cost_market=COST_MARKET)
    time_off = (
        periods.select("period", "resource_id", "start_at", "on_at")
        .join(runs.select("resource_id", "off_at"), on="resource_id")
        .filter(pl.col("off_at") <= pl.col("start_at"))
        .group_by("period")
        .agg(off_minutes=(pl.col("start_at") - pl.col("off_at")).min() * calendar.MINUTES_PER_INTERVAL)
    )
    periods = periods.join(time_off, on="period", how="left")
    steps = costs.start_up_costs.rename({"market": "cost_market"})
    twins = grid.units.select("unit", own_rank="rank")
    own = periods.select("period", "cost_market", "off_minutes", own_rank=grid.of_unit("rank", "own_unit"))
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


def _at_step(starts: pl.DataFrame, steps: pl.DataFrame) -> pl.DataFrame:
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


def start_up_results(periods: pl.DataFrame) -> Results:
    earned = periods.filter(QUALIFIED)
    at = calendar.clock(calendar.start_of(pl.col("start_at")))
    unknown_share = pl.col("share").is_null()
    highest_mw = pl.col("highest_mw")
    nearly = above(highest_mw, 0) & at_least(highest_mw, pl.col("pmin_mw") - pl.col("tolerance_band_mw"))
    shown = periods.with_columns(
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
            periods.filter(pl.col("refusal") == "never_on", nearly, pl.col("usd").ne_missing(0)),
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
