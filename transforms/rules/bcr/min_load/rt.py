"""RUC and RTM minimum load cost (§11.8.3.1.2, §11.8.4.1.2)."""

import polars as pl
from polars import Expr

from transforms.core.exact import at_most
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, U, Word, determinant
from transforms.rules.bcr.min_load.bids import less_own
from transforms.rules.bcr.starts.refusals import first_refusal
from transforms.rules.costs.reference import ReferenceCosts
from transforms.rules.levels.commitments import by_iso

_CASE = pl.Enum(["decommitted", "changed_configuration", "in_ifm", "ruc", "rtm"])


@determinant("§11.8.4.1.2")
def rt_min_load_case(
    decommitted: Flag,
    changed_configuration: Flag,
    ifm_commitment: Word,
    ruc_commitment: Word,
    rtm_commitment: Word,
    is_battery: Flag,
    is_load: Flag,
) -> Word:
    """Which cost real time bears: the first of decommitted, changed_configuration, in_ifm, ruc and rtm that fits."""
    cases = (
        (decommitted, "decommitted"),
        (changed_configuration, "changed_configuration"),
        (ifm_commitment.is_not_null(), "in_ifm"),
        (ruc_commitment.is_not_null() & ~is_load, "ruc"),  # RUC commits a load to consume, not to reduce
        (rtm_commitment.is_not_null(), "rtm"),
    )
    return pl.when(~is_battery).then(pl.coalesce(pl.when(fits).then(pl.lit(name, _CASE)) for fits, name in cases))


@determinant("§11.8.3.1", only="is_multi_stage", otherwise=False)
def ruc_raised(grid: Grid, ruc_unit: Internal, ifm_unit: Internal) -> Flag:
    """RUC committed a higher configuration than the IFM."""
    return (grid.rank(ruc_unit) > grid.rank(ifm_unit)).fill_null(False)


@determinant()
def unit_after_ruc(ruc_raised: Flag, ruc_unit: Internal, ifm_unit: Internal) -> Internal:
    """The configuration from which the RTM's change is counted."""
    return pl.when(ruc_raised).then(ruc_unit).otherwise(ifm_unit)


@determinant("§11.8.3.1.2")
def ruc_made_a_step(ruc_raised: Flag, ifm_commitment: Word, ruc_commitment: Word) -> Flag:
    """RUC committed the resource where the IFM had not, or raised its configuration."""
    return ruc_raised | (ifm_commitment.is_null() & ruc_commitment.is_not_null())


@determinant("§11.8.4.1.2", only="changed_configuration", otherwise=False)
def rtm_made_a_step(rt_unit: Internal, unit_after_ruc: Internal) -> Flag:
    """The RTM changed the configuration that the earlier markets had left it in."""
    return rt_unit != unit_after_ruc


@determinant("§11.8.3.1.2")
def ruc_step_counts(rt_min_load_case: Word, ruc_made_a_step: Flag, rtm_made_a_step: Flag, ruc_commitment: Word) -> Flag:
    """RUC's step is claimed, unless it was not the ISO's and the RTM made a further one."""
    is_ruc = rt_min_load_case.is_in(["ruc", "changed_configuration"]).fill_null(False)
    return is_ruc & ruc_made_a_step & (by_iso(ruc_commitment) | ~rtm_made_a_step)


@determinant("§11.8.4.1.2", only="rtm_made_a_step", otherwise=False)
def rtm_step_counts(
    keeps_ifm_costs: Flag,
    rt_pmin_mw: Expr,
    pmin_mw: Expr,
    rtm_commitment: Word,
    ruc_commitment: Word,
    ruc_step_counts: Flag,
) -> Flag:
    """The RTM's step is claimed, unless it is the unit's own on top of RUC's, or gives back a cost not kept."""
    by_the_iso = by_iso(pl.coalesce(rtm_commitment, ruc_commitment))
    return (keeps_ifm_costs | (rt_pmin_mw >= pmin_mw)) & (by_the_iso | ~ruc_step_counts)


