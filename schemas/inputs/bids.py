"""Bids, as the market used them."""

from datetime import date

from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Timing
from schemas.tariff import products


class EnergyBids(Model):
    """Energy bid curves, after any mitigation."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    start: Time = common.start()
    end: Time = common.end()
    from_mw: float = common.mw("Start of the segment", signed=True)
    to_mw: float = common.mw("End of the segment", signed=True)
    usd_per_mwh: float = common.usd_per_mwh("Price")
    config_id: str = common.config_id()
    at_intertie: bool = column("An import or export bid, which the net benefits test leaves out", optional=True)


class MinLoadBids(Model):
    """Daily minimum load cost bids (§30.7.10.1)."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    trading_day: date = common.trading_day()
    usd_per_hour: float = common.usd("Cost of an hour at registered PMin, $/h", signed=True)
    config_id: str = common.config_id()


class StartUpBids(Model):
    """Daily start-up cost bids (§30.7.9)."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    trading_day: date = common.trading_day()
    usd: float = common.usd("Cost of a start, $", signed=True)
    down_minutes: float = column("The step applies when the unit has been off longer than this", default=0.0, ge=0)
    start_minutes: float = column("Start-up time as bid, minutes (§30.7.8)", optional=True, ge=0)
    config_id: str = common.config_id()


class TransitionBids(Model):
    """Daily transition cost bids of multi-stage units (§30.4.1.1.5)."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    trading_day: date = common.trading_day()
    from_config_id: str = column("The lower configuration")
    to_config_id: str = column("The higher configuration")
    usd: float = common.usd("Cost of the transition, $", signed=True)


class PumpBids(Model):
    """Daily bids of pumped storage and participating load. An empty cost is taken from resources (§30.5.2.3)."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    trading_day: date = common.trading_day()
    pumping_usd_per_hour: float = common.usd("The most that it will pay for an hour of pumping, $/h", optional=True)
    shut_down_usd: float = common.usd("Pump shut-down cost, $ (§11.8.2.1.3)", optional=True)


class ReserveBids(Model):
    """Bids for ancillary services, RUC availability, imbalance reserves and reliability capacity."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    product: str = common.product(*products.BID)
    start: Time = common.start()
    end: Time = common.end()
    usd_per_mw: float = common.usd("Price, $ a MW for an hour", signed=True)


_BIDDER = ("resource_id", "market")
_UNIT = (*_BIDDER, "config_id")

TABLES = (
    InputTable("energy_bids", EnergyBids, Timing.INTERVALS, _UNIT, ("from_mw",), rules=(common.SEGMENT_RISES,)),
    InputTable("min_load_bids", MinLoadBids, Timing.DAY, _UNIT, daily=True),
    InputTable("start_up_bids", StartUpBids, Timing.DAY, _UNIT, ("down_minutes",), daily=True),
    InputTable("transition_bids", TransitionBids, Timing.DAY, (*_BIDDER, "from_config_id", "to_config_id"), daily=True),
    InputTable("pump_bids", PumpBids, Timing.DAY, _BIDDER, daily=True),
    InputTable("reserve_bids", ReserveBids, Timing.INTERVALS, (*_BIDDER, "product")),
)
