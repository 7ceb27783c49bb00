"""Which tables are still needed to settle the days that some files speak of."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from readers.reading import Reading
from schemas.inputs import INPUT_TABLES
from store.lake.inputs import InputLake

_MOST_NAMED = 5
_KEPT = {
    "resources": ("resource_id", "node", "technology", "fuel_region", "ghg_tonnes_per_mmbtu", "first_day", "last_day"),
    "awards": ("trading_day", "resource_id", "market", "product"),
    "min_load_bids": ("trading_day", "resource_id"),
    "reserve_prices": ("trading_day",),
    "ghg_prices": ("trading_day",),
    "commitments": ("trading_day", "resource_id"),
    "meter": ("trading_day", "resource_id"),
    "lmps": ("trading_day", "node", "market", "has_congestion"),
    "forecasts": ("trading_day", "resource_id"),
    "trades": ("trading_day", "node", "market"),
    "crrs": ("source", "sink", "first_day", "last_day"),
    "tariff_values": ("name", "first_day"),
    "gas_prices": ("trading_day", "fuel_region"),
}
_RESOURCE, _DAY = pl.col("resource_id"), pl.col("trading_day")
_RIGHTS_RATE = "crr_services_usd_per_mwh"


class Holdings(NamedTuple):
    """Who and what some files speak of, and the days that they would settle."""

    tables: dict[str, pl.DataFrame]
    days: list[date]


def holdings_of(readings: Sequence[Reading], lake: InputLake | None) -> Holdings:
    """With what a home has already for the same days."""
    tables = {name: _kept(name, [each.stored for each in readings if each.table.name == name]) for name in _KEPT}
    days = {day for name in _KEPT if INPUT_TABLES[name].settles for day in tables[name]["trading_day"].unique()}
    days |= set(_days_of_rights(tables, days))
    if lake:
        for name, given in tables.items():
            by_day = (lake.on_days(name, [day]) for day in days)
            stored = by_day if INPUT_TABLES[name].partitioned else [lake.whole(name)]
            tables[name] = pl.concat([given, *(_kept(name, [rows]) for rows in stored)]).unique()
    return Holdings(tables, sorted(days))


def _days_of_rights(tables: dict[str, pl.DataFrame], days: set[date]) -> Iterator[date]:
    """A right's term is long, so only one that touches none of the days adds a day: the first priced, or its first."""
    ifm = tables["lmps"].filter(market="IFM")
    for source, sink, first_day, last_day in tables["crrs"].rows():
        if not any(first_day <= day <= last_day for day in days):
            priced = ifm.filter(pl.col("node").is_in([source, sink]), _DAY.is_between(first_day, last_day))
            yield min(priced["trading_day"], default=first_day)


