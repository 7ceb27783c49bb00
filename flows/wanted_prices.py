"""Which prices a home needs from OASIS."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta

import polars as pl

from readers.caiso.oasis_requests import GAS, GHG, LMP_REPORTS, Report
from schemas import calendar
from store.inputs import InputLake
from transforms.core.fleet import in_force

Wanted = dict[tuple[Report, str], set[date]]


def registered(lake: InputLake, days: Collection[date]) -> Wanted:
    """Every price of the resources that are registered on some days."""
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
    return wanted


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
    for region, each in lake.whole("gas_prices").select("fuel_region", day).rows():
        wanted[GAS, region].discard(each)
    wanted[GHG, ""].difference_update(lake.whole("ghg_prices")["trading_day"])
    return wanted
