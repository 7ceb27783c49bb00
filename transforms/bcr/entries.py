"""Each time that a multi-stage unit really entered a configuration: by a start, or from another one.

The unit is in the configuration that the latest market committed, once its meter bears that out. It stays there, with
or without a commitment, until it enters another or the meter shows it off [R].
"""

import polars as pl

from schemas import calendar
from schemas.input_table import Tables
from schemas.tariff import TariffValues
from transforms.energy.commitments import COMMITMENT_MARKETS, IS_COMMITMENT
from transforms.energy.terms import IS_COMMITTED, ISO_OFF, METERED_MW
from transforms.exact import above, at_least
from transforms.fleet import UNIT_DAY
from transforms.grid import SLOT, Grid, begins_run_of, with_slots

_UNIT, _MW = pl.col("unit"), pl.col("mw")


def real_entries(
    tables: Tables, grid: Grid, intervals: pl.DataFrame, meter: pl.DataFrame, values: TariffValues
) -> pl.DataFrame:
    """resource_day, `to_unit`, `from_unit` (null for a start), the slot `reached_at`, and its stay `lo` to `hi`."""
    today = intervals.select(
        "resource_day", SLOT, unit=pl.when(IS_COMMITTED & ~ISO_OFF).then("rt_unit"), mw=METERED_MW
    ).filter(pl.lit(grid.resource_days["multi_stage"]).gather(pl.col("resource_day")))
    both_days = pl.concat([_day_before(tables, grid, meter), today]).sort("resource_day", "slot")
    stays = _stays(grid, grid.named(both_days, "pmin_mw"), values)
    return (
        stays.with_columns(grid.of_unit("rank", "unit"))
        .filter(_entered(grid))
        .with_columns(entry=begins_run_of("spell", "unit").cum_sum(), until=pl.col("lo").shift(-1).over("spell"))
        .group_by("entry", maintain_order=True)
        .agg(
            pl.col("resource_day", "spell", "lo", "reached_at").first(),
            to_unit=_UNIT.first(),
            hi=pl.coalesce("until", "off_at").last(),
        )
        .with_columns(from_unit=pl.col("to_unit").shift().over("spell"))
        .drop("spell")
    )


def _day_before(tables: Tables, grid: Grid, meter: pl.DataFrame) -> pl.DataFrame:
    """Where the day before has commitments and no meter data, the unit is taken to have followed them."""
    plants = grid.resource_days.filter("multi_stage").select(
        "resource_day", "resource_id", today="trading_day", trading_day=calendar.days_after(pl.col("trading_day"), -1)
    )

    def by_slot(spans: pl.DataFrame) -> pl.DataFrame:
        slots = pl.int_ranges("lo", "hi", dtype=pl.Int32)
        return spans.join(plants, on=["trading_day", "resource_id"]).with_columns(slot=slots).explode("slot")

    commitments = tables["commitments_history"].filter(IS_COMMITMENT | (pl.col("committed_by") == "iso_off"))
    units = grid.units.select(*UNIT_DAY, "unit").rename({"trading_day": "today"})
    committed = (
        by_slot(with_slots(commitments))
        .sort(pl.col("market").cast(pl.Enum(COMMITMENT_MARKETS)))
        .unique(["resource_day", "slot"], keep="last")
        .filter(IS_COMMITMENT)
        .join(units, on=["today", "resource_id", "config_id"])
        .select("resource_day", "slot", "unit")
    )
    readings = by_slot(meter).select("resource_day", "slot", "mw")
    both = committed.join(readings, on=["resource_day", "slot"], how="full", coalesce=True)
    return both.with_columns(_MW.fill_null(grid.of_unit("min_load_mw", "unit")))


def _stays(grid: Grid, rows: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The runs of one committed configuration within each `spell` of the meter showing output."""
    running = above(_MW, 0) & at_least(_MW, pl.col("pmin_mw") * values.number("shut_down_share"))
    reached = at_least(_MW, grid.of_unit("min_load_mw", "unit") - grid.of_unit("tolerance_band_mw", "unit"))
    return (
        rows.filter(running)
        .with_columns(spell=(begins_run_of("resource_day") | (SLOT.diff() != 1)).cum_sum())
        .with_columns(off_at=SLOT.max().over("spell") + 1)
        .drop_nulls("unit")
        .with_columns(stay=begins_run_of("spell", "unit").cum_sum(), reached=reached)
        .group_by("stay", maintain_order=True)
        .agg(
            pl.col("resource_day", "spell", "unit", "off_at").first(),
            lo=SLOT.min(),
            reached_at=SLOT.filter("reached").min(),
            lowest_mw=_MW.min(),
        )
    )


def _entered(grid: Grid) -> pl.Expr:
    """The meter reached its PMin and, on a move down, came under its PMax; both within the tolerance band."""
    moved_down = (pl.col("rank").shift().over("spell") > pl.col("rank")).fill_null(False)
    stayed_above = above(
        pl.col("lowest_mw"), grid.of_unit("pmax_mw", "unit") + grid.of_unit("tolerance_band_mw", "unit")
    )
    return pl.col("reached_at").is_not_null() & ~(moved_down & stayed_above)
