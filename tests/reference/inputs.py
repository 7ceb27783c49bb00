"""Rows of text, sorted by resource and laid out by slot."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.reference.clock import day_of, slots_of_span
from tests.reference.tariff import Tariff


class Held(Exception):  # a gap in the data, which is never read as zero
    pass


def number(row, column, default=None):
    return Fraction(row[column]) if row.get(column) else default


def day_in(row, column, default=None):
    return date.fromisoformat(row[column]) if row.get(column) else default


def covers(row, day):
    return day_in(row, "first_day", date.min) <= day <= day_in(row, "last_day", date.max)


def segment(row):
    return number(row, "from_mw"), number(row, "to_mw"), number(row, "usd_per_mwh")


class Award(NamedTuple):
    mw: Fraction = Fraction(0)
    own_mw: Fraction | None = None  # self-scheduled or self-provided
    hourly_block: bool = False


def award(row):
    return Award(number(row, "mw"), number(row, "self_schedule_mw"), row.get("hourly_block") == "true")


def by_market_and_slot(rows, value_of):
    values = {}
    for row in rows:
        value = value_of(row)
        for slot in slots_of_span(row):
            values[row["market"], slot] = value
    return values


def grouped(rows, column):
    groups = defaultdict(list)
    for row in rows:
        groups[row.get(column)].append(row)
    return groups


class Market:
    """What all resources share."""

    def __init__(self, tables):
        self.tariff = Tariff(tables.get("tariff_values", []))
        self.lmps = {
            node: by_market_and_slot(rows, lambda row: number(row, "usd_per_mwh"))
            for node, rows in grouped(tables.get("lmps", []), "node").items()
        }
        self.reserve_prices = {
            key: by_market_and_slot(rows, lambda row: number(row, "usd_per_mw"))
            for region, of_region in grouped(tables.get("reserve_prices", []), "region").items()
            for key, rows in (((region, name), rows) for name, rows in grouped(of_region, "product").items())
        }
        self.ghg = {day_in(row, "trading_day"): number(row, "usd_per_tonne") for row in tables.get("ghg_prices", [])}
        self.gas = defaultdict(dict)
        for row in tables.get("gas_prices", []):
            for market in [row["market"]] if row.get("market") else ["IFM", "RTM"]:
                self.gas[row["fuel_region"], market][day_in(row, "trading_day")] = number(row, "usd_per_mmbtu")


class Resource:
    """All that was delivered about one resource."""

    def __init__(self, resource_id, tables, market):
        self.id, self.tables, self.market = resource_id, tables, market
        by_product = grouped([row | {"product": row.get("product") or "energy"} for row in tables["awards"]], "product")
        self.awards = by_market_and_slot(by_product.pop("energy", []), award)
        self.reserves = {product: by_market_and_slot(rows, award) for product, rows in by_product.items()}
        self.commitments = by_market_and_slot(tables["commitments"], lambda row: row["committed_by"])
        self.config_ids = by_market_and_slot(tables["commitments"], lambda row: row.get("config_id") or None)
        self.forecasts = by_market_and_slot(tables["forecasts"], lambda row: number(row, "forecast_mw"))
        self.bids = defaultdict(list)
        for row in tables["energy_bids"]:
            piece = segment(row)
            for slot in slots_of_span(row):
                self.bids[row["market"], row.get("config_id") or None, slot].append(piece)
        self.meter_versions = defaultdict(dict)  # slot -> submitted_on -> MW
        for row in tables["meter"]:
            slots = slots_of_span(row)
            mw, submitted_on = number(row, "mwh") * 12 / len(slots), day_in(row, "submitted_on", date.min)
            for slot in slots:
                self.meter_versions[slot][submitted_on] = mw

    def rows_on(self, table, day):
        return [row for row in self.tables[table] if covers(row, day)]

    def rows_at(self, table, slot, **cells):
        rows = (row for row in self.tables[table] if cells.items() <= row.items())
        return [row for row in rows if slot in slots_of_span(row)]

    def standing(self, table):
        return [row for row in self.tables[table] if row.get("status") != "cancelled"]

    def committed_by(self, market, slot):
        """`iso_off` and `none` are not commitments."""
        who = self.commitments.get((market, slot))
        return who if who in ("iso", "self", "rmr") else None

    def active_slots(self):
        """Those with an award, a commitment or meter data. Nothing is settled in any other."""
        reserves = [key for awards in self.reserves.values() for key in awards]
        return sorted({slot for _, slot in [*self.awards, *reserves, *self.commitments]} | set(self.meter_versions))

    def days(self):
        return sorted({day_of(slot) for slot in self.active_slots()})


def resources(tables):
    market = Market(tables)
    by_resource = {name: grouped(rows, "resource_id") for name, rows in tables.items()}
    for resource_id in sorted(by_resource["resources"]):
        own = defaultdict(list, {name: groups[resource_id] for name, groups in by_resource.items()})
        yield Resource(resource_id, own, market)
