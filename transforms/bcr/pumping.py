"""Pumping and pump shut-down of pumped storage and participating load (§11.8.2.1.3, §11.8.4.1.3).

A pumping bid is the most that the unit will pay, so it is a negative cost, set against the negative revenue of the
energy that it takes [U]. Pumping with no such bid makes neither shortfall nor surplus [R].
"""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.input_table import Tables
from transforms.energy import events
from transforms.energy.bands import RTD_NET_MW
from transforms.energy.terms import (
    FMM_LMP,
    FMM_MW,
    IFM_COMMITMENT,
    IFM_LMP,
    IFM_MW,
    METERED_MW,
    RT_SELF_SCHEDULE_MW,
    RTD_LMP,
    RTD_MW,
    RTM_COMMITMENT,
    SELF_SCHEDULE_MW,
)
from transforms.exact import above, at_most, below, is_zero, priced
from transforms.fleet import RESOURCE_DAY
from transforms.grid import FIRST_OF_DAY, SLOT, Grid, previous, with_slots

AMOUNTS = [f"{market}_pump_{kind}" for market in ("ifm", "rt") for kind in ("cost", "shut_down_cost", "revenue")]


def with_pumping(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> pl.DataFrame:
    """Add `MARKET_pump_cost`, `_pump_shut_down_cost`, `_pump_revenue` and `pump_unbid`."""
    pumps = _pumps(tables, grid)
    if pumps.is_empty():
        return intervals.with_columns(*(pl.lit(0.0).alias(name) for name in AMOUNTS), pump_unbid=False)
    pumping = _with_outages(tables, grid, intervals.join(pumps, on="resource_day", maintain_order="left"))
    amounts = _with_stops(pumping).select("row", **_pumping(), **_shut_down_costs())
    return intervals.with_columns(grid.align(amounts)).with_columns(
        pl.col(AMOUNTS).fill_null(0.0), pl.col("pump_unbid").fill_null(False)
    )


def participates(tables: Tables, grid: Grid) -> pl.Expr:
    """For each interval: whether it has pump costs or a minimum load bid, which make a load a participating one."""
    bidders = pl.concat(tables[name].select(RESOURCE_DAY) for name in ("pump_bids", "min_load_bids"))
    bids = pl.struct(RESOURCE_DAY).is_in(bidders.to_struct().implode())
    registered = pl.coalesce("pumping_usd_per_hour", "pump_shut_down_usd").is_not_null()
    return pl.lit(grid.resource_days.select(bids | registered).to_series()).gather(pl.col("resource_day"))


def _pumps(tables: Tables, grid: Grid) -> pl.DataFrame:
    """Each market's costs, from the Master File where it has no bid (§30.5.2.3), and the levels before midnight."""
    pumps = grid.resource_days.filter(pl.col("technology").is_in(["pumped_storage", "load"]))
    if pumps.is_empty():
        return pumps
    market = pl.col("market")
    bids = (
        tables["pump_bids"]
        .group_by(RESOURCE_DAY)
        .agg(
            pl.col(name).filter(market == each).first().alias(f"{each.lower()}_{name}")
            for each in ("IFM", "RTM")
            for name in ("pumping_usd_per_hour", "shut_down_usd")
        )
    )
    ended = with_slots(tables["awards_history"].filter(product="energy")).group_by("resource_id", first_slot="hi")

    def of(each: str, name: str = "mw") -> pl.Expr:
        return pl.col(name).filter(market == each).first()

    before = ended.agg(
        ifm_before_mw=of("IFM"),
        rtd_before_mw=pl.coalesce(of("RTD"), of("FMM"), of("IFM")),
        self_scheduled_before=_pumps_at(pl.col("self_schedule_mw")).any(),
    )
    own = with_slots(tables["commitments_history"].filter(_by_itself(pl.col("committed_by")), market != "RUC"))
    own = own.select("resource_id", first_slot="hi", committed_before=True).unique()
    ifm_pumping = pl.coalesce("ifm_pumping_usd_per_hour", "pumping_usd_per_hour")
    ifm_shut_down = pl.coalesce("ifm_shut_down_usd", "pump_shut_down_usd")
    return (
        pumps.join(bids, on=RESOURCE_DAY, how="left")
        .join(before, on=["resource_id", "first_slot"], how="left")
        .join(own, on=["resource_id", "first_slot"], how="left")
        .select(
            "resource_day",
            ifm_pumping,
            ifm_shut_down,
            pl.col("ifm_before_mw", "rtd_before_mw").fill_null(0.0),
            pl.coalesce("rtm_pumping_usd_per_hour", ifm_pumping),
            pl.coalesce("rtm_shut_down_usd", ifm_shut_down),
            own_before=(pl.col("self_scheduled_before") | pl.col("committed_before")).fill_null(False),
        )
    )


def _with_outages(tables: Tables, grid: Grid, pumping: pl.DataFrame) -> pl.DataFrame:
    """A card limits the pump if it raises PMin above a pumping level, or leaves a generator no PMax at all [R]."""
    cards = events.near_each_day(grid, tables["outages"]).join(
        grid.resource_days.select(*RESOURCE_DAY, registered_pmax_mw="pmax_mw"), on=RESOURCE_DAY
    )
    wholly_out = at_most(pl.col("pmax_mw"), 0) & pl.col("pmin_mw").is_null() & above(pl.col("registered_pmax_mw"), 0)
    cards = cards.with_columns(limit_mw=pl.when(wholly_out).then(0.0).otherwise("pmin_mw"), began_at="lo")
    limits = (
        events.in_force(grid, cards.drop_nulls("limit_mw"), "limit_mw", "began_at")
        .sort("limit_mw", "began_at")
        .unique("row", keep="last")
    )
    return pumping.join(limits, on="row", how="left", maintain_order="left")


def _pumps_at(level_mw: pl.Expr) -> pl.Expr:
    return below(level_mw, 0)


def _by_itself(commitment: pl.Expr) -> pl.Expr:
    return commitment.is_in(["self", "rmr"]).fill_null(False)


_IFM_OWN = _by_itself(IFM_COMMITMENT) | _pumps_at(SELF_SCHEDULE_MW)
_RTM_OWN = _by_itself(RTM_COMMITMENT) | _pumps_at(RT_SELF_SCHEDULE_MW)


def _pumping() -> dict[str, pl.Expr]:
    """Real time bears the bid when it starts or stops the pump, and the revenue of every change (§11.8.4.2.1(a))."""
    ifm_bid, rtm_bid = pl.col("ifm_pumping_usd_per_hour"), pl.col("rtm_pumping_usd_per_hour")
    by_ifm = _pumps_at(IFM_MW) & ~_IFM_OWN
    ifm_mw, fmm_mw, rtd_mw = (level.clip(upper_bound=0.0) for level in (IFM_MW, FMM_MW, RTD_NET_MW))
    dispatched_by_hand = pl.coalesce("dispatch_up_mw", "dispatch_down_mw").is_not_null()
    derated = (above(rtd_mw, ifm_mw) & above(pl.col("limit_mw"), ifm_mw)).fill_null(False)
    moved = ~is_zero(fmm_mw - ifm_mw) | ~is_zero(rtd_mw - ifm_mw)
    by_rtm = moved & ~_RTM_OWN & ~dispatched_by_hand & ~derated
    switched = _pumps_at(RTD_NET_MW).cast(pl.Int8) - _pumps_at(IFM_MW).cast(pl.Int8)
    revenue = priced(fmm_mw - ifm_mw, FMM_LMP) + priced(rtd_mw - fmm_mw, RTD_LMP)
    # A load's minimum load cost is for the consumption that it gave up, so the revenue of that counts with it.
    has_cost = rtm_bid.is_not_null() | (pl.col("is_load") & pl.col("rt_min_load_counts"))
    return {
        "ifm_pump_cost": pl.when(by_ifm).then(-ifm_bid),
        "ifm_pump_revenue": pl.when(by_ifm, ifm_bid.is_not_null()).then(IFM_MW * IFM_LMP),
        "rt_pump_cost": pl.when(by_rtm).then(-rtm_bid * switched),
        "rt_pump_revenue": pl.when(by_rtm, has_cost).then(revenue),
        "pump_unbid": ~pl.col("is_load") & ((by_ifm & ifm_bid.is_null()) | (by_rtm & rtm_bid.is_null())),
    }


def _with_stops(pumping: pl.DataFrame) -> pl.DataFrame:
    """Mark the stops that earn a shut-down cost.

    The meter must have shown the pump running. None is earned if the coordinator ran the pump, if a self-commitment
    follows within an hour, or if an outage that limits the pump began in the hour up to the stop [R].
    """
    was_mw = previous(RTD_MW, pl.col("rtd_before_mw"))
    was_pumping = _pumps_at(was_mw)
    pump_run = (FIRST_OF_DAY | (_pumps_at(RTD_MW) & ~was_pumping)).cum_sum()
    metered_before_mw = pl.coalesce("previous_metered_mw", pl.when(FIRST_OF_DAY).then("rtd_before_mw"))
    really_pumped = (was_pumping & _pumps_at(metered_before_mw)).fill_null(False).cum_sum().over("pump_run") > 0
    by_outage = (above(pl.col("limit_mw"), was_mw) & (SLOT - pl.col("began_at") <= INTERVALS_PER_HOUR)).fill_null(False)
    commits_itself = (_by_itself(IFM_COMMITMENT) | _by_itself(RTM_COMMITMENT)) & ~_pumps_at(RTD_MW)
    own_follows = pl.when(commits_itself).then(SLOT).backward_fill().over("resource_day") - SLOT < INTERVALS_PER_HOUR
    was_own = previous(_IFM_OWN | _RTM_OWN, pl.col("own_before"))
    # If the RTM had already stopped the pump, that stop is the one that is paid.
    ifm_stops = _pumps_at(previous(IFM_MW, pl.col("ifm_before_mw"))) & ~_pumps_at(IFM_MW) & was_pumping & ~was_own
    since_ifm_stop = SLOT - pl.when("ifm_stops").then(SLOT).forward_fill().over("resource_day")
    return (
        pumping.with_columns(pump_run=pump_run, stops=was_pumping & ~_pumps_at(RTD_MW), ifm_stops=ifm_stops)
        .with_columns(
            stop=(pl.col("stops") | FIRST_OF_DAY).cum_sum(),
            earns=pl.col("stops") & really_pumped & ~by_outage & ~own_follows.fill_null(False),
            was_own=was_own,
            in_ifm_hour=(since_ifm_stop < INTERVALS_PER_HOUR).fill_null(False),
        )
        .with_columns(
            earned=pl.col("earns").first().over("stop"),
            by_rtm=(~pl.col("was_own") & ~pl.col("in_ifm_hour")).first().over("stop"),
        )
    )


def _shut_down_costs() -> dict[str, pl.Expr]:
    """The IFM's cost is spread over the hour after pumping; the RTM's falls where the meter shows the stop [R]."""
    stopped = pl.col("earned") & ~_pumps_at(METERED_MW) & ~_pumps_at(RTD_MW)
    first_shown = (~_pumps_at(METERED_MW)).cum_sum().over("stop") == 1
    rtm_cost = pl.col("rtm_shut_down_usd") * INTERVALS_PER_HOUR
    return {
        "ifm_pump_shut_down_cost": pl.when("in_ifm_hour", stopped, ~pl.col("by_rtm")).then("ifm_shut_down_usd"),
        "rt_pump_shut_down_cost": pl.when("by_rtm", first_shown, stopped).then(rtm_cost),
    }
