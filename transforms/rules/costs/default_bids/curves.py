"""The default energy bid of each unit and market: the first option in its rank order that has its data (§39.7.1)."""

from dataclasses import dataclass

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import merge, warning
from transforms.graph import rule, step
from transforms.rules.costs.default_bids import iso_bids
from transforms.rules.costs.default_bids.lmp_option import is_suspended, lmp_candidates, lmp_curves, may_matter
from transforms.rules.costs.default_bids.options import IS_RMR, METHOD, elections, given_curves, rank
from transforms.rules.costs.lookups import MARKET, in_each_market, named, unit_column, with_plant_curves

RANK, PRICE = pl.col("rank"), pl.col("usd_per_mwh")
_UNIT_MARKET = ["unit", "market"]
_CURVE = [*_UNIT_MARKET, "period"]
_LMP_LAYER, _RMR_LAYER = -1, -2  # ahead of any rank
_GIVEN = ("negotiated_bids", "deb_curves")
_READS = (
    *("deb_options", "deb_curves", "iso_default_energy_bids", "outages", "exceptional_dispatches"),
    *("awards_history", "lmps_history", "lmp_option_wait_days", "lmp_option_days", "lmp_option_share"),
    *("lmp_option_min_on_peak_hours", "lmp_option_min_off_peak_hours"),
)


@dataclass(frozen=True)
class DefaultBids:
    segments: pl.DataFrame
    findings: Results


@step("§39.7.1", reads=_GIVEN)
def option_curves(
    variable_cost_curves: pl.DataFrame, storage_default_bid: pl.DataFrame, tables: Tables, units: pl.DataFrame
) -> pl.DataFrame:
    """Each unit's variable cost, storage, negotiated, temporary and RMR curves, or else those of its plant."""
    own = [variable_cost_curves, storage_default_bid]
    if any(tables[name].height for name in _GIVEN):
        own.append(in_each_market(given_curves(tables, units)))
    return with_plant_curves(pl.concat(own, how="diagonal").drop("trading_day", strict=False), units, IS_RMR)


@step("§39.7.1", reads=_READS)
def default_bids(
    option_curves: pl.DataFrame,
    bid_adder_curves: pl.DataFrame,
    bid_adder_findings: Results,
    storage_option_findings: Results,
    average_curves: pl.DataFrame,
    tables: Tables,
    units: pl.DataFrame,
    values: TariffValues,
) -> DefaultBids:
    """A unit's default energy bid is the one that CAISO published, or else its first option that has its data."""
    ours = pl.concat([option_curves, bid_adder_curves], how="diagonal").drop("trading_day", strict=False)
    ours, passed_over = _by_rank(ours.with_columns(period=pl.lit("all")), average_curves, tables, units, values)
    findings = merge(bid_adder_findings, storage_option_findings, passed_over)
    if tables["iso_default_energy_bids"].is_empty():
        return DefaultBids(ours, findings)
    iso = iso_bids.iso_curves(tables["iso_default_energy_bids"], units)
    # Which option we could not build no longer matters where CAISO's curves stand in both markets.
    settled = named(iso.filter(MARKET.n_unique().over("unit") > 1), units)
    findings = {name: rows.join(settled, on=RESOURCE_DAY, how="anti") for name, rows in findings.items()}
    segments = pl.concat([ours.join(iso, on=_UNIT_MARKET, how="anti"), iso], how="diagonal")
    return DefaultBids(segments, merge(findings, iso_bids.differences(iso, ours, units)))


def _by_rank(
    options: pl.DataFrame, points: pl.DataFrame, tables: Tables, units: pl.DataFrame, values: TariffValues
) -> tuple[pl.DataFrame, Results]:
    """The segments of each unit's best option, and warnings about first choices that gave none."""
    if not may_matter(tables) and options["method"].n_unique() <= 1:
        return options, {}
    elected = elections(tables, units, options)
    ranked = options.filter(~IS_RMR).with_columns(rank=rank(METHOD, elected))
    layers = [options.filter(method="rmr").with_columns(rank=_RMR_LAYER)]
    if may_matter(tables) and not (candidates := lmp_candidates(tables, elected, options, values)).is_empty():
        layers.append(lmp_curves(tables, candidates, points, values).with_columns(rank=_LMP_LAYER))
    segments = laid_over(ranked.filter(RANK.min().over(_UNIT_MARKET) == RANK), pl.concat(layers, how="diagonal"))
    return segments, _passed_over(elected, pl.concat([options, *layers], how="diagonal"), values)