def _step_cost(
    market: str, grid: Grid, costs: ReferenceCosts, from_unit: Internal, to_unit: Internal, own_unit: Internal
) -> Expr:
    """The difference between two configurations; on the way up, only what lies above a self-scheduled one."""
    after, before = (costs.min_load_usd_per_hour(market, unit) for unit in (to_unit, from_unit))
    from_rank, own_rank, to_rank = (grid.rank(unit) for unit in (from_unit, own_unit, to_unit))
    above_own = pl.when(own_rank < to_rank).then(less_own(after, market, grid, costs, own_unit)).otherwise(0.0)
    return pl.when(from_rank < own_rank, from_rank < to_rank).then(above_own).otherwise(after - before)


@determinant("§11.8.3.1.2", U, only="ruc_step_counts")
def ruc_min_load_base_usd_per_hour(
    grid: Grid,
    reference_costs: ReferenceCosts,
    ruc_raised: Flag,
    ifm_unit: Internal,
    ruc_unit: Internal,
    ifm_own_unit: Internal,
    ifm_incremental_min_load_usd_per_hour: Expr,
) -> Expr:
    """RUC bears the IFM's minimum load cost at registered PMin, or the difference that RUC made to the cost.

    Where markets commit different configurations, each later one bears the difference in cost, at its own bids.
    """
    difference = _step_cost("IFM", grid, reference_costs, ifm_unit, ruc_unit, ifm_own_unit)
    return pl.when(ruc_raised).then(difference).otherwise(ifm_incremental_min_load_usd_per_hour)


@determinant("§11.8.4.1", only="rtm_step_counts")
def rtm_step_usd_per_hour(
    grid: Grid, reference_costs: ReferenceCosts, unit_after_ruc: Internal, rt_unit: Internal, rt_own_unit: Internal
) -> Expr:
    """The difference that the RTM made to minimum load cost by changing the configuration."""
    return _step_cost("RTM", grid, reference_costs, unit_after_ruc, rt_unit, rt_own_unit)


@determinant("§11.8.4.1.2")
def rtm_min_load_base_usd_per_hour(
    rt_min_load_case: Word,
    rtm_min_load_bid_usd_per_hour: Expr,
    rtm_incremental_min_load_usd_per_hour: Expr,
    rtm_step_usd_per_hour: Expr,
) -> Expr:
    """The RTM bears its cost at registered PMin, the difference that it made, or minus the cost if it decommitted."""
    return (
        pl.when(rt_min_load_case == "decommitted")
        .then(-rtm_min_load_bid_usd_per_hour)
        .when(rt_min_load_case == "rtm")
        .then(rtm_incremental_min_load_usd_per_hour)
        .otherwise(rtm_step_usd_per_hour)
    )


@determinant("§30.7.10.2", only="ruc_step_counts")
def ruc_known_rerate_usd_per_hour(ruc_raised: Flag, ifm_rerate_adder_usd_per_hour: Expr) -> Expr:
    """RUC bears a re-rate that the IFM knew, or gives it back on leaving the re-rated configuration."""
    return pl.when(ruc_raised).then(-ifm_rerate_adder_usd_per_hour).otherwise(ifm_rerate_adder_usd_per_hour)


@determinant("§30.7.10.2", only="rerate_adds_cost")
def rt_known_rerate_usd_per_hour(
    ruc_known_rerate_usd_per_hour: Expr,
    rt_min_load_case: Word,
    rtm_step_counts: Flag,
    ruc_raised: Flag,
    rtm_rerate_adder_usd_per_hour: Expr,
) -> Expr:
    """Real time bears a re-rate that the IFM knew, or gives it back on decommitting or moving the unit."""
    leaves = rt_min_load_case.eq_missing("decommitted") | (rtm_step_counts & ~ruc_raised)
    adder = rtm_rerate_adder_usd_per_hour
    return ruc_known_rerate_usd_per_hour + pl.when(leaves).then(-adder).when(rt_min_load_case == "rtm").then(
        adder
    ).otherwise(0.0)


