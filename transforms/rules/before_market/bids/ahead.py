"""Generated bids for the days that have bids, and nothing to settle yet."""

from collections.abc import Collection
from datetime import date

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.fleet import units_in_force
from transforms.graph import ledger
from transforms.graph.declare import declarations_of
from transforms.graph.evaluation import Evaluation
from transforms.rules.before_market.bids.duties import READS
from transforms.rules.costs.indices.price_indices import price_indices

_OF_INDICES = declarations_of(price_indices)[0].reads
_READS = (*READS, *_OF_INDICES, "resources", "operating_points", "configurations", "ramp_rates")


def days_ahead(tables: Tables, with_bids: Collection[date], settled: Collection[date]) -> list[date]:
    """Without awards, only capacity or configurations can call for a generated bid."""
    may_call = not all(tables[name].is_empty() for name in ("capacity", "cpm_designations", "configurations"))
    return sorted({*with_bids} - {*settled}) if may_call else []


@ledger("§30.7.3", reads=_READS, writes=["generated_bids", "findings"])
def generated_bids_ahead(tables: Tables, days: Collection[date], evaluation: Evaluation) -> Results:
    """What CAISO would insert on a day that is not settled, if a registered resource has bid for it."""
    bids = tables["energy_bids"]
    if not (with_bids := days_ahead(tables, bids["trading_day"].unique(), days)):
        return {}
    unsettled = bids.filter(pl.col("trading_day").is_in(with_bids))
    ahead = unsettled.join(tables["resources"], on="resource_id", how="semi")["trading_day"].unique().to_list()
    if not ahead:
        return {}
    given = {name: evaluation.given[name] for name in ("tables", "values")}
    given |= {"days": ahead, "units": units_in_force(tables, ahead)}
    of_days = Evaluation(evaluation.graph, given, ["generated_bids"])
    of_days.done |= {"bids_short_of_ra": {}, "gaps_between_bids": {}}  # bids are validated once their day is settled
    return of_days.results("generated_bids")
