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

_LIMITS = (
    *("energy_bid_floor_usd_per_mwh", "energy_bid_cap_usd_per_mwh", "energy_bid_hard_cap_usd_per_mwh"),
    *("reserve_bid_floor_usd_per_mw", "ruc_bid_cap_usd_per_mw", "ancillary_bid_cap_usd_per_mw"),
    *("energy_bid_max_segments", "ifm_max_configurations", "rtm_max_configurations", "max_operating_points"),
    *("commitment_bid_cap_share", "start_up_max_segments", "ramp_max_segments", "ramp_max_ratio"),
    *("registered_cost_cap_share", "registered_cost_needs_use_limit", "registered_cost_min_days"),
)
_READS = (*BY_RESOURCE, "resources", "awards", "commitments", "commitments_history", *_LIMITS)


@step("§30.5, §30.7, §39.6.1", R, reads=_READS, writes=["findings"], shows={"limit_usd": "commitment_bid_limit_usd"})
def bid_findings(
    tables: Tables,
    units: pl.DataFrame,
    commitment_bids: pl.DataFrame,
    standing_registered: pl.DataFrame,
    start_up_proxies: pl.DataFrame,
    configuration_pairs: pl.DataFrame,
    values: TariffValues,
) -> Results:
    """At most one warning for each day, resource, market and kind of fault.

    A bid above its limit is what the market used, and settles as given.
    """
    return merge(
        energy_findings(tables["energy_bids"], units, values),
        reserve_findings(tables["reserve_bids"], units, values),
        commitment_findings(commitment_bids, standing_registered, start_up_proxies, values),
        ramp_rate_findings(tables, units, values),
        operating_point_findings(tables, units, values),
        unused_row_findings(tables, units),
        registration_findings(tables, units, values),
        _multi_stage_findings(tables, units, configuration_pairs),
    )


def _multi_stage_findings(tables: Tables, units: pl.DataFrame, pairs: pl.DataFrame) -> Results:
    if not units["multi_stage"].any():
        return {}
    committed, scheduled = committed_hours(tables, units), self_scheduled_hours(tables, units)
    return merge(
        transition_findings(tables, units, pairs),
        self_schedule_findings(tables, units, committed, scheduled),
        configuration_bid_findings(tables, units, committed, scheduled, pairs),
    )
