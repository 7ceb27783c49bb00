"""Transition costs of multi-stage units (§11.8.2.1.7, §11.8.3.1.4, §11.8.4.1.7)."""

import polars as pl

from schemas import calendar
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.results.recovery import REFUSAL
from transforms import outputs
from transforms.bcr.commitment_costs import COST_MARKET, QUALIFIED, first_refusal
from transforms.costs.reference import ReferenceCosts
from transforms.energy.commitments import COMMITMENT_MARKETS, IS_COMMITMENT
from transforms.energy.terms import ISO_OFF, METERED_MW, TESTING, TOLERANCE_BAND_MW
from transforms.exact import at_least
from transforms.fleet import UNIT_DAY
from transforms.grid import SLOT, Grid, previous, run_of, with_slots

_MARKET, _LO, _HI = pl.col("market"), pl.col("lo"), pl.col("hi")


def transitions(tables: Tables, grid: Grid, intervals: pl.DataFrame, costs: ReferenceCosts) -> pl.DataFrame:
    """Each move to a higher configuration, with its `usd` and the period `lo` to `hi` that it is spread over.

    A market sees the unit in the configuration that it, or else an earlier market, committed. The move belongs to the
    market whose commitment made it, and is paid once, to the earliest market [R].
    """
    intervals = intervals.filter(grid.of_unit("multi_stage"))
    stays = [_stays(tables, grid, intervals, count) for count in range(1, len(COMMITMENT_MARKETS) + 1)]
    entries = pl.concat(stays).drop_nulls("committed_by").with_columns(refusal=_refusal(grid)).with_row_index("entry")
    again = pl.when(pl.col("entry").is_in(_already_paid(entries, stays[-1]).implode()))
    moves = entries.with_columns(
        refusal=pl.coalesce("refusal", again.then(pl.lit("already_claimed", REFUSAL))),
        cost_market=COST_MARKET,
    )
    priced = costs.transition_costs.rename({"market": "cost_market"})
    return grid.named(moves.join(priced, on=["from_unit", "to_unit", "cost_market"]), "sc_id")


def _already_paid(entries: pl.DataFrame, real_stays: pl.DataFrame) -> pl.Series:
    """Each time that the unit really entered a configuration is paid once: as a start in it, or as the first move."""
    upward = (pl.col("from_unit") < pl.col("to_unit")).fill_null(True)
    return (
        entries.filter(QUALIFIED, upward)
        .join(real_stays.select("to_unit", real_lo="lo", real_hi="hi"), on="to_unit")
        .filter(pl.col("real_lo") < _HI, pl.col("real_hi") > _LO)
        .sort("order", "lo", "real_lo")
        .unique("entry", keep="first", maintain_order=True)
        .filter(~pl.struct("to_unit", "real_lo").is_first_distinct())["entry"]
    )


def _stays(tables: Tables, grid: Grid, intervals: pl.DataFrame, market_count: int) -> pl.DataFrame:
    """The times in one configuration, as the last of the first `market_count` markets saw them."""
    markets = COMMITMENT_MARKETS[:market_count]
    market = markets[-1]
    seen = pl.coalesce(f"{each.lower()}_committed_unit" for each in reversed(markets))
    if market == "RTM":
        seen = pl.when(~ISO_OFF).then(seen)
    commitment = pl.col(f"{market.lower()}_commitment")
    stays = intervals.select(
        "resource_day",
        SLOT,
        METERED_MW,
        TESTING,
        TOLERANCE_BAND_MW,
        committed_by=commitment,
        to_unit=seen,
        from_unit=previous(seen, _unit_before_midnight(tables, grid)),
        run=run_of(seen),
    )
    return (
        stays.group_by("run", maintain_order=True)
        .agg(
            pl.col("resource_day", "from_unit", "to_unit", "committed_by", "testing", "tolerance_band_mw").first(),
            lo=SLOT.min(),
            hi=SLOT.max() + 1,
            own_hi=SLOT.filter(pl.col("committed_by").is_null().cum_sum() == 0).max() + 1,
            highest_mw=METERED_MW.max(),
        )
        .with_columns(market=pl.lit(market), order=market_count)
    )


def _unit_before_midnight(tables: Tables, grid: Grid) -> pl.Expr:
    """Every market of a day starts from the configuration in which the day before really ended."""
    ended = with_slots(tables["commitments_history"].filter(IS_COMMITMENT | (pl.col("committed_by") == "iso_off")))
    ended = ended.sort(_MARKET.cast(pl.Enum(COMMITMENT_MARKETS))).unique(["resource_id", "hi"], keep="last")
    ended = ended.filter(IS_COMMITMENT).select("resource_id", "config_id", first_slot="hi")
    units = grid.units.select(*UNIT_DAY, "unit")
    before = (
        grid.resource_days.select("trading_day", "resource_id", "first_slot")
        .join(ended, on=["resource_id", "first_slot"], how="left", maintain_order="left")
        .join(units, on=UNIT_DAY, how="left", maintain_order="left")
    )
    return pl.lit(before["unit"]).gather(pl.col("resource_day"))


def _refusal(grid: Grid) -> pl.Expr:
    """The ISO must have committed it, and the meter must reach the new PMin within the tolerance band."""
    reached = at_least(pl.col("highest_mw"), grid.of_unit("min_load_mw", "to_unit") - TOLERANCE_BAND_MW)
    reasons = {
        "self_committed": pl.col("committed_by") == "self",
        "rmr": pl.col("committed_by") == "rmr",
        "testing": TESTING,
        "never_on": ~reached,
    }
    return first_refusal(reasons)


def transition_results(grid: Grid, moves: pl.DataFrame) -> Results:
    shown = moves.with_columns(
        from_config_id=grid.of_unit("config_id", "from_unit"),
        to_config_id=grid.of_unit("config_id", "to_unit"),
        transition_start=calendar.start_of(_LO),
        transition_cost_usd=pl.when(QUALIFIED).then("usd").otherwise(0.0),
        refused_usd=pl.when(QUALIFIED).then(0.0).otherwise("usd"),
        refusal_reason="refusal",
    )
    earned = shown.filter(QUALIFIED)
    unpriced = pl.format(
        "Its transition at {} needs a gas or greenhouse gas price, and there is none on or before this day. "
        "Add one to gas_prices or ghg_prices, or give a transition bid.",
        calendar.clock(pl.col("transition_start")),
    )
    return outputs.merge(
        outputs.result("transitions", shown),
        outputs.error(earned.filter(pl.col("usd").is_null()), "missing_index", unpriced),
        outputs.warning(earned.drop_nulls("caveat"), "cost_incomplete", pl.col("caveat")),
    )
