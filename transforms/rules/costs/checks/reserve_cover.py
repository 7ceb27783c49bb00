"""Reserve bids that need an energy bid beside them (§30.5.2.6.2, §30.5.2.6.3, §30.7.6.1)."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import with_slots
from transforms.graph import R, step
from transforms.rules.costs.checks.faults import Fault, faults_in
from transforms.rules.costs.checks.self_schedules import AT_HOUR, EARLIEST, MARKET_HOUR
from transforms.rules.penalties.meter.hourly import by_hour

_BIDDER = [*RESOURCE_DAY, "market"]


@step("§30.7.6.1", R, only="reserve_bids", writes=["findings"])
def reserve_cover_findings(reserve_bids: pl.DataFrame, energy_bids: pl.DataFrame, units: pl.DataFrame) -> Results:
    """CAISO erases a real-time spinning or non-spinning bid that has no energy bid.

    Only a resource that has some real-time energy bid that day is checked, since the others' may not be delivered.
    """
    needy = reserve_bids.filter(pl.col("product").is_in(["spinning", "non_spinning"]), market="RTM")
    if needy.is_empty():
        return {}
    needy = needy.join(units, on=RESOURCE_DAY, how="semi")
    spans = energy_bids.join(needy, on=_BIDDER, how="semi").select(*_BIDDER, "start", "end").unique()
    hours = by_hour(with_slots(needy.join(spans, on=_BIDDER, how="semi")))
    uncovered = hours.join(by_hour(with_slots(spans)), on=MARKET_HOUR, how="anti")
    message = pl.format(
        "Its RTM {} bid for the hour from {} has no energy bid beside it, so CAISO would erase it (§30.7.6.1). It "
        "settles as given.",
        *("product", AT_HOUR),
    )
    return faults_in(uncovered, [Fault("reserve_bid_without_energy_bid", pl.lit(True), message, EARLIEST)])
