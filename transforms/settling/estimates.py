"""Estimates of what is held: the same rules, with stand-ins for missing meter data and real-time prices.

They are for `accruals`, and never on the statement. What the stand-ins do not release has no estimate.
"""

from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas import calendar
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT
from transforms.core.positions import by_slot
from transforms.graph.declaration import INTERVALS
from transforms.settling.day import Inputs, settle_days
from transforms.settling.narrowing import of_resources

_STAND_INS = {
    "missing_meter": "the dispatch stands in for missing meter data",
    "missing_price": "the IFM's price stands in for each missing real-time price",
}
_CHARGE = ["trading_day", "sc_id", "charge", "charge_code"]
_DAY, _RESOURCE = pl.col("trading_day"), pl.col("resource_id")


def with_estimates(inputs: Inputs, results: Results) -> Results:
    """Add `estimated_lines` to some days' own results. With nothing held, nothing is worked out."""
    gaps = gaps_of(results)
    return results | estimate_what_is_held(inputs, results, gaps) if gaps.height else results


def gaps_of(results: Results) -> pl.DataFrame:
    """The errors that a stand-in may release."""
    if results["held"].is_empty() and _table(results, "held_charges").is_empty():
        return RESULT_TABLES["findings"].empty()
    return _table(results, "findings").filter(pl.col("code").is_in(list(_STAND_INS)), severity="error")


def estimate_what_is_held(inputs: Inputs, results: Results, gaps: pl.DataFrame) -> Results:
    """Settle it again with stand-ins, for the accruals."""
    held, charges = results["held"], _table(results, "held_charges")
    # A coordinator's charge may rest on any of its resources.
    resource_ids = None if charges.height else gaps["resource_id"].drop_nulls().unique().to_list()
    narrowed = _narrowed(inputs, gaps["trading_day"].unique().sort().to_list(), resource_ids)
    stand_ins = _meter(narrowed, gaps.filter(code="missing_meter")) | _prices(
        narrowed, gaps.filter(code="missing_price")
    )
    again = settle_days(narrowed.with_tables(stand_ins), only=("statement_lines", "energy_charges"))

    lines, energy = _table(again, "statement_lines"), _table(again, "energy_charges")
    of_held = lines.join(held, on=RESOURCE_DAY, how="semi").join(
        energy.select(*RESOURCE_DAY, "charge", "mwh"), on=[*RESOURCE_DAY, "charge"], how="left"
    )
    of_coordinators = (
        charges.filter(_DAY.is_in(narrowed.days))
        .join(_table(again, "held_charges"), on=_CHARGE, how="anti")
        .join(lines.filter(_RESOURCE.is_null()), on=_CHARGE, how="left")
        .with_columns(pl.col("amount_usd").fill_null(0))
    )
    assumed = pl.col("code").replace_strict(_STAND_INS).unique().sort().str.join("; ").alias("assumed")
    estimated = (
        of_held.join(_with_sellers_of_reserves(gaps, narrowed).group_by(RESOURCE_DAY).agg(assumed), on=RESOURCE_DAY),
        of_coordinators.join(gaps.group_by("trading_day").agg(assumed), on="trading_day"),
    )
    return outputs.result("estimated_lines", pl.concat(estimated, how="diagonal"))


def _with_sellers_of_reserves(gaps: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    """Reserve prices are a region's, so their stand-ins also reach a resource that lacks only its meter data."""
    awards = inputs.tables["awards"].filter(pl.col("product") != "energy", market="FMM")
    sellers = pl.concat(rows.select(RESOURCE_DAY) for rows in (awards, inputs.tables["mileage"]))
    days = gaps.filter(code="missing_price").select("trading_day", "code").unique()
    reached = sellers.join(gaps, on=RESOURCE_DAY, how="semi").unique().join(days, on="trading_day")
    return pl.concat([gaps.select(reached.columns), reached])


def _table(results: Results, name: str) -> pl.DataFrame:
    return results.get(name, RESULT_TABLES[name].empty())


def _narrowed(inputs: Inputs, days: Sequence[date], resource_ids: Sequence[str] | None) -> Inputs:
    own = {
        name: rows for name, rows in inputs.tables.items() if name in INPUT_TABLES and INPUT_TABLES[name].partitioned
    }
    tables = {**inputs.tables, **{name: rows.filter(_DAY.is_in(days)) for name, rows in own.items()}}
    tables["redelivered_meter"] = tables["redelivered_meter"].clear()
    return Inputs.of(of_resources(tables, resource_ids), days)


def _meter(inputs: Inputs, gaps: pl.DataFrame) -> Results:
    if gaps.is_empty():
        return {}
    names = ("meter_reading_mw", "rtd_dispatch_mw")
    evaluation = inputs.evaluation(names)
    unread = evaluation.rows(INTERVALS, {name: name for name in names}).filter(pl.col("meter_reading_mw").is_null())
    unread = evaluation.grid.named(unread).join(gaps, on=RESOURCE_DAY, how="semi", maintain_order="left")
    mwh = pl.col("rtd_dispatch_mw") / calendar.INTERVALS_PER_HOUR
    return {"meter": _added(inputs.tables["meter"], unread.with_columns(mwh=mwh))}


def _prices(inputs: Inputs, gaps: pl.DataFrame) -> Results:
    if gaps.is_empty():
        return {}
    tables, on_days = inputs.tables, _DAY.is_in(gaps["trading_day"].implode())
    plants = inputs.units.join(gaps, on=RESOURCE_DAY, how="semi")
    nodes = pl.concat(rows["node"] for rows in (plants, tables["trades"], tables["virtual_awards"])).unique()
    lmps = tables["lmps"].filter(on_days, pl.col("node").is_in(nodes.implode()))
    # A node with no LAP price at all takes the RTD's, so it needs none.
    with_lap = lmps.filter((pl.col("market") == "LAP").any().over("trading_day", "node"))
    by_market = {"FMM": lmps, "RTD": lmps, "LAP": with_lap}
    energy = [_from_ifm(rows, market, ["node"], "usd_per_mwh") for market, rows in by_market.items()]
    reserves = _from_ifm(tables["reserve_prices"].filter(on_days), "FMM", ["region", "product"], "usd_per_mw")
    return {
        "lmps": _added(tables["lmps"], pl.concat(energy)),
        "reserve_prices": _added(tables["reserve_prices"], reserves),
    }


def _from_ifm(prices: pl.DataFrame, market: str, series: Sequence[str], price: str) -> pl.DataFrame:
    """The IFM's price as that of another market, in the intervals that lack one."""
    ifm, given = (by_slot(prices.filter(market=each), *series, price) for each in ("IFM", market))
    return ifm.join(given, on=[*series, "slot"], how="anti", maintain_order="left").with_columns(market=pl.lit(market))


def _added(table: pl.DataFrame, intervals: pl.DataFrame) -> pl.DataFrame:
    spans = intervals.with_columns(start=calendar.start_of(SLOT), end=calendar.start_of(SLOT + 1))
    own = spans.select(pl.col(name).cast(dtype) for name, dtype in table.schema.items() if name in spans)
    return pl.concat([table, own], how="diagonal")
