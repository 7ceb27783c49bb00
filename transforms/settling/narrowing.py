"""The part of the inputs that some resources' own amounts rest on."""

from collections.abc import Collection

import polars as pl

from schemas.tables.input_table import Tables

# Competitive path tests weigh every supplier, and an outage report shows that a card was dropped by its other cards.
_WHOLE = ("counter_flows", "outages")
_OF_COORDINATORS = ("demand", "virtual_awards", "trades", "crrs", "charge_rates")


def of_resources(tables: Tables, resource_ids: Collection[str] | None) -> Tables:
    """Without the tables that are coordinators' and no resource's. None keeps everything."""
    if resource_ids is None:
        return tables
    wanted = pl.col("resource_id").is_in(list(resource_ids))
    kept = {
        name: rows.filter(wanted) if "resource_id" in rows and name not in _WHOLE else rows
        for name, rows in tables.items()
    }
    if "resources" in kept:
        kept["lmps"] = kept["lmps"].filter(pl.col("node").is_in(kept["resources"]["node"].implode()))
        kept |= {name: kept[name].clear() for name in _OF_COORDINATORS}
    return kept
