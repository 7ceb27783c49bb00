"""What reliability demand response may bid (§30.6.2, §30.6.2.1.2)."""

import polars as pl

from schemas.calendar import clock
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import below
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import dollars, merge
from transforms.graph import step
from transforms.rules.costs.checks.faults import Fault, faults_in
from transforms.rules.costs.lookups import on_days_of

_PRICE, _FROM = pl.col("usd_per_mwh"), clock(pl.col("start"))
_FLOOR = ("reliability_demand_response_floor_share", "energy_bid_cap_usd_per_mwh")


@step("§30.6.2", only="reliability_demand_response", reads=_FLOOR, writes=["findings"])
def demand_response_findings(
    reliability_demand_response: pl.DataFrame,
    energy_bids: pl.DataFrame,
    reserve_bids: pl.DataFrame,
    units: pl.DataFrame,
    values: TariffValues,
) -> Results:
    """Reliability demand response bids only energy, in real time near the cap, and if discrete in one segment."""
    listed = on_days_of(reliability_demand_response, units).select(*RESOURCE_DAY, "dispatch_option")
    listed = listed.join(units, on=RESOURCE_DAY, how="semi")
    bids = energy_bids.filter(market="RTM").join(listed, on=RESOURCE_DAY)
    floor = values.number("reliability_demand_response_floor_share") * values.number("energy_bid_cap_usd_per_mwh")
    cheap = pl.format(
        "Its RTM energy bid from {} is {}/MWh, but reliability demand response must bid at least {} (§30.6.2.1.2). "
        "It settles as given.",
        *(_FROM, dollars(_PRICE), dollars(floor)),
    )
    stepped = pl.format(
        "Its RTM energy bid from {} has {} segments, but under the discrete option it may have one (§30.6.2.1.2.2). "
        "It settles as given.",
        *(_FROM, "segments"),
    )
    reserve = pl.format(
        "It has a {} bid from {}, but reliability demand response may bid only energy (§30.6.2). It settles as given.",
        *("product", _FROM),
    )
    curves = bids.filter(dispatch_option="discrete").group_by(*RESOURCE_DAY, "start").agg(segments=pl.len())
    return merge(
        faults_in(bids, [Fault("demand_response_bid_too_low", below(_PRICE, floor), cheap, -_PRICE)], ()),
        faults_in(curves, [Fault("demand_response_bid_in_segments", pl.col("segments") > 1, stepped)], ()),
        faults_in(
            reserve_bids.join(listed, on=RESOURCE_DAY),
            [Fault("demand_response_reserve_bid", pl.lit(True), reserve)],
            (),
        ),
    )
