"""The default energy bid of each unit and market: the first option in its rank order that has its data (§39.7.1)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import merge, warning
from transforms.rules.costs.default_bids import iso_bids
from transforms.rules.costs.default_bids.bid_adder import frequently_mitigated_curves
from transforms.rules.costs.default_bids.lmp_option import is_suspended, lmp_curves, may_matter, units_reaching
from transforms.rules.costs.default_bids.options import METHOD, elections, given_curves, rank, with_plant_curves
from transforms.rules.costs.default_bids.storage_option import storage_curves
from transforms.rules.costs.default_bids.variable_cost import FROM_MW, TO_MW, variable_cost_curves
from transforms.rules.costs.lookups import MARKET, in_each_market, named, unit_column

RANK, PRICE = pl.col("rank"), pl.col("usd_per_mwh")
_UNIT_MARKET = ["unit", "market"]
_CURVE = [*_UNIT_MARKET, "period"]
_LMP_LAYER, _RMR_LAYER = -1, -2  # ahead of any rank


def default_energy_bids(
    tables: Tables, units: pl.DataFrame, points: pl.DataFrame, rates: pl.DataFrame, values: TariffValues
) -> tuple[pl.DataFrame, Results]:
    """The segments, in no particular order: CAISO's where it published them, else ours."""
    ours, findings = _by_option(tables, units, points, rates, values)
    if tables["iso_default_energy_bids"].is_empty():
        return ours, findings
    iso = iso_bids.iso_curves(tables["iso_default_energy_bids"], units)
    # Which option we could not build no longer matters where CAISO's curves stand in both markets.
    settled = named(iso.filter(MARKET.n_unique().over("unit") > 1), units)
    findings = {name: rows.join(settled, on=RESOURCE_DAY, how="anti") for name, rows in findings.items()}
    return iso_bids.before_ours(iso, ours), merge(findings, iso_bids.differences(iso, ours, units))


def _by_option(
    tables: Tables, units: pl.DataFrame, points: pl.DataFrame, rates: pl.DataFrame, values: TariffValues
) -> tuple[pl.DataFrame, Results]:
    """Our own segments, and warnings about options that were refused."""
    storage, unbuilt = storage_curves(tables["lmps"], units, values)
    own = [variable_cost_curves(points, rates, values), storage, in_each_market(given_curves(tables, units))]
    curves = with_plant_curves(pl.concat(own, how="diagonal"), units)
    elected = elections(tables, units, curves)
    with_adder, findings = frequently_mitigated_curves(tables, elected, curves.filter(method="variable_cost"), values)
    options = pl.concat([curves, with_adder], how="diagonal").with_columns(period=pl.lit("all"))
    ranked = options.filter(METHOD != "rmr").with_columns(rank=rank(METHOD, elected))
    layers = [options.filter(method="rmr").with_columns(rank=_RMR_LAYER)]
    if may_matter(tables) and not (reaching := units_reaching(tables, elected, options, values)).is_empty():
        layers.append(lmp_curves(tables, reaching, points, values).with_columns(rank=_LMP_LAYER))
    segments = _laid_over(ranked.filter(RANK.min().over(_UNIT_MARKET) == RANK), pl.concat(layers, how="diagonal"))
    passed_over = _passed_over(elected, pl.concat([options, *layers], how="diagonal"), values)
    return segments, merge(findings, unbuilt, passed_over)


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


def _laid_over(chosen: pl.DataFrame, layers: pl.DataFrame) -> pl.DataFrame:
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
