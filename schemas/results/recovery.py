"""Bid cost recovery (§11.8)."""

import polars as pl

from schemas.results import common
from schemas.tables.columns import Money, Time, column
from schemas.tables.result_table import ResultTable
from schemas.tariff.refusals import REFUSALS

REFUSAL = pl.Enum(list(REFUSALS))
RECOVERY_MARKET = pl.Enum(["IFM", "RT"])
COSTS = tuple(f"{kind}_cost_usd" for kind in ("start_up", "min_load", "transition", "energy", "reserve", "pump"))
REVENUES = tuple(f"{kind}_revenue_usd" for kind in ("min_load", "energy", "reserve"))


class _Amounts(common.ByResource):
    market: str = column("IFM, or RT for RUC and RTM together", choices=("IFM", "RT"))
    start_up_cost_usd: float = column("Start-up cost earned")
    min_load_cost_usd: float = column("Minimum load cost, re-rates included, after any factor")
    transition_cost_usd: float = column("Transition cost earned")
    energy_cost_usd: float = column("Energy bid cost, after any factor")
    reserve_cost_usd: float = column("Bid cost of reserves and RUC capacity")
    pump_cost_usd: float = column("Pumping and pump shut-down cost")
    cost_usd: float = column("The six costs together")
    min_load_revenue_usd: float = column("Revenue of minimum load energy, after any factor")
    energy_revenue_usd: float = column("Revenue of the other energy that counts, after any factor")
    reserve_revenue_usd: float = column("Revenue of reserves, RUC capacity and flexible ramping")
    revenue_usd: float = column("The three revenues together")
    rerate_cost_usd: float = column("The part of min_load_cost_usd that re-rates added (§30.7.10.2)")
    refused_min_load_usd: float = column("Minimum load cost that was refused", optional=True)
    factor_cut_usd: float = column("How much the factors took off minimum load and energy cost less revenue")


class BcrDaily(_Amounts):
    """Each resource's costs, revenues and uplift for the day, in the IFM and in real time (§11.8.5)."""

    sc_id: str = common.sc_id()
    bid_mwh: float = column("The signed energy behind energy_cost_usd, MWh")
    uplift_usd: Money = column("Cost less revenue, if that is positive, to the cent")


class BcrIntervals(_Amounts):
    """The same for each interval, with the factors and the reason for any cost refused."""

    interval_start: Time = common.interval_start()
    committed_by: str = column("Who committed it in this market: iso, self or rmr", optional=True)
    min_load_market: str = column("Whose minimum load cost applies: IFM, also in RUC, or RTM", optional=True)
    bid_mw: float = column("The signed MW behind energy_cost_usd")
    is_on: bool = column("Whether it passed the On test (§11.8.2.1.2(e))")
    decommitted: bool = column("Whether the ISO shut it down from a day-ahead commitment (§11.8.2.1.2(c))")
    moved_lower: bool = column("Whether the ISO moved it to a lower configuration (§11.8.2.1.2(d))")
    adjustment_factor: float = column("The metered energy adjustment factor (§11.8.2.5); IFM only", optional=True)
    performance_metric: float = column("The real-time performance metric (§11.8.4.4); in the IFM only if decommitted")
    persistent_deviation: bool = column("Whether persistent deviation replaced the bid (§11.17.1)")
    on_mitigated_ramp: bool = column("Whether it was on the ramp to or from a mitigated dispatch (§11.8.4.1.5)")
    unbid_energy: bool = column("Whether some energy had no bid, and was costed at its LMP")
    refusal_reason: str = column(
        "Why minimum load cost, or all recovery, was refused", optional=True, choices=tuple(REFUSALS)
    )
    start_up_refusal_reason: str = column(
        "Why the period's start-up cost was refused", optional=True, choices=tuple(REFUSALS)
    )


class CommitmentPeriods(common.ByCoordinatorAndResource):
    """Each unbroken run of one market's commitments in a day, and its start-up cost (§11.8.2.1.1)."""

    config_id: str = common.config_id()
    market: str = column("The market", choices=("IFM", "RUC", "RTM"))
    period_start: Time = column("Start of the period")
    period_end: Time = column("End of the period")
    started_at: Time = column("When the meter shows the start, if that was on this day", optional=True)
    off_minutes: float = column("Time off before the start; null if longer than every step's down time", optional=True)
    down_minutes: float = column("The step of the start-up curve that applies")
    basis: str = column("Where the cost comes from: bid, proxy or registered")
    share: float = column("1, or the share of a terminated start that was done", optional=True)
    start_up_cost_usd: float = column("Cost earned")
    refused_usd: float = column("Cost refused", optional=True)
    refusal_reason: str = column("Why it was refused", optional=True, choices=tuple(REFUSALS))


class Transitions(common.ByCoordinatorAndResource):
    """Each move of a multi-stage unit to a higher configuration, and its cost (§11.8.2.1.7)."""

    market: str = column("The market whose commitment made the move", choices=("IFM", "RUC", "RTM"))
    transition_start: Time = column("When the higher configuration's commitment begins")
    from_config_id: str = column("The lower configuration")
    to_config_id: str = column("The higher configuration")
    basis: str = column("Where the cost comes from: bid, proxy or registered")
    transition_cost_usd: float = column("Cost earned")
    refused_usd: float = column("Cost refused", optional=True)
    refusal_reason: str = column("Why it was refused", optional=True, choices=tuple(REFUSALS))


class UpliftAllocations(common.ByCoordinator):
    """Each coordinator's share of the day's uplift (§11.8.6). Only for days with demand."""

    charge: str = column("The market and tier")
    mwh: float = column("The demand that bears it, over the hours that had uplift, MWh")
    amount_usd: Money = column("The share")


TABLES = (
    ResultTable("bcr_daily", BcrDaily, ("resource_id", "market")),
    ResultTable("bcr_intervals", BcrIntervals, (), detail=True),
    ResultTable("commitment_periods", CommitmentPeriods, ("resource_id", "market", "period_start")),
    ResultTable("transitions", Transitions, ("resource_id", "market", "transition_start")),
    ResultTable("uplift_allocations", UpliftAllocations, ("sc_id", "charge")),
)
