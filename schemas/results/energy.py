"""Energy by type, the levels behind it, and re-rates."""

import polars as pl

from schemas.inputs.common import RUN_MARKETS
from schemas.inputs.market_results import SUPPLIED_ENERGY_TYPES
from schemas.results import common
from schemas.tables.columns import Time, column
from schemas.tables.result_table import ResultTable

_ENERGY_TYPES = ("minimum_load", "self_scheduled", "bid_awarded", "derate", "exceptional", "optimal")
ENERGY_TYPE = pl.Enum([*_ENERGY_TYPES, *SUPPLIED_ENERGY_TYPES, "operational_adjustment"])
RUN_MARKET = pl.Enum(RUN_MARKETS)


class Energy(common.ByDay):
    """Energy of each interval, by market and type (§11.5.5, Appendix A). Rows of zero are left out."""

    interval_start: Time = common.interval_start()
    resource_id: str = common.resource_id()
    market: str = column("IFM is the schedule; FMM and RTD are the steps from the level before", choices=RUN_MARKETS)
    energy_type: str = column("The energy type", choices=ENERGY_TYPE.categories.to_list())
    mwh: float = column("Signed energy, MWh")


class Levels(common.ByDay):
    """The determinants of each interval in which a resource was committed, scheduled or metered other than zero."""

    interval_start: Time = common.interval_start()
    resource_id: str = common.resource_id()
    ifm_mw: float = column("Day-ahead schedule, MW")
    self_schedule_mw: float = column("Day-ahead self-schedule, or an ineligible re-rate that acts as one, MW")
    fmm_mw: float = column("FMM level, MW")
    rtd_mw: float = column("RTD level, MW")
    metered_mw: float = column("Metered level, MW")
    pmin_mw: float = column("Registered PMin of the configuration that was committed first, MW")
    ifm_config_id: str = column("That configuration", optional=True)
    rt_config_id: str = column("The configuration in real time", optional=True)
    ifm_min_load_mw: float = column("Minimum load in force day-ahead, re-rates included, MW")
    rt_min_load_mw: float = column("Minimum load in force in real time, re-rates included, MW")
    available_mw: float = column("PMax, or the lowest derate in force, MW")
    tolerance_band_mw: float = column("Tolerance band, MW")
    rerate_ramp_mw: float = column("The level that the ramp to or from a re-rate requires, MW", optional=True)
    ifm_usd_per_mwh: float = column("IFM price, $/MWh", optional=True)
    fmm_usd_per_mwh: float = column("FMM price, $/MWh", optional=True)
    rtd_usd_per_mwh: float = column("RTD price, $/MWh", optional=True)
    lap_usd_per_mwh: float = column("Hourly real-time price of a load with no real-time award, $/MWh", optional=True)


class EnergyCharges(common.ByCoordinatorAndResource):
    """The energy behind each of the four energy charges."""

    charge: str = column("The charge")
    mwh: float = column("Signed energy, MWh")
    paid_usd: float = column("Energy × price before rounding; positive is paid to the coordinator")


class Rerates(common.ByCoordinatorAndResource):
    """Each outage card with a pmin_mw, on each settled day that it touches (§9.3.3(5), §30.7.10.2)."""

    outage_id: str = column("The card")
    config_id: str = common.config_id()
    reason: str = column("The nature of work on the card")
    classification: str = column(
        "Only ambient, mechanical and environmental count",
        choices=("not_an_increase", "above_pmax", "ambient", "mechanical", "environmental", "ineligible_reason"),
    )
    registered_pmin_mw: float = column("PMin in the master file, MW")
    pmin_mw: float = column("The card's highest minimum load of the day, MW")
    known_to_ifm: bool = column("Whether it was submitted before the day-ahead market closed")
    ifm_added_cost_usd: float = column("The part of added_cost_usd in the IFM", optional=True)
    rt_added_cost_usd: float = column("The part of added_cost_usd in RUC and the RTM", optional=True)
    added_cost_usd: float = column(
        "What it added to the day's minimum load costs; where cards overlap, the highest takes it all", optional=True
    )


TABLES = (
    ResultTable("energy", Energy, (), detail=True),
    ResultTable("levels", Levels, (), detail=True),
    ResultTable("energy_charges", EnergyCharges, ("resource_id", "charge")),
    ResultTable("rerates", Rerates, ("resource_id", "outage_id", "classification", "config_id"), kept_when_held=True),
)
