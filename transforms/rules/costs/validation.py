"""Bid validation (§30.5, §30.7, §39.6.1). A bid is what the market used, so a fault in it is only a warning."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.outputs import merge
from transforms.graph import R, step
from transforms.rules.costs.checks.commitment import commitment_findings
from transforms.rules.costs.checks.configuration_bids import configuration_bid_findings
from transforms.rules.costs.checks.energy import energy_findings, reserve_findings
from transforms.rules.costs.checks.operating_points import operating_point_findings
from transforms.rules.costs.checks.ramp_rates import ramp_rate_findings
from transforms.rules.costs.checks.registration import registration_findings
from transforms.rules.costs.checks.self_schedules import committed_hours, self_schedule_findings, self_scheduled_hours
from transforms.rules.costs.checks.transitions import transition_findings
from transforms.rules.costs.checks.unused_rows import BY_RESOURCE, unused_row_findings
from transforms.rules.costs.commitment.transition_matrix import configuration_pairs
from transforms.rules.costs.reference import ReferenceCosts

_READS = (*BY_RESOURCE, "resources", "awards", "commitments", "commitments_history")


@step("§30.7", R, reads=_READS, writes=["findings"])
def bid_findings(tables: Tables, units: pl.DataFrame, reference_costs: ReferenceCosts, values: TariffValues) -> Results:
    """At most one warning for each day, resource, market and kind of fault.

    A bid above its limit is what the market used, and settles as given.
    """
    return merge(
        energy_findings(tables["energy_bids"], units, values),
        reserve_findings(tables["reserve_bids"], units, values),
        commitment_findings(
            reference_costs.bids, reference_costs.registered, reference_costs.results["proxy_costs"], values
        ),
        ramp_rate_findings(tables, units, values),
        operating_point_findings(tables, units, values),
        unused_row_findings(tables, units),
        registration_findings(tables, units, values),
        _multi_stage_findings(tables, units),
    )


def _multi_stage_findings(tables: Tables, units: pl.DataFrame) -> Results:
    if not units["multi_stage"].any():
        return {}
    pairs = configuration_pairs(tables, units)
    committed, scheduled = committed_hours(tables, units), self_scheduled_hours(tables, units)
    return merge(
        transition_findings(tables, units, pairs),
        self_schedule_findings(tables, units, committed, scheduled),
        configuration_bid_findings(tables, units, committed, scheduled, pairs),
    )
