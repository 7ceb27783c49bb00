"""A resource on one day: its default energy bids (§39.7.1), proxy costs (§30.4.1.1) and the costs that settle."""

from fractions import Fraction
from itertools import pairwise

from tests.reference import later
from tests.reference.clock import ONE_DAY
from tests.reference.curves import edges, price_above, slices
from tests.reference.inputs import Held, day_in, number, segment
from tests.reference.tariff import RERATE_COSTS_FROM, VOM, most_recent

PUMPING = ("pumped_storage", "load")


class Unit:
    """A plant, or one of its configurations."""

    def __init__(self, resource, day, configuration=None):
        self.resource, self.day = resource, day
        (plant,) = resource.rows_on("resources", day)
        self.row = plant | {column: cell for column, cell in (configuration or {}).items() if cell}
        self.config_id, self.technology = self.row.get("config_id"), plant["technology"]
        self.pmin, self.pmax = max(0, number(self.row, "pmin_mw")), number(self.row, "pmax_mw")
        self.ramp = number(self.row, "ramp_mw_per_minute") or registered_ramp(self.own_rows("ramp_rates"))
        self.band = max(5, number(plant, "pmax_mw") * 3 / 100)
        self.lmps = resource.market.lmps.get(self.row["node"], {})
        self.burns_gas = bool(self.row.get("fuel_region"))
        defaults = VOM if day < later.ADDERS_FROM else later.VOM
        self.vom = number(self.row, "vom_usd_per_mwh", Fraction(defaults.get(self.technology, 0)))
        value = resource.market.tariff.number
        self.gmc = value("market_services_usd_per_mwh", day) + value("system_operations_usd_per_mwh", day)
        self.segment_fee = value("bid_segment_fee_usd", day)
        average = "avg_btu_per_kwh" if self.burns_gas else "avg_usd_per_mwh"
        self.points = sorted((number(r, "mw"), number(r, average)) for r in self.own_rows("operating_points"))
        self.deb = {market: default_energy_bid(self, market) for market in ("IFM", "RTM")}
        rows = [] if configuration else resource.rows_on("configurations", day)
        self.configurations = {row["config_id"]: Unit(resource, day, row) for row in rows}

    @property
    def size(self):
        """Of two configurations, the higher has the greater."""
        return self.pmin, self.pmax

    def mode(self, mw):
        """With a pump it is off within the tolerance band of zero, or within half of its size if that is less."""
        if self.technology not in PUMPING:
            return "generating" if mw > 0 else "off"
        if mw > min(self.band, (self.pmin or self.pmax) / 2):
            return "generating"
        pump_mw = max(0, -number(self.row, "pmin_mw")) or self.pmax
        return "pumping" if -mw > min(self.band, pump_mw / 2) else "off"

    @property
    def recovers_commitment_costs(self):
        """§30.5.2.4. A battery or a load has none of a generator's."""
        return self.technology not in ("battery", "import", "load") or self.row.get("resource_specific") == "true"

    def own_rows(self, table):
        return [
            row for row in self.resource.rows_on(table, self.day) if (row.get("config_id") or None) == self.config_id
        ]

    def bid_rows(self, table, market, **cells):
        """The day's commitment cost bid. Real time falls back on the day-ahead one."""
        rows = [row for row in self.resource.tables[table] if day_in(row, "trading_day") == self.day]
        rows = (
            [row for row in rows if cells.items() <= row.items()]
            if cells
            else [row for row in rows if (row.get("config_id") or None) == self.config_id]
        )
        return [row for row in rows if row["market"] == market] or [row for row in rows if row["market"] == "IFM"]


def registered_ramp(rows):
    """The one rate that crosses all the ranges in the time that their highest rates do (§30.7.7(c))."""
    ranges = [(number(row, "to_mw") - number(row, "from_mw"), number(row, "max_mw_per_minute")) for row in rows]
    return sum(mw for mw, _ in ranges) / sum(mw / rate for mw, rate in ranges) if ranges else None


