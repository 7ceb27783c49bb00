"""Master file data: what a resource is. Each row may carry days, so that it can change over time."""

from datetime import date

import polars as pl

from schemas.inputs import common
from schemas.tables.columns import Model, column
from schemas.tables.input_table import InputTable, Rule, Timing

TECHNOLOGIES = (
    "solar",
    "nuclear",
    "coal",
    "wind",
    "hydro",
    "combined_cycle",
    "steam",
    "geothermal",
    "landfill_gas",
    "combustion_turbine",
    "reciprocating",
    "biomass",
    "pumped_storage",
    "battery",
    "import",
    "load",
    "aeroderivative",
)
# These have no minimum load: they run through zero, and their costs and revenues are signed.
SIGNED_TECHNOLOGIES = ("battery", "import", "load")

_PMIN_FITS = Rule("pmin_mw", pl.col("pmin_mw") <= pl.col("pmax_mw"), "pmin_mw must not be more than pmax_mw")


class Resources(Model):
    """The resources to settle. The only table that is always needed."""

    resource_id: str = column("The resource's identifier")
    sc_id: str = common.sc_id()
    node: str = column("The pricing node, as named in lmps")
    technology: str = column("The technology, which sets the default VOM", choices=TECHNOLOGIES)
    pmin_mw: float = common.mw("Registered PMin; negative only for storage, loads and imports", signed=True)
    pmax_mw: float = common.mw("Registered PMax", signed=True)
    fuel_region: str = column("Gas price region; a resource that has one is gas-fired", optional=True)
    ghg_tonnes_per_mmbtu: float = column(
        "Emission rate, tonnes/MMBtu; a resource that has one has a greenhouse gas obligation",
        optional=True,
        ge=0,
        le=1,
    )
    vom_usd_per_mwh: float = common.usd_per_mwh("Negotiated variable operation and maintenance cost", optional=True)
    aux_usd_per_mwh: float = common.usd_per_mwh("Price of auxiliary power for a start", optional=True)
    maintenance_usd_per_start: float = common.usd("Major maintenance adder, $ a start", optional=True)
    maintenance_usd_per_hour: float = common.usd("Major maintenance adder, $ an operating hour", optional=True)
    ramp_mw_per_minute: float = column("Ramp rate, MW a minute", optional=True, gt=0, le=common.MAX_MW)
    use_limited: bool = column("Whether it is use-limited, as registered costs need (§30.4.1.2(a))", optional=True)
    pumping_usd_per_hour: float = common.usd("Pumping cost for a day with no bid, $/h (§30.5.2.3)", optional=True)
    pump_shut_down_usd: float = common.usd("Pump shut-down cost for a day with no bid, $ (§30.5.2.3)", optional=True)
    reserve_regions: str = column("Ancillary service regions that hold the resource, joined by +", optional=True)
    storage_mwh: float = column("The energy that a full battery delivers, MWh", optional=True, gt=0, le=1e9)
    round_trip_efficiency: float = column(
        "The share of its charging energy that a battery delivers, such as 0.85", optional=True, gt=0, le=1
    )
    resource_specific: bool = column(
        "Whether an import is resource-specific, and so recovers commitment costs (§30.5.2.4)", optional=True
    )
    made_up: bool = column("It is made up, as the demo's are; a home that mixes both kinds is warned", optional=True)
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class Configurations(Model):
    """The configurations of multi-stage units. The unit's row in resources describes the plant as a whole."""

    resource_id: str = common.resource_id()
    config_id: str = column("The configuration's identifier")
    pmin_mw: float = common.mw("Registered PMin of the configuration")
    pmax_mw: float = common.mw("Registered PMax of the configuration")
    startable: bool = column("Whether the unit can start straight into it", default=True)
    maintenance_usd_per_start: float = common.usd("Major maintenance adder, $ a start", optional=True)
    maintenance_usd_per_hour: float = common.usd("Major maintenance adder, $ an operating hour", optional=True)
    ramp_mw_per_minute: float = column("Ramp rate, if not the plant's, MW a minute", optional=True, gt=0)
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class OperatingPoints(Model):
    """Average heat rates (gas) or average costs (others) from PMin to PMax (§39.7.1.1.1)."""

    resource_id: str = common.resource_id()
    mw: float = common.mw("Operating point")
    avg_btu_per_kwh: float = column("Average heat rate, Btu/kWh", optional=True, ge=1_000, le=1_000_000)
    avg_usd_per_mwh: float = common.usd_per_mwh("Average fuel cost of a unit that is not gas-fired", optional=True)
    config_id: str = common.config_id()
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class StartUps(Model):
    """What a start takes, by how long the unit has been off (§30.4.1.1)."""

    resource_id: str = common.resource_id()
    down_minutes: float = column("The step applies when the unit has been off longer than this, minutes", ge=0)
    start_minutes: float = column("Start-up time, minutes", ge=0)
    fuel_mmbtu: float = column("Fuel for the start, MMBtu", optional=True, ge=0)
    aux_mwh: float = column("Auxiliary energy for the start, MWh", optional=True, ge=0)
    cost_usd: float = common.usd("Fuel cost of the start of a unit that is not gas-fired, $", optional=True)
    config_id: str = common.config_id()
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class NegotiatedBids(Model):
    """Default energy bids under the negotiated rate option (§39.7.1.3)."""

    resource_id: str = common.resource_id()
    from_mw: float = common.mw("Start of the segment", signed=True)
    to_mw: float = common.mw("End of the segment", signed=True)
    usd_per_mwh: float = common.usd_per_mwh("Price")
    config_id: str = common.config_id()
    first_day: date = common.first_day()
    last_day: date = common.last_day()


_UNIT = ("resource_id", "config_id")
_GENERATES_FROM_ZERO = Rule(
    "pmin_mw",
    (pl.col("pmin_mw") >= 0) | pl.col("technology").is_in([*SIGNED_TECHNOLOGIES, "pumped_storage"]),
    "only a battery, pumped storage, a load or an import can have a negative pmin_mw",
)
_HAS_AN_AVERAGE = Rule(
    "avg_btu_per_kwh",
    pl.col("avg_btu_per_kwh").is_not_null() | pl.col("avg_usd_per_mwh").is_not_null(),
    "give avg_btu_per_kwh for a gas-fired unit, or avg_usd_per_mwh for another",
)

TABLES = (
    InputTable("resources", Resources, Timing.DAYS, ("resource_id",), rules=(_PMIN_FITS, _GENERATES_FROM_ZERO)),
    InputTable("configurations", Configurations, Timing.DAYS, ("resource_id",), ("config_id",), rules=(_PMIN_FITS,)),
    InputTable("operating_points", OperatingPoints, Timing.DAYS, _UNIT, ("mw",), rules=(_HAS_AN_AVERAGE,)),
    InputTable("start_ups", StartUps, Timing.DAYS, _UNIT, ("down_minutes",)),
    InputTable("negotiated_bids", NegotiatedBids, Timing.DAYS, _UNIT, ("from_mw",), rules=(common.SEGMENT_RISES,)),
)
