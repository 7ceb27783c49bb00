"""The default energy bids that CAISO published to the coordinator, and how ours differ from them (§39.7.1)."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import dollars, figure, warning
from transforms.rules.costs.lookups import MARKET, named, of_units, with_plant_curves

_UNIT_MARKET = ["unit", "market"]
_CENT = 0.01


def iso_curves(published: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """A configuration that has none in a market takes its plant's."""
    curves = of_units(published, units).select(*_UNIT_MARKET, "from_mw", "to_mw", "usd_per_mwh")
    return with_plant_curves(curves, units, MARKET).with_columns(method=pl.lit("iso"), period=pl.lit("all"))


def differences(iso: pl.DataFrame, ours: pl.DataFrame, units: pl.DataFrame) -> Results:
    """One warning for a resource's day, which shows the widest gap."""
    low, high = pl.max_horizontal("from_mw", "from_mw_ours"), pl.min_horizontal("to_mw", "to_mw_ours")
    theirs_usd, ours_usd = pl.col("usd_per_mwh"), pl.col("usd_per_mwh_ours")
    gap = (theirs_usd - ours_usd).abs()
    widest = (
        named(iso.join(ours, on=_UNIT_MARKET, suffix="_ours").filter(above(high, low), above(gap, _CENT)), units)
        .sort(-gap, "unit", "market", low, "period_ours")
        .unique(RESOURCE_DAY, keep="first", maintain_order=True)
    )
    message = pl.format(
        "CAISO's {} default energy bid{} is {} from {} to {} MW, and ours by the {} option is {}. CAISO's is used. "
        "Check the master data and prices behind ours, or ask CAISO for those behind its own.",
        *("market", pl.format(" for {}", "config_id").fill_null(""), dollars(theirs_usd), figure(low), figure(high)),
        *("method_ours", dollars(ours_usd)),
    )
    return warning(widest, "default_energy_bid_differs", message)
