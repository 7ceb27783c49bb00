"""Price indices and reference costs. A price or cost is null where it needs an index and there is none."""

from datetime import date
from typing import Any

from schemas.inputs.common import BID_MARKETS
from schemas.inputs.cost_options import COST_KINDS, DEB_OPTIONS
from schemas.results import common
from schemas.tables.columns import column
from schemas.tables.result_table import ResultTable


def _market() -> Any:
    return column("The market; RUC uses the costs of the IFM", choices=BID_MARKETS)


def _maybe(description: str) -> Any:
    return column(description, optional=True)


class PriceIndices(common.ByDay):
    """The gas and greenhouse gas prices behind each day's reference costs, and where each came from."""

    kind: str = column(
        "The index; a projected one limits registered costs", choices=("gas", "ghg", "projected_gas", "projected_ghg")
    )
    market: str = column("The market; null for a projected price", choices=BID_MARKETS, optional=True)
    fuel_region: str = _maybe("The gas price region")
    usd_per_mmbtu: float = _maybe("Delivered gas price for commitment costs, $/MMBtu")
    deb_usd_per_mmbtu: float = _maybe("Delivered gas price for default energy bids, $/MMBtu")
    commodity_usd_per_mmbtu: float = _maybe("From quotes or futures: the price at the hub, before any scalar, $/MMBtu")
    transport_usd_per_mmbtu: float = _maybe("From quotes or futures: transport from the hub, $/MMBtu")
    usd_per_tonne: float = _maybe("Allowance price, $/tonne")
    source_day: date = _maybe("The day whose index was used; for a projection, the first day of the month averaged")
    basis: str = column("What it was made from", choices=("given", "quotes", "futures", "indices"), optional=True)


class DefaultEnergyBids(common.ByResource):
    """Default energy bids (§39.7.1), one row for each segment."""

    config_id: str = common.config_id()
    market: str = _market()
    period: str = column("The hours; only the LMP option tells them apart", choices=("all", "on_peak", "off_peak"))
    from_mw: float = column("Start of the segment, MW")
    to_mw: float = column("End of the segment, MW")
    usd_per_mwh: float = _maybe("Price, $/MWh; null if it needs an index and there is none")
    method: str = column("The option that set the price", choices=(*DEB_OPTIONS, "temporary", "rmr", "iso"))
    incremental_btu_per_kwh: float = _maybe("Variable cost of a gas-fired unit: the heat rate, once limited, Btu/kWh")
    fuel_usd_per_mmbtu: float = _maybe("Variable cost of a gas-fired unit: gas and carbon, $/MMBtu")
    incremental_usd_per_mwh: float = _maybe("Variable cost: fuel, carbon and GMC, at least the segment before's, $/MWh")
    vom_usd_per_mwh: float = _maybe("Variable cost and storage: operation and maintenance, $/MWh")
    bid_adder_usd_per_mwh: float = _maybe("The bid adder of a frequently mitigated unit, $/MWh")
    charging_usd_per_mwh: float = _maybe("Storage: mean IFM price of the cheapest run of hours that fills it, $/MWh")
    opportunity_usd_per_mwh: float = _maybe(
        "Storage: lowest IFM price in the most expensive run that empties it, $/MWh"
    )


class _CommitmentCost(common.ByResource):
    config_id: str = _maybe("The configuration of a multi-stage unit; of a transition, the lower one")
    to_config_id: str = _maybe("The higher configuration of a transition")
    market: str = _market()
    kind: str = column("A start, an hour at registered PMin, or a transition", choices=COST_KINDS)
    down_minutes: float = _maybe("A start-up step applies after longer off than this, minutes")
    start_minutes: float = _maybe("Start-up time, minutes")


class ProxyCosts(_CommitmentCost):
    """Proxy commitment costs (§30.4.1.1). The components of a start-up or minimum load cost add up to it."""

    proxy_usd: float = _maybe("The proxy cost, $; null if it needs an index and there is none")
    fuel_mmbtu: float = _maybe("Gas burnt, MMBtu")
    fuel_usd: float = _maybe("Gas, or the given fuel cost of another unit, $")
    ghg_usd: float = _maybe("Greenhouse gas allowances of a gas-fired unit, $")
    aux_usd: float = _maybe("Auxiliary power for a start, $")
    vom_usd: float = _maybe("Operation and maintenance at minimum load, $")
    gmc_usd: float = _maybe("Grid management charges, with the bid segment fee, $")
    maintenance_usd: float = _maybe("Major maintenance adder, $")
    from_start_up_usd: float = _maybe("Of a transition: the start-up cost of the lower configuration, $")
    to_start_up_usd: float = _maybe("Of a transition: the start-up cost of the higher configuration, $")
    borrowed: bool = column("A component is that of a lower configuration (§30.4.1.1.3)")
    caveat: str = _maybe("What was missing from the master data, and what was assumed")


class CommitmentCosts(_CommitmentCost):
    """The start-up, minimum load and transition costs that settle, before any re-rate."""

    cost_usd: float = _maybe("The cost, $; null if it needs an index and there is none")
    basis: str = column("Where it comes from", choices=("registered", "bid", "proxy"))
    bid_market: str = column("The market in which the bid was made", choices=BID_MARKETS, optional=True)
    limit_usd: float = _maybe("The most that the bid or registered cost may be, $; null if that cannot be worked out")
    caveat: str = _maybe("What was missing from the master data, and what was assumed")


_COST_ORDER = ("resource_id", "config_id", "market", "kind", "to_config_id", "down_minutes")
_CURVE_ORDER = ("resource_id", "config_id", "market", "period", "from_mw")

TABLES = (
    ResultTable("price_indices", PriceIndices, ("kind", "fuel_region", "market"), kept_when_held=True),
    ResultTable("default_energy_bids", DefaultEnergyBids, _CURVE_ORDER, kept_when_held=True),
    ResultTable("proxy_costs", ProxyCosts, _COST_ORDER, kept_when_held=True),
    ResultTable("commitment_costs", CommitmentCosts, _COST_ORDER, kept_when_held=True),
)
