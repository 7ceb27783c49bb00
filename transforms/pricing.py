"""Bids, default energy bids and minimum load costs, as each interval of the grid looks them up."""

from dataclasses import dataclass

import polars as pl

from schemas import calendar, spans
from schemas.inputs.common import BID_MARKETS
from transforms.costs.reference import ReferenceCosts
from transforms.curves import Curves
from transforms.energy.terms import IFM_MW, RTD_MW
from transforms.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.grid import SLOT, Grid, begins_run_of, with_slots

IFM_BID, RTM_BID = pl.col("ifm_bid_curve"), pl.col("rtm_bid_curve")
_SPAN = ("unit", "lo", "hi")


@dataclass(frozen=True)
class Pricing:
    costs: ReferenceCosts
    bids: dict[str, Curves]
    default_bids: dict[str, Curves]

    def min_load_usd_per_hour(self, market: str, unit: str) -> pl.Expr:
        """The minimum load cost that settles, at registered PMin."""
        by_unit = self.costs.min_load_costs.filter(market=market).sort("unit")["usd_per_hour"]
        return pl.lit(by_unit).gather(pl.col(unit))


def default_bid(unit: str) -> pl.Expr:
    """The number of a unit's default energy bid curve in an interval."""
    return pl.col(unit) * 2 + pl.col("on_peak").cast(pl.UInt32)


def lay_pricing(
    grid: Grid, intervals: pl.DataFrame, energy_bids: pl.DataFrame, costs: ReferenceCosts
) -> tuple[pl.DataFrame, Pricing]:
    by_period = (costs.default_energy_bids["period"] != "all").any()
    intervals = intervals.with_columns(
        on_peak=calendar.is_on_peak(calendar.start_of(SLOT)) if by_period else pl.lit(False),
        # Energy above the schedule is on the real-time configuration's curve; energy given back is on the IFM's.
        rt_bid_unit=pl.when(RTD_MW < IFM_MW).then("ifm_unit").otherwise("rt_unit"),
    )
    bids = {}
    for market, unit in zip(BID_MARKETS, ("ifm_unit", "rt_bid_unit"), strict=True):
        segments = _numbered(_of_units(energy_bids.filter(market=market), grid.units))
        heads = segments.filter(begins_run_of("curve"))
        bids[market] = Curves.of(segments, heads.height)
        intervals = intervals.with_columns(_curves(grid, heads, intervals[unit]).alias(f"{market.lower()}_bid_curve"))
    default_bids = {market: _default_bids(costs, market, grid.units.height) for market in BID_MARKETS}
    return intervals, Pricing(costs, bids, default_bids)


def _of_units(bids: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    key = UNIT_DAY if bids["config_id"].is_not_null().any() else RESOURCE_DAY
    units = units if key is UNIT_DAY else units.filter(pl.col("config_id").is_null())
    segments = with_slots(bids).select(*key, "lo", "hi", "from_mw", "to_mw", "usd_per_mwh")
    return segments.join(units.select(*key, "unit"), on=key, nulls_equal=True, maintain_order="left").drop(key)


def _numbered(segments: pl.DataFrame) -> pl.DataFrame:
    """Number the curves. The segments of one curve need not share a span, and are then cut until they do."""
    segments = segments.sort(*_SPAN, "from_mw")
    if segments.select((begins_run_of(*_SPAN) & ~begins_run_of("unit") & (spans.HI.shift() > spans.LO)).any()).item():
        segments = spans.cut(segments, ["unit"]).sort(*_SPAN, "from_mw")
    return segments.with_columns(curve=begins_run_of(*_SPAN).cum_sum() - 1)


def _curves(grid: Grid, heads: pl.DataFrame, unit: pl.Series) -> pl.Expr:
    """In each interval, the curve of the unit's configuration if it bid one, else the plant's."""
    heads = heads.select("curve", *_SPAN).hstack(grid.units.select(UNIT_DAY)[heads["unit"]])
    of_plant = pl.col("config_id").is_null()
    configured = grid.place(heads.filter(~of_plant).drop("config_id"))
    configured = configured.filter(pl.col("unit") == unit.gather(configured["row"])).drop("unit")
    return pl.coalesce(*grid.align(configured), *grid.lay(heads.filter(of_plant), curve="curve"))


def _default_bids(costs: ReferenceCosts, market: str, unit_count: int) -> Curves:
    segments, period = costs.default_energy_bids.filter(market=market), pl.col("period")
    off_peak = segments.filter(period != "on_peak").with_columns(curve=pl.col("unit") * 2)
    on_peak = segments.filter(period != "off_peak").with_columns(curve=pl.col("unit") * 2 + 1)
    return Curves.of(pl.concat([off_peak, on_peak]).sort("curve", "from_mw"), unit_count * 2)
