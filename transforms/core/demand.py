"""Whether demand is the market's, as every allocation by it assumes."""

import polars as pl

NEEDS_THE_MARKET = (
    "Allocation by demand needs the whole market, and CAISO's share for them will be far smaller. Give every "
    "coordinator's demand and resources, or withdraw the file of demand."
)
_LEAST_MARKET_MW = 5_000  # far below CAISO's lowest load


def days_of_own_demand(demand: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """The days on which only the home's own coordinators have demand: one, or too few MW to be the market."""
    hours = (pl.col("end").max() - pl.col("start").min()).dt.total_minutes() / 60
    is_small = (pl.col("sc_id").n_unique() == 1) | (pl.col("measured_mwh").sum() < _LEAST_MARKET_MW * hours)
    real = resources.filter(~pl.col("made_up").fill_null(False))  # a made-up market may be of any size
    is_own = pl.col("sc_id").is_in(real["sc_id"].implode()).all()
    days = demand.filter(pl.col("measured_mwh") > 0).group_by("trading_day").agg(own=is_own & is_small)
    return days.filter("own").select("trading_day")
