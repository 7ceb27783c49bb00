"""Energy bids and default energy bids, as each interval looks them up."""

from dataclasses import dataclass

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables import spans
from transforms.core.curves import Curves
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.core.grid import SLOT, Grid, begins_run_of, with_slots
from transforms.graph import Flag, Internal, R, determinant, step
from transforms.rules.costs.reference import ReferenceCosts

_SPAN = ("unit", "lo", "hi")


@dataclass(frozen=True)
class Bids:
    curves: Curves
    heads: DataFrame
    """Each curve's number, unit and span."""

    @classmethod
    def of(cls, energy_bids: DataFrame, units: DataFrame) -> "Bids":
        segments = _numbered(_of_units(energy_bids, units))
        heads = segments.filter(begins_run_of("curve"))["curve", *_SPAN]
        return cls(Curves.of(segments, heads.height), heads.hstack(units[heads["unit"], UNIT_DAY]))

    def curve(self, grid: Grid, intervals: DataFrame, unit: Internal) -> Expr:
        """In each interval, the curve of the unit's configuration if it bid one, else the plant's."""
        if self.heads["config_id"].null_count() == self.heads.height:
            return grid.lay(self.heads, "curve")
        of_plant = pl.col("config_id").is_null()
        configured = grid.place(self.heads.filter(~of_plant).drop("config_id"))
        configured = configured.filter(pl.col("unit") == intervals.select(unit).to_series().gather(configured["row"]))
        return pl.coalesce(grid.align(configured, "curve"), grid.lay(self.heads.filter(of_plant), "curve"))


@step("§11.8.2.1.5")
def ifm_bids(energy_bids: DataFrame, units: DataFrame) -> Bids:
    """The energy bids that the IFM used, after any mitigation."""
    return Bids.of(energy_bids.filter(market="IFM"), units)


@step("§11.8.4.1.5")
def rtm_bids(energy_bids: DataFrame, units: DataFrame) -> Bids:
    """The energy bids that the RTM used, after any mitigation."""
    return Bids.of(energy_bids.filter(market="RTM"), units)


@determinant("§11.8.4.1.5", R)
def rt_bid_unit(rtd_mw: Expr, ifm_mw: Expr, ifm_unit: Internal, rt_unit: Internal) -> Internal:
    """Energy above the schedule is on the real-time configuration's curve; energy given back is on the IFM's."""
    return pl.when(rtd_mw < ifm_mw).then(ifm_unit).otherwise(rt_unit)


@determinant()
def ifm_bid_curve(grid: Grid, intervals: DataFrame, ifm_bids: Bids, ifm_unit: Internal) -> Internal:
    """The interval's IFM bid."""
    return ifm_bids.curve(grid, intervals, ifm_unit)


@determinant()
def rtm_bid_curve(grid: Grid, intervals: DataFrame, rtm_bids: Bids, rt_unit: Internal) -> Internal:
    """The interval's RTM bid, for energy above the schedule."""
    return rtm_bids.curve(grid, intervals, rt_unit)


@determinant()
def rtm_buy_back_curve(
    grid: Grid,
    intervals: DataFrame,
    rtm_bids: Bids,
    ifm_unit: Internal,
    rtm_bid_curve: Internal,
    changed_configuration: Flag,
) -> Internal:
    """The interval's RTM bid, for energy below the schedule."""
    return rtm_bids.curve(grid, intervals, ifm_unit) if intervals["changed_configuration"].any() else rtm_bid_curve


@step("§39.7.1")
def ifm_default_bids(reference_costs: ReferenceCosts, units: DataFrame) -> Curves:
    """The IFM's default energy bids."""
    return _default_bids(reference_costs, "IFM", units.height)


@step("§39.7.1")
def rtm_default_bids(reference_costs: ReferenceCosts, units: DataFrame) -> Curves:
    """The RTM's default energy bids."""
    return _default_bids(reference_costs, "RTM", units.height)


@determinant("§39.7.1.2")
def on_peak(reference_costs: ReferenceCosts) -> Internal:
    """The interval is on peak, where some default energy bid depends on that."""
    by_period = (reference_costs.default_energy_bids["period"] != "all").any()
    return calendar.is_on_peak(calendar.start_of(SLOT)) if by_period else pl.lit(False)


def default_bid(unit: Internal, on_peak: Flag) -> Expr:
    """The number of a unit's default energy bid curve."""
    return unit * 2 + on_peak.cast(pl.UInt32)


def _of_units(bids: DataFrame, units: DataFrame) -> DataFrame:
    key = UNIT_DAY if bids["config_id"].null_count() < bids.height else RESOURCE_DAY
    units = units if key is UNIT_DAY else units.filter(pl.col("config_id").is_null())
    segments = with_slots(bids)[*key, "lo", "hi", "from_mw", "to_mw", "usd_per_mwh"]
    of_units = segments.join(units[*key, "unit"], on=key, nulls_equal=True, maintain_order="left")
    return of_units[*_SPAN, "from_mw", "to_mw", "usd_per_mwh"]


def _numbered(segments: DataFrame) -> DataFrame:
    """Number the curves. The segments of one curve need not share a span, and are then cut until they do."""
    segments = segments.sort(*_SPAN, "from_mw")
    if segments.select((begins_run_of(*_SPAN) & ~begins_run_of("unit") & (spans.HI.shift() > spans.LO)).any()).item():
        segments = spans.cut(segments, ["unit"]).sort(*_SPAN, "from_mw")
    return segments.with_columns(curve=begins_run_of(*_SPAN).cum_sum() - 1)


def _default_bids(costs: ReferenceCosts, market: str, unit_count: int) -> Curves:
    segments, period = costs.default_energy_bids.filter(market=market), pl.col("period")
    off_peak = segments.filter(period != "on_peak").with_columns(curve=pl.col("unit") * 2)
    on_peak = segments.filter(period != "off_peak").with_columns(curve=pl.col("unit") * 2 + 1)
    return Curves.of(pl.concat([off_peak, on_peak]).sort("curve", "from_mw"), unit_count * 2)
