"""Exceptional dispatch and supplemental revenues (§39.10)."""

from datetime import date

from schemas.results import common
from schemas.tables.columns import Time, column
from schemas.tables.result_table import ResultTable


class DispatchEnergy(common.ByDay):
    """A day's own work on exceptional dispatch: what each interval would be paid with and without the cap."""

    interval_start: Time = common.interval_start()
    sc_id: str = common.sc_id()
    resource_id: str = common.resource_id()
    dispatch_id: str = column("The dispatch")
    reason: str = column("Why it was issued")
    direction: str = column("up or down")
    mitigated: bool = column("Whether §39.10 mitigates it")
    dispatch_mw: float = column("The level instructed, MW")
    declined_mw: float = column("MW of the declined exceptional dispatch designations that cover the day")
    offered: bool = column("Whether it has an offer in a competitive solicitation, and so is not eligible")
    committed_mw: float = column("RA, RMR and accepted CPM capacity; only MW above it are eligible")
    instructed_mwh: float = column("Signed exceptional energy, MWh")
    delivered_mwh: float = column("The part of it that the meter shows, MWh")
    eligible_mwh: float = column("The part of that which is eligible for supplemental revenues, MWh")
    lmp_usd: float = column("Delivered energy at its steps' LMPs")
    bid_usd: float = column("Delivered energy at the bid", optional=True)
    default_bid_usd: float = column("Delivered energy at the default energy bid", optional=True)
    capped_uplift_usd: float = column("What is paid above the LMP once the cap is reached")
    uncapped_uplift_usd: float = column("What is paid above the LMP while it is not")
    supplemental_usd: float = column("Supplemental revenue before the cap (§39.10.5)")


class ExceptionalDispatchIntervals(DispatchEnergy):
    """Each interval under an exceptional dispatch, with what it is paid and how it counts towards the cap."""

    window_start: date = column("First day of the 30-day window")
    cap_usd: float = column("The cap; zero without a declined designation")
    reaches_cap: bool = column("Whether this is the interval in which the cap was reached")
    share_under_cap: float = column("The share of the eligible energy that fitted under the cap")
    accrued_usd: float = column("Supplemental revenue accrued")
    running_usd: float = column("The window's total after this interval")
    uplift_usd: float = column("Paid above the LMP")


class SupplementalRevenues(common.ByCoordinatorAndResource):
    """Supplemental revenue of each resource and day with an exceptional dispatch, against its cap (§39.10.4)."""

    window_start: date = column("First day of the 30-day window")
    window_end: date = column("Its last day")
    declined_mw: float = column("MW of the declined exceptional dispatch designations that cover the day")
    cap_usd_per_kw_month: float = column("The soft offer cap on the window's first day")
    cap_usd: float = column("The cap; zero without a declined designation")
    accrued_usd: float = column("Accrued on this day")
    running_usd: float = column("Accrued in the window, up to and including this day")
    cap_reached_at: Time = column("The interval of the window in which the cap was reached", optional=True)


_BY_INTERVAL = ("resource_id", "interval_start")

TABLES = (
    ResultTable("dispatch_energy", DispatchEnergy, _BY_INTERVAL, feeds_ledgers=True, published=False),
    ResultTable("exceptional_dispatch_intervals", ExceptionalDispatchIntervals, _BY_INTERVAL),
    ResultTable("supplemental_revenues", SupplementalRevenues, ("resource_id",)),
)
