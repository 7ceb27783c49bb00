"""The months that §43A.3.7 rescinds. The rules need them, and so does the test of which days are stale."""

import polars as pl

_FIRST_DAY, _LAST_DAY = pl.col("first_day"), pl.col("last_day")


def rescinded_stretches(designations: pl.DataFrame, capacity: pl.DataFrame) -> pl.DataFrame:
    """Rows of designations for a risk of retirement, cut to the calendar months of each RA contract that they meet."""
    contracts = capacity.filter(pl.col("mw") > 0, kind="ra").select(
        "resource_id", ra_from=_FIRST_DAY.dt.month_start(), ra_through=_LAST_DAY.dt.month_end()
    )
    return (
        designations.filter(kind="retirement")
        .join(contracts, on="resource_id")
        .with_columns(pl.max_horizontal(_FIRST_DAY, "ra_from"), pl.min_horizontal(_LAST_DAY, "ra_through"))
        .filter(_FIRST_DAY <= _LAST_DAY)
        .select(designations.columns)
    )