def _kept(name: str, frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    rows = pl.concat([INPUT_TABLES[name].empty(), *frames])
    if name == "lmps":
        rows = rows.with_columns(has_congestion=pl.col("congestion_usd_per_mwh").is_not_null())
    elif name in ("trades", "crrs"):
        rows = rows.filter(pl.col("mw") > 0)
    return rows.select(_KEPT[name]).unique()


def needs(holdings: Holdings) -> dict[tuple[str, ...], list[date]]:
    """The days, by what they lack. Gaps within a day show only when it is settled."""
    days: dict[tuple[str, ...], list[date]] = defaultdict(list)
    for day in holdings.days:
        days[(*_of_resources(holdings.tables, day), *_of_trades_and_rights(holdings.tables, day))].append(day)
    return days


def without_forecasts(holdings: Holdings) -> Iterator[str]:
    """Names the wind and solar that has a day with no forecast. Such a day settles all the same."""
    farms = holdings.tables["resources"].filter(pl.col("technology").is_in(["wind", "solar"]))
    days = holdings.tables["awards"].join(farms, on="resource_id", how="semi")
    lacking = days.join(holdings.tables["forecasts"], on=["trading_day", "resource_id"], how="anti")
    return _for("forecasts", set(lacking["resource_id"]))


def _of_trades_and_rights(tables: dict[str, pl.DataFrame], day: date) -> Iterator[str]:
    trades, lmps = (tables[name].filter(trading_day=day) for name in ("trades", "lmps"))
    for market in ("IFM", "FMM"):
        nodes = set(trades.filter(market=market)["node"]) - set(lmps.filter(market=market)["node"])
        yield from _for(f"trades' lmps of the {market}", nodes)
    rights = tables["crrs"].filter(pl.col("first_day") <= day, pl.col("last_day") >= day)
    nodes = {*rights["source"], *rights["sink"]} - set(lmps.filter("has_congestion", market="IFM")["node"])
    yield from _for("rights' lmps of the IFM, with congestion_usd_per_mwh,", nodes)
    rates = tables["tariff_values"].filter(pl.col("first_day").fill_null(day) <= day, name=_RIGHTS_RATE)
    if rights.height and rates.is_empty():
        yield f"{_RIGHTS_RATE} in tariff_values"


def _of_resources(tables: dict[str, pl.DataFrame], day: date) -> Iterator[str]:
    awards, commitments, meter, lmps = (
        tables[name].filter(trading_day=day) for name in ("awards", "commitments", "meter", "lmps")
    )
    in_force = (pl.col("first_day").fill_null(day) <= day) & (pl.col("last_day").fill_null(day) >= day)
    active = {*awards["resource_id"], *commitments["resource_id"]}
    named = active | set(meter["resource_id"])
    resources = tables["resources"].filter(in_force, _RESOURCE.is_in(list(named)))
    yield from _for("resources", named - set(resources["resource_id"]), named)
    if awards.is_empty() and named:
        yield "awards"
    yield from _for("meter", active - set(meter["resource_id"]), active)

    dispatched = awards.filter(pl.col("market") != "IFM", product="energy")["resource_id"]
    hourly_loads = resources.filter(~_RESOURCE.is_in(dispatched.implode()), technology="load")
    if not awards.is_empty():  # with no schedule, all that a load takes would be a deviation
        yield from _for("awards", set(hourly_loads["resource_id"]) - active)
    yield from _for("lmps of market LAP", set(hourly_loads["node"]) - set(lmps.filter(market="LAP")["node"]))
    for market in ("IFM", "FMM", "RTD"):
        # The meter's deviation from the last schedule is priced in the RTD, whatever the awards.
        traders = named if market == "RTD" else set(awards.filter(market=market, product="energy")["resource_id"])
        traders = traders - set(hourly_loads["resource_id"]) if market == "RTD" else traders
        priced = set(lmps.filter(market=market)["node"])
        nodes = set(resources.filter(_RESOURCE.is_in(list(traders)))["node"])
        if traders and not priced:
            yield f"lmps of the {market}"
        else:
            yield from _for(f"lmps of the {market}", nodes - priced)

    if (awards["product"] != "energy").any() and tables["reserve_prices"].filter(trading_day=day).is_empty():
        yield "reserve_prices"

    # Without a bid, a commitment is costed at the indices, of which the last one stands.
    unbid = set(commitments["resource_id"]) - set(tables["min_load_bids"].filter(trading_day=day)["resource_id"])
    costed = resources.filter(_RESOURCE.is_in(list(unbid)))
    regions = set(costed["fuel_region"].drop_nulls())
    yield from _for("gas_prices", regions - set(tables["gas_prices"].filter(day >= _DAY)["fuel_region"]))
    if costed["ghg_tonnes_per_mmbtu"].count() and tables["ghg_prices"].filter(day >= _DAY).is_empty():
        yield "ghg_prices"


def _for(what: str, lacking: set[str], everyone: set[str] | None = None) -> Iterator[str]:
    names = sorted(lacking)
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    if names:
        yield what if lacking == everyone else f"{what} for {', '.join(names[:_MOST_NAMED])}{more}"
