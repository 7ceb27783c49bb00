"""Rows of the view `product_charges`."""

import polars as pl

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs


def shown(parts: pl.DataFrame, **constants: str) -> Results:
    """From rows that have the slots `lo` and `hi`, and a resource_id or a node."""
    rows = parts.with_columns(
        *(pl.lit(None, pl.String).alias(name) for name in ("resource_id", "node") if name not in parts),
        *(pl.lit(value).alias(name) for name, value in constants.items()),
        start=calendar.start_of(pl.col("lo")),
        end=calendar.start_of(pl.col("hi")),
    )
    order = ("trading_day", "sc_id", "resource_id", "node", "charge", "part", "lo")
    return outputs.result("product_charges", rows.sort(order)) if rows.height else {}
