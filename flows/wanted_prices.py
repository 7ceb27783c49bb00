"""Which prices a home needs from OASIS."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta

import polars as pl

from readers.caiso.oasis_requests import DAY_AHEAD_CAPACITY, FMM_SERVICES, GAS, GHG, IFM_SERVICES, LMP_REPORTS, Report
from schemas import calendar
from schemas.products import DAY_AHEAD_PRODUCTS, SERVICES
from store.inputs import InputLake
from transforms.core.fleet import in_force

Wanted = dict[tuple[Report, str], set[date]]
_PRODUCT = pl.col("product")


def registered(lake: InputLake, days: Collection[date]) -> Wanted:
    """Every price of the resources that are registered on some days, and of the awards that are stored for them."""
    wanted: Wanted = defaultdict(set)
    resources = in_force(lake.whole("resources"), list(days))
    for day, node, region, emission_rate in resources.select(
        "trading_day", "node", "fuel_region", "ghg_tonnes_per_mmbtu"
    ).rows():
        for report in LMP_REPORTS.values():
            wanted[report, node].add(day)
        if region:
            wanted[GAS, region].add(day)
        if emission_rate is not None:  # the day-ahead market uses the index of the day before
            wanted[GHG, ""].update((day, day - timedelta(days=1)))
    wanted[IFM_SERVICES, ""].update(resources.drop_nulls("reserve_regions")["trading_day"])
    for day in days:
        for what in _of_awards(lake, day):
            wanted[what].add(day)
    return defaultdict(set, {what: on_days for what, on_days in wanted.items() if on_days})


def _of_awards(lake: InputLake, day: date) -> Iterator[tuple[Report, str]]:
    """A report that takes a request for each hour, or has every node, is asked for only where an award needs it."""
    awards = lake.on_days("awards", [day]).filter(_PRODUCT != "energy", pl.col("mw") > 0)
    services = awards.filter(_PRODUCT.is_in(SERVICES))
    if not services.is_empty():
        yield IFM_SERVICES, ""
    yield from ((FMM_SERVICES, str(hour)) for hour in _hours(services.filter(market="FMM")))
    if awards["product"].is_in(DAY_AHEAD_PRODUCTS).any():
        yield DAY_AHEAD_CAPACITY, ""
    for node in lake.on_days("virtual_awards", [day])["node"].unique().sort():
        yield from ((LMP_REPORTS[market], node) for market in ("IFM", "FMM"))


def _hours(spans: pl.DataFrame) -> list[int]:
    """Those that some spans touch, counted from their day's midnight."""
    midnight = calendar.pacific_time(pl.col("trading_day"))
    start, end = ((pl.col(name) - midnight).dt.total_minutes() for name in ("start", "end"))
    hours = spans.select(hour=pl.int_ranges(start // 60, (end + 59) // 60)).explode("hour")
    return hours["hour"].drop_nulls().unique().sort().to_list()


def _stored_for_awards(lake: InputLake, day: date) -> Iterator[tuple[Report, str]]:
    """These reports come whole, so one of their prices shows that a day or an hour was fetched."""
    prices = lake.on_days("reserve_prices", [day])
    services = prices.filter(_PRODUCT.is_in(SERVICES))
    if (services["market"] == "IFM").any():
        yield IFM_SERVICES, ""
    yield from ((FMM_SERVICES, str(hour)) for hour in _hours(services.filter(market="FMM")))
    if prices["product"].is_in(DAY_AHEAD_PRODUCTS).any():
        yield DAY_AHEAD_CAPACITY, ""


def lacking(lake: InputLake, days: Collection[date]) -> Wanted:
    """Those of them that are not stored for the whole day."""
    wanted = registered(lake, days)
    day = pl.col("trading_day")
    length = calendar.pacific_time(calendar.days_after(day, 1)) - calendar.pacific_time(day)
    for each in days:
        covered = (
            lake.on_days("lmps", [each])
            .group_by(day, "market", "node")
            .agg(time=(pl.col("end") - pl.col("start")).sum())
        )
        for market, node in covered.filter(pl.col("time") == length).select("market", "node").rows():
            wanted[LMP_REPORTS[market], node].discard(each)
        for what in _stored_for_awards(lake, each):
            wanted[what].discard(each)
    for region, each in lake.whole("gas_prices").select("fuel_region", day).rows():
        wanted[GAS, region].discard(each)
    wanted[GHG, ""].difference_update(lake.whole("ghg_prices")["trading_day"])
    return wanted
