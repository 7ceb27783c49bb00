"""Which prices a home needs from OASIS."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta

import polars as pl

from readers.oasis.requests import (
    DAY_AHEAD_CAPACITY,
    FMM_SERVICES,
    GAS,
    GHG,
    IFM_SERVICES,
    LAP,
    LMP_REPORTS,
    RUC,
    TIE_REPORTS,
    Price,
    Report,
)
from schemas import calendar
from schemas.tariff.products import DAY_AHEAD_PRODUCTS, SERVICES
from store.lake.inputs import InputLake
from transforms.core.fleet import in_force

Wanted = dict[tuple[Report, str], set[date]]
Coverage = dict[Price, bool]
"""The prices that some rows have, and whether for the whole day or hour."""

_PRODUCT, _DAY = pl.col("product"), pl.col("trading_day")
# CAISO corrects prices until the end of the fifth business day, and in rare cases until the twentieth.
_EACH_NIGHT_BUSINESS_DAYS, _LAST_CORRECTION_BUSINESS_DAYS = 6, 20


def registered(lake: InputLake, days: Collection[date]) -> Wanted:
    """Every price of the resources that are registered on some days, and of those days' awards, trades and rights."""
    wanted: Wanted = defaultdict(set)
    resources = in_force(lake.whole("resources"), list(days))
    for day, node, technology, region, emission_rate in resources.select(
        "trading_day", "node", "technology", "fuel_region", "ghg_tonnes_per_mmbtu"
    ).rows():
        for report in (_reports_of(node) if technology == "import" else LMP_REPORTS).values():
            wanted[report, node].add(day)
        if technology == "load":
            wanted[LAP, node].add(day)
        if region:
            wanted[GAS, region].add(day)
        if emission_rate is not None:  # the day-ahead market uses the index of the day before
            wanted[GHG, ""].update((day, day - timedelta(days=1)))
    wanted[IFM_SERVICES, ""].update(resources.drop_nulls("reserve_regions")["trading_day"])
    for day in days:
        for what in _of_awards(lake, day, resources.filter(trading_day=day)):
            wanted[what].add(day)
        for node, market in lake.on_days("trades", [day]).select("node", "market").unique().sort(pl.all()).rows():
            wanted[_reports_of(node)[market], node].add(day)
    for report, node, day in _of_rights(lake, days):
        wanted[report, node].add(day)
    return defaultdict(set, {what: on_days for what, on_days in wanted.items() if on_days})


def _reports_of(node: str) -> dict[str, Report]:
    """A scheduling point at a tie is named `NODE TIE`."""
    return TIE_REPORTS if " " in node else LMP_REPORTS


def _of_rights(lake: InputLake, days: Collection[date]) -> list[Price]:
    held = in_force(lake.whole("crrs").filter(pl.col("mw") > 0), list(days))
    ends = {(node, day) for day, *nodes in held.select(_DAY, "source", "sink").rows() for node in nodes}
    return [(_reports_of(node)["IFM"], node, day) for node, day in sorted(ends)]


def _of_awards(lake: InputLake, day: date, resources: pl.DataFrame) -> Iterator[tuple[Report, str]]:
    """A report that takes a request for each hour, or has every node, is asked for only where an award needs it."""
    awards = lake.on_days("awards", [day]).filter(_PRODUCT != "energy", pl.col("mw") > 0)
    services = awards.filter(_PRODUCT.is_in(SERVICES))
    if not services.is_empty():
        yield IFM_SERVICES, ""
    yield from ((FMM_SERVICES, str(hour)) for hour in _by_hour(services.filter(market="FMM"))["hour"].unique().sort())
    sellers = resources.join(awards.filter(_PRODUCT.is_in(DAY_AHEAD_PRODUCTS)), on="resource_id", how="semi")
    yield from ((DAY_AHEAD_CAPACITY, node) for node in sellers["node"])
    in_ruc = resources.join(awards.filter(product="ruc"), on="resource_id", how="semi")
    yield from ((RUC, node) for node in in_ruc["node"])
    for node in lake.on_days("virtual_awards", [day])["node"].unique().sort():
        yield from ((_reports_of(node)[market], node) for market in ("IFM", "FMM"))


