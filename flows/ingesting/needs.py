"""Which tables are still needed to settle the days that some files speak of."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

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
    "lmps": ("trading_day", "node", "market"),
    "gas_prices": ("trading_day", "fuel_region"),
}
_RESOURCE, _DAY = pl.col("resource_id"), pl.col("trading_day")


class Holdings:
    """Who and what the files speak of on each day. It keeps no values, so it stays small."""

    def __init__(self) -> None:
        self._frames: dict[str, list[pl.DataFrame]] = defaultdict(list)

    def add(self, readings: Sequence[Reading]) -> None:
        for name, columns in _KEPT.items():
            if rows := [each.stored[list(columns)] for each in readings if each.table.name == name]:
                self._keep(name, pl.concat(rows))

    def add_stored(self, lake: InputLake) -> None:
        """What a home has already, for the same days."""
        days = self.days()
        for name in _KEPT:
            for day in days if INPUT_TABLES[name].partitioned else [None]:
                self._keep(name, lake.on_days(name, [day]) if day else lake.whole(name))

    def days(self) -> list[date]:
        settling = (self.of(name)["trading_day"] for name in _KEPT if INPUT_TABLES[name].settles)
        return pl.concat(settling).unique().sort().to_list()

    def of(self, name: str) -> pl.DataFrame:
        return pl.concat([INPUT_TABLES[name].empty().select(_KEPT[name]), *self._frames[name]]).unique()

    def _keep(self, name: str, rows: pl.DataFrame) -> None:
        self._frames[name].append(rows.select(_KEPT[name]).unique())


def needs(holdings: Holdings) -> dict[tuple[str, ...], list[date]]:
    """The days, by what they lack. Gaps within a day show only when it is settled."""
    tables = {name: holdings.of(name) for name in _KEPT}
    days: dict[tuple[str, ...], list[date]] = defaultdict(list)
    for day in holdings.days():
        days[tuple(_lacking(tables, day))].append(day)
    return days


def _lacking(tables: dict[str, pl.DataFrame], day: date) -> Iterator[str]:
    awards, commitments, meter, lmps = (
        tables[name].filter(trading_day=day) for name in ("awards", "commitments", "meter", "lmps")
    )
    in_force = (pl.col("first_day").fill_null(day) <= day) & (pl.col("last_day").fill_null(day) >= day)
    active = {*awards["resource_id"], *commitments["resource_id"]}
    named = active | set(meter["resource_id"])
    resources = tables["resources"].filter(in_force, _RESOURCE.is_in(list(named)))
    yield from _for("resources", named - set(resources["resource_id"]), named)
    if awards.is_empty():
        yield "awards"
    yield from _for("meter", active - set(meter["resource_id"]), active)

    dispatched = awards.filter(pl.col("market") != "IFM", product="energy")["resource_id"]
    hourly_loads = resources.filter(~_RESOURCE.is_in(dispatched.implode()), technology="load")
    yield from _for("lmps of market LAP", set(hourly_loads["node"]) - set(lmps.filter(market="LAP")["node"]), set())
    for market in ("IFM", "FMM", "RTD"):
        # The meter's deviation from the last schedule is priced in the RTD, whatever the awards.
        traders = named if market == "RTD" else set(awards.filter(market=market, product="energy")["resource_id"])
        traders = traders - set(hourly_loads["resource_id"]) if market == "RTD" else traders
        priced = set(lmps.filter(market=market)["node"])
        nodes = set(resources.filter(_RESOURCE.is_in(list(traders)))["node"])
        if traders and not priced:
            yield f"lmps of the {market}"
        else:
            yield from _for(f"lmps of the {market}", nodes - priced, set())

    if (awards["product"] != "energy").any() and tables["reserve_prices"].filter(trading_day=day).is_empty():
        yield "reserve_prices"

    # Without a bid, a commitment is costed at the indices, of which the last one stands.
    unbid = set(commitments["resource_id"]) - set(tables["min_load_bids"].filter(trading_day=day)["resource_id"])
    costed = resources.filter(_RESOURCE.is_in(list(unbid)))
    regions = set(costed["fuel_region"].drop_nulls())
    yield from _for("gas_prices", regions - set(tables["gas_prices"].filter(day >= _DAY)["fuel_region"]), set())
    if costed["ghg_tonnes_per_mmbtu"].count() and tables["ghg_prices"].filter(day >= _DAY).is_empty():
        yield "ghg_prices"


def _for(what: str, lacking: set[str], everyone: set[str]) -> Iterator[str]:
    names = sorted(lacking)
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    if names:
        yield what if lacking == everyone else f"{what} for {', '.join(names[:_MOST_NAMED])}{more}"