@determinant("§30.7.10.2", only="rerate_adds_cost")
def rt_late_rerate_usd_per_hour(
    rt_min_load_case: Word,
    rtm_made_a_step: Flag,
    rtm_step_counts: Flag,
    ruc_step_counts: Flag,
    late_rerate_adder_usd_per_hour: Expr,
) -> Expr:
    """Real time bears a re-rate that the IFM did not know, if the last step to the configuration is claimed."""
    last_step_counts = pl.when(rtm_made_a_step).then(rtm_step_counts).otherwise(ruc_step_counts)
    counts = rt_min_load_case.is_in(["in_ifm", "rtm"]) | last_step_counts
    return pl.when(counts).then(late_rerate_adder_usd_per_hour).otherwise(0.0)


@determinant("§11.8.4.1.2")
def rt_min_load_claim_usd_per_hour(
    ruc_min_load_base_usd_per_hour: Expr,
    rtm_min_load_base_usd_per_hour: Expr,
    rt_known_rerate_usd_per_hour: Expr,
    rt_late_rerate_usd_per_hour: Expr,
) -> Expr:
    """The minimum load cost of RUC and the RTM together, re-rates included."""
    base = ruc_min_load_base_usd_per_hour + rtm_min_load_base_usd_per_hour
    return base + rt_known_rerate_usd_per_hour + rt_late_rerate_usd_per_hour


@determinant("§11.8.1.3")
def deciding_commitment(
    ifm_commitment: Word, ruc_commitment: Word, rtm_commitment: Word, rt_min_load_case: Word, ruc_step_counts: Flag
) -> Word:
    """Whose cost it is: RUC's if its step is claimed, the IFM's if nothing changed since, else the last market's."""
    unchanged = pl.when(rt_min_load_case == "in_ifm").then(ifm_commitment)
    return (
        pl.when(ruc_step_counts).then(ruc_commitment).otherwise(pl.coalesce(unchanged, rtm_commitment, ruc_commitment))
    )


@determinant("§11.8.4.1.2")
def rt_min_load_refusal(
    rt_min_load_case: Word,
    is_load: Flag,
    recovers_commitment_costs: Flag,
    rtm_mode: Word,
    rtd_net_mw: Expr,
    ifm_mw: Expr,
    testing: Flag,
    deciding_commitment: Word,
    self_scheduled_in_it: Flag,
    changed_configuration: Flag,
    shut_down_flag: Flag,
) -> Word:
    """Why real-time minimum load cost is zero. A load is dispatched when it is to take less than its schedule."""
    refusal = first_refusal(
        not_resource_specific=~recovers_commitment_costs,  # §30.5.2.4
        not_dispatched=pl.when(is_load).then(at_most(rtd_net_mw, ifm_mw)).otherwise(rtm_mode != "generating"),
        testing=testing,  # (4)
        self_committed=(deciding_commitment == "self") | (self_scheduled_in_it & ~changed_configuration),  # (1)
        rmr=deciding_commitment == "rmr",  # (2)
        shut_down_rule=shut_down_flag,
    )
    return pl.when(rt_min_load_case != "decommitted").then(refusal)


@determinant("§11.8.4.1.2")
def rt_min_load_counts(rt_min_load_case: Word, rt_min_load_refusal: Word) -> Flag:
    """Some market committed the resource, and nothing refuses its real-time minimum load cost."""
    return rt_min_load_case.is_not_null() & rt_min_load_refusal.is_null()


@determinant("§11.8.4.1.2", only="rt_min_load_counts")
def rt_min_load_earned_usd_per_hour(rt_min_load_claim_usd_per_hour: Expr) -> Expr:
    """The real-time minimum load cost that is claimed, where it counts."""
    return rt_min_load_claim_usd_per_hour


@determinant("§11.8.4.1.2", only="rt_eligible")
def rt_min_load_cost_usd_per_hour(rt_min_load_earned_usd_per_hour: Expr, rt_cost_factor: Expr) -> Expr:
    """Real-time minimum load cost: what is earned, after the performance metric."""
    return rt_min_load_earned_usd_per_hour * rt_cost_factor
