"""Reserve bids that need an energy bid beside them (§30.5.2.6.2, §30.5.2.6.3, §30.7.6.1)."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.hours import MARKET_HOUR, hourly
from transforms.graph import R, step
from transforms.rules.costs.checks.faults import EARLIEST, warn_of_worst
from transforms.rules.costs.lookups import of_registered

_BIDDER = [*RESOURCE_DAY, "market"]


@step("§30.7.6.1", R, only="reserve_bids", writes=["findings"])
def reserve_cover_findings(reserve_bids: pl.DataFrame, energy_bids: pl.DataFrame, units: pl.DataFrame) -> Results:
    """CAISO erases a real-time spinning or non-spinning bid that has no energy bid.

    Only a resource that has some real-time energy bid that day is checked, since the others' may not be delivered.
    """
    needy = reserve_bids.filter(pl.col("product").is_in(["spinning", "non_spinning"]), market="RTM")
    if needy.is_empty():
        return {}
    needy = of_registered(needy, units)
    spans = energy_bids.join(needy, on=_BIDDER, how="semi").select(*_BIDDER, "start", "end").unique()
    uncovered = hourly(needy.join(spans, on=_BIDDER, how="semi")).join(hourly(spans), on=MARKET_HOUR, how="anti")
    message = (
        "Its RTM {product} bid for the hour from {hour_time} has no energy bid beside it, so CAISO would erase it "
        "(§30.7.6.1). It settles as given."
    )
    return warn_of_worst(uncovered, "reserve_bid_without_energy_bid", message, EARLIEST)