def fuel_price(unit, market):
    """Gas plus carbon, $/MMBtu. A missing index falls back on the most recent (§39.7.1.1.1.3, .4)."""
    indices = unit.resource.market
    gas = most_recent(indices.gas[unit.row["fuel_region"], market], unit.day)
    if gas is None:
        raise Held("no gas price")
    rate = number(unit.row, "ghg_tonnes_per_mmbtu")
    if rate is None:
        return gas
    allowance = most_recent(indices.ghg, unit.day - ONE_DAY if market == "IFM" else unit.day)
    if allowance is None:
        raise Held("no greenhouse gas price")
    return gas + rate * allowance


def in_dollars(unit, market, rate):
    """A heat rate, or the cost that a unit without gas gives in its place, as $/MWh."""
    if unit.burns_gas:
        return rate / 1000 * fuel_price(unit, market)
    return rate


def variable_cost_curve(unit, market):
    curve, costs = [], []
    for (mw1, average1), (mw2, average2) in pairwise(unit.points):
        rate = (mw2 * average2 - mw1 * average1) / (mw2 - mw1)
        if mw2 <= unit.pmax * 8 / 10 and rate > max(average1, average2):
            rate = max(average1, average2)
        costs.append(in_dollars(unit, market, rate) + unit.gmc + unit.segment_fee / (mw2 - mw1))
        curve.append((mw1, mw2, (max(costs) + (unit.vom if unit.burns_gas else 0)) * 11 / 10))
    return curve


def default_energy_bid(unit, market):
    """Variable cost if there are operating points, else negotiated. Without its index the curve has no prices."""
    try:
        curve = variable_cost_curve(unit, market)
    except Held:
        return [(mw1, mw2, None) for (mw1, _), (mw2, _) in pairwise(unit.points)]
    return later.storage_curve(unit) or curve or [segment(row) for row in unit.own_rows("negotiated_bids")]


def added_cost(unit, market, low, high):
    """What a re-rate adds to minimum load cost: the area under the default energy bid (§30.7.10.2)."""
    if unit.day < RERATE_COSTS_FROM:
        return 0
    area = 0
    for a, b in slices(low, high, edges(unit.deb[market])):
        price = price_above(unit.deb[market], a)
        if price is None:
            raise Held("the default energy bid does not cover a re-rate")
        area += price * (b - a)
    return area


def proxy_min_load(unit, market):
    fuel = unit.pmin * in_dollars(unit, market, dict(unit.points)[unit.pmin]) if unit.points and unit.pmin else 0
    maintenance = later.maintenance(unit, "maintenance_usd_per_hour")
    return fuel + (unit.vom + unit.gmc) * unit.pmin + unit.segment_fee + maintenance


def min_load_cost(unit, market, level):
    """$/h at a minimum load that may have been re-rated."""
    added = added_cost(unit, market, unit.pmin, level)
    if bids := unit.bid_rows("min_load_bids", market):
        return number(bids[0], "usd_per_hour") + added
    return proxy_min_load(unit, market) + added


def proxy_start_ups(unit, market):
    rows = unit.own_rows("start_ups") or [{"down_minutes": "0", "start_minutes": "0"}]
    shortest_hours = min(number(row, "start_minutes") for row in rows) / 60
    fixed = unit.gmc * shortest_hours * unit.pmin / 2 + later.maintenance(unit, "maintenance_usd_per_start")
    for row in rows:
        if unit.burns_gas and row.get("fuel_mmbtu"):
            fuel = number(row, "fuel_mmbtu") * fuel_price(unit, market)
        else:
            fuel = number(row, "cost_usd", 0)
        auxiliary = number(row, "aux_mwh", 0) * number(unit.row, "aux_usd_per_mwh", 0)
        yield number(row, "down_minutes"), fuel + auxiliary + fixed


def start_up_steps(unit, market):
    """(minutes down, $), from hot to cold."""
    if bids := unit.bid_rows("start_up_bids", market):
        return sorted((number(row, "down_minutes", 0), number(row, "usd")) for row in bids)
    return sorted(proxy_start_ups(unit, market))


def transition_cost(lower, higher, market):
    """Its bid, else the difference of the two coldest proxy starts (§30.4.1.1.5)."""
    if bids := lower.bid_rows("transition_bids", market, from_config_id=lower.config_id, to_config_id=higher.config_id):
        return number(bids[0], "usd")
    return max(0, max(proxy_start_ups(higher, market))[1] - max(proxy_start_ups(lower, market))[1])