def _passed_over(elected: pl.DataFrame, options: pl.DataFrame, values: TariffValues) -> Results:
    """A first choice that gives the resource no segment at all. A refused bid adder has a warning of its own."""
    if not elected["first_choice"].count():
        return {}
    first = pl.col("first_choice")
    available = options.select(*(unit_column(elected, name) for name in RESOURCE_DAY), first_choice=METHOD)
    unmet = elected.filter(first != "frequently_mitigated").join(available, on=available.columns, how="anti")
    why = (
        pl.when(first == "variable_cost")
        .then(pl.lit("it has fewer than two operating_points"))
        .when(first == "negotiated")
        .then(pl.lit("it has no negotiated_bids"))
        .when(first == "storage")
        .then(pl.lit("that is for a battery with storage_mwh, its efficiency and the day's prices, from 2021-11-01"))
        .when(is_suspended(values))
        .then(pl.format("that option is suspended after the change of {}", "changed_on"))
        .otherwise(pl.lit("the awards and lmps of the days before hold too few dispatched hours"))
    )
    message = pl.format("Its first choice of default energy bid is {}, but {}. The next option applies.", first, why)
    return warning(unmet, "deb_option_passed_over", message)


@rule("§39.7.1.2, §39.7.1.6", part_of=["default_bids"])
def laid_over(chosen: pl.DataFrame, layers: pl.DataFrame) -> pl.DataFrame:
    """RMR proxy bids and LMP segments displace the next option over their own MW; the whole is then made monotonic.

    So an LMP segment that fails its feasibility test takes the next option (§39.7.1.2), as does the capacity above an
    RMR contract, and no price is lowered (§39.7.1.6).
    """
    if layers.is_empty():
        return chosen
    stacked = pl.concat([chosen.join(layers, on=_UNIT_MARKET, how="semi"), layers], how="diagonal")
    joined = _uppermost(_by_period(stacked)).sort("from_mw")
    # A price to the right of an unknown one is unknown too.
    monotonic = pl.when(~PRICE.is_null().cum_max()).then(PRICE.cum_max()).over(_CURVE)
    untouched = chosen.join(layers, on=_UNIT_MARKET, how="anti")
    return pl.concat([untouched, joined.with_columns(usd_per_mwh=monotonic)], how="diagonal")


def _by_period(segments: pl.DataFrame) -> pl.DataFrame:
    """Where some segments of a unit's market are for peak or off-peak hours, write the others out for both."""
    is_for_all = pl.col("period") == "all"
    to_split = is_for_all & ~is_for_all.all().over(_UNIT_MARKET)
    copies = (segments.filter(to_split).with_columns(period=pl.lit(period)) for period in ("on_peak", "off_peak"))
    return pl.concat([segments.filter(~to_split), *copies])


def _uppermost(segments: pl.DataFrame) -> pl.DataFrame:
    """Cut the segments of a curve at each other's ends, and keep the best-ranked piece of each MW range."""
    low, high = pl.col("low_mw"), pl.col("high_mw")
    ends = pl.concat(segments.select(*_CURVE, low_mw=end) for end in (FROM_MW, TO_MW)).unique().sort(low)
    return (
        segments.join(ends.with_columns(high_mw=low.shift(-1).over(_CURVE)), on=_CURVE)
        .filter(low >= FROM_MW, high <= TO_MW)
        .filter(RANK.min().over(*_CURVE, low) == RANK)
        .sort(*_CURVE, low)
        .with_columns(piece=pl.struct(*_CURVE, "rank", "from_mw").rle_id())
        .with_columns(from_mw=low.min().over("piece"), to_mw=high.max().over("piece"))
        .unique("piece")
        .drop("low_mw", "high_mw", "piece")
    )