def _by_hour(spans: pl.DataFrame) -> pl.DataFrame:
    """The spans, cut at each hour. An `hour` is counted from its day's midnight."""
    midnight = calendar.pacific_time(_DAY)
    first, last = ((pl.col(name) - midnight).dt.total_minutes() for name in ("start", "end"))
    hours = spans.with_columns(hour=pl.int_ranges(first // 60, (last + 59) // 60)).explode("hour").drop_nulls("hour")
    start = midnight + pl.duration(hours="hour")
    return hours.with_columns(
        start=pl.max_horizontal("start", start), end=pl.min_horizontal("end", start + pl.duration(hours=1))
    )


def places(lake: InputLake) -> set[str]:
    """Every node and region at which a resource is priced, on any day."""
    resources = lake.whole("resources")
    regions = (each.strip() for joined in resources["reserve_regions"].drop_nulls() for each in joined.split("+"))
    return {*resources["node"], *regions}


def coverage(table: str, rows: pl.DataFrame) -> Coverage:
    """Of a table's rows in stored form."""
    found: Coverage = {}
    if table == "gas_prices":
        found = {(GAS, region, day): True for region, day in rows.select("fuel_region", _DAY).rows()}
    elif table == "ghg_prices":
        found = {(GHG, "", day): True for day in rows["trading_day"]}
    elif table == "lmps":
        at_ties = rows.filter(pl.col("node").str.contains(" ", literal=True))
        for reports, own in (({**LMP_REPORTS, "LAP": LAP}, rows), (TIE_REPORTS, at_ties)):
            for market, report in reports.items():
                found |= _covered(report, own.filter(market=market), pl.col("node"))
    elif table == "reserve_prices":
        services = rows.filter(_PRODUCT.is_in(SERVICES))
        found |= _covered(IFM_SERVICES, services.filter(market="IFM"), pl.lit(""))
        found |= _covered(FMM_SERVICES, _by_hour(services.filter(market="FMM")), pl.col("hour").cast(pl.String))
        found |= _covered(RUC, rows.filter(product="ruc"), pl.col("region"))
        found |= _covered(DAY_AHEAD_CAPACITY, rows.filter(_PRODUCT.is_in(DAY_AHEAD_PRODUCTS)), pl.col("region"))
    return found


def _covered(report: Report, rows: pl.DataFrame, subject: pl.Expr) -> Coverage:
    day_length = calendar.pacific_time(calendar.days_after(_DAY, 1)) - calendar.pacific_time(_DAY)
    spans = rows.with_columns(subject=subject).unique(["subject", "start", "end"])
    times = spans.group_by("subject", _DAY).agg(time=(pl.col("end") - pl.col("start")).sum())
    is_whole = pl.col("time") >= (pl.duration(hours=1) if report.by_hour else day_length)
    return {(report, name, day): whole for name, day, whole in times.select("subject", _DAY, is_whole).rows()}


def lacking(lake: InputLake, days: Collection[date]) -> Wanted:
    """Those that are not stored. An LMP is needed for the whole day, and a reserve price only beside its award.

    At a right's node, an IFM price counts only with its congestion part.
    """
    wanted, of_rights = registered(lake, days), set(_of_rights(lake, days))
    stored: Coverage = {}
    for table in ("gas_prices", "ghg_prices"):
        stored |= coverage(table, lake.whole(table))
    for day in days:
        lmps = lake.on_days("lmps", [day])
        plain = {price: whole for price, whole in coverage("lmps", lmps).items() if price not in of_rights}
        in_parts = coverage("lmps", lmps.drop_nulls("congestion_usd_per_mwh")) if of_rights else {}
        stored |= {price: True for price, whole in (in_parts | plain).items() if whole}
        stored |= coverage("reserve_prices", lake.on_days("reserve_prices", [day]))
    for report, subject, day in stored:
        wanted[report, subject].discard(day)
    return wanted


def open_to_correction(days: Collection[date], fetched_on: date, today: date) -> list[date]:
    """Those of the days whose prices may have changed since the night of the last fetch."""
    usual, last = (
        calendar.business_days_after(_DAY, count)
        for count in (_EACH_NIGHT_BUSINESS_DAYS, _LAST_CORRECTION_BUSINESS_DAYS)
    )
    is_due = (usual >= today) | (usual > fetched_on) | last.is_between(fetched_on, today, closed="left")
    return pl.DataFrame([list(days)], {"trading_day": pl.Date}).filter(is_due)["trading_day"].to_list()
