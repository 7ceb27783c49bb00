"""How far back a day reads the tables that are stored by day."""

import math
from dataclasses import dataclass

import polars as pl

from transforms.rules.bcr.starts.on_off import look_back_minutes
from transforms.rules.costs.default_bids.lmp_option import history_needs
from transforms.settling.day import Inputs

_SHORTEST_DAY_MINUTES = 23 * 60


@dataclass(frozen=True)
class LookBack:
    """The rows of a table that the rules read as `TABLE_history`: those of the days settled, and of `days` before."""

    days: int
    needed: pl.Expr | None = None

    def only_needed(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows if self.needed is None or rows.is_empty() else rows.filter(self.needed)


def look_back(inputs: Inputs) -> dict[str, LookBack]:
    """By table. A table that is not needed has 0 days, and its history is empty."""
    tables = inputs.tables
    priced = history_needs(tables, inputs.units, inputs.values)
    lmp_days = max(priced["days_back"], default=0)
    registered_pumps = tables["resources"].filter(pl.col("pump_shut_down_usd").is_not_null())
    pumps = pl.concat([tables["pump_bids"]["resource_id"], registered_pumps["resource_id"]])
    dispatched = pl.concat([priced["resource_id"], pumps]).unique()
    return {
        "meter": LookBack(math.ceil(look_back_minutes(tables) / _SHORTEST_DAY_MINUTES)),
        "commitments": LookBack(1),
        "awards": LookBack(max(lmp_days, min(len(pumps), 1)), pl.col("resource_id").is_in(dispatched.implode())),
        "lmps": LookBack(lmp_days, pl.col("node").is_in(priced["node"].unique().implode())),
    }
