"""RUC and RTM minimum load cost (§11.8.3.1.2, §11.8.4.1.2)."""

import polars as pl
from polars import Expr

from transforms.bcr.refusals import first_refusal
from transforms.core.exact import at_most, priced
from transforms.core.grid import Grid
from transforms.costs.reference import ReferenceCosts
from transforms.energy.types import within
from transforms.graph import Flag, Handle, R, U, Word, determinant
from transforms.levels.commitments import by_iso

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
        (is_load & rtm_commitment.is_not_null(), "rtm"),  # whatever committed it to consume
        (decommitted, "decommitted"),
        (changed_configuration, "changed_configuration"),
        (ifm_commitment.is_not_null(), "in_ifm"),
        (ruc_commitment.is_not_null() & ~is_load, "ruc"),
        (rtm_commitment.is_not_null(), "rtm"),
    )
    return pl.when(~is_battery).then(pl.coalesce(pl.when(fits).then(pl.lit(name, _CASE)) for fits, name in cases))


@determinant("§11.8.3.1", only="is_multi_stage", otherwise=False)
def ruc_raised(grid: Grid, ruc_unit: Handle, ifm_unit: Handle) -> Flag:
    """RUC committed a higher configuration than the IFM."""
    return (grid.rank(ruc_unit) > grid.rank(ifm_unit)).fill_null(False)


@determinant()
def unit_after_ruc(ruc_raised: Flag, ruc_unit: Handle, ifm_unit: Handle) -> Handle:
    """The configuration from which the RTM's change is counted."""
    return pl.when(ruc_raised).then(ruc_unit).otherwise(ifm_unit)


@determinant("§11.8.3.1.2")
def ruc_made_a_step(ruc_raised: Flag, ifm_commitment: Word, ruc_commitment: Word) -> Flag:
    """RUC committed it where the IFM had not, or raised its configuration."""
    return ruc_raised | (ifm_commitment.is_null() & ruc_commitment.is_not_null())


@determinant("§11.8.4.1.2", only="changed_configuration", otherwise=False)
def rtm_made_a_step(rt_unit: Handle, unit_after_ruc: Handle) -> Flag:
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


@determinant("§11.8.3.1.2", U, only="ruc_step_counts")
def ruc_min_load_base_usd_per_hour(
    reference_costs: ReferenceCosts,
    ruc_raised: Flag,
    ruc_unit: Handle,
    ifm_min_load_bid_usd_per_hour: Expr,
    ifm_incremental_min_load_usd_per_hour: Expr,
) -> Expr:
    """RUC bears the IFM's cost at registered PMin, or the difference that it made to that.

    Where markets commit different configurations, each later one bears the difference in cost, at its own bids.
    """
    difference = reference_costs.min_load_usd_per_hour("IFM", ruc_unit) - ifm_min_load_bid_usd_per_hour
    return pl.when(ruc_raised).then(difference).otherwise(ifm_incremental_min_load_usd_per_hour)


@determinant("§11.8.4.1.2")
def rtm_min_load_base_usd_per_hour(
    reference_costs: ReferenceCosts,
    rt_min_load_case: Word,
    rtm_min_load_bid_usd_per_hour: Expr,
    rtm_incremental_min_load_usd_per_hour: Expr,
    rtm_step_counts: Flag,
    rt_unit: Handle,
    unit_after_ruc: Handle,
) -> Expr:
    """The RTM bears its cost at registered PMin, the difference that it made, or minus the cost if it decommitted."""
    after, before = (reference_costs.min_load_usd_per_hour("RTM", unit) for unit in (rt_unit, unit_after_ruc))
    return (
        pl.when(rt_min_load_case == "decommitted")
        .then(-rtm_min_load_bid_usd_per_hour)
        .when(rt_min_load_case == "rtm")
        .then(rtm_incremental_min_load_usd_per_hour)
        .when(rtm_step_counts)
        .then(after - before)
        .otherwise(0.0)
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
    """With that, the same for the RTM, which also gives it back on decommitting the unit."""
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
    ifm_commitment: Word,
    ruc_commitment: Word,
    rtm_commitment: Word,
    ruc_made_a_step: Flag,
    changed_configuration: Flag,
    is_load: Flag,
) -> Word:
    """Whose cost it is: RUC's if the ISO made a step there, else the last market's to change it, else the first's."""
    return (
        pl.when(ruc_made_a_step & by_iso(ruc_commitment) & ~is_load)
        .then(ruc_commitment)
        .when(changed_configuration | is_load)
        .then(pl.coalesce(rtm_commitment, ruc_commitment))
        .otherwise(pl.coalesce(ifm_commitment, ruc_commitment, rtm_commitment))
    )


@determinant("§11.8.4.1.2")
def rt_min_load_refusal(
    rt_min_load_case: Word,
    is_load: Flag,
    rtd_mw: Expr,
    rtd_net_mw: Expr,
    ifm_mw: Expr,
    testing: Flag,
    deciding_commitment: Word,
    shut_down_flag: Flag,
) -> Word:
    """Why the cost is zero. A load is dispatched when it is to take less than its schedule (§30.7.10.3)."""
    refusal = first_refusal(
        not_dispatched=pl.when(is_load).then(at_most(rtd_net_mw, ifm_mw)).otherwise(at_most(rtd_mw, 0)),
        testing=testing,  # (4)
        self_committed=deciding_commitment == "self",  # (1)
        rmr=deciding_commitment == "rmr",  # (2)
        shut_down_rule=shut_down_flag,
    )
    return pl.when(rt_min_load_case != "decommitted").then(refusal)


@determinant("§11.8.4.1.2")
def rt_min_load_counts(rt_min_load_case: Word, rt_min_load_refusal: Word) -> Flag:
    """Some market committed it, and nothing refuses the cost."""
    return rt_min_load_case.is_not_null() & rt_min_load_refusal.is_null()


@determinant("§11.8.4.1.2", only="rt_min_load_counts")
def rt_min_load_earned_usd_per_hour(rt_min_load_claim_usd_per_hour: Expr) -> Expr:
    """The cost that is claimed, where it counts."""
    return rt_min_load_claim_usd_per_hour


@determinant("§11.8.4.1.2", only="rt_eligible")
def rt_min_load_cost_usd_per_hour(rt_min_load_earned_usd_per_hour: Expr, rt_cost_factor: Expr) -> Expr:
    """Real-time minimum load cost: that, after the performance metric."""
    return rt_min_load_earned_usd_per_hour * rt_cost_factor


@determinant("§11.8.4.2.1(a)")
def between_steps_mw(
    grid: Grid, ruc_made_a_step: Flag, rtm_made_a_step: Flag, ruc_raised: Flag, ruc_unit: Handle, ifm_min_load_mw: Expr
) -> Expr:
    """Where RUC and the RTM each made a step, the minimum load that RUC left; else empty."""
    after_ruc_mw = pl.when(ruc_raised).then(grid.of_unit("min_load_mw", ruc_unit)).otherwise(ifm_min_load_mw)
    return pl.when(rtm_made_a_step & ruc_made_a_step).then(after_ruc_mw)


@determinant("§11.8.4.2.1(a)", R)
def rt_min_load_value_usd_per_hour(
    rt_min_load_counts: Flag,
    rt_min_load_refusal: Word,
    decommitted: Flag,
    between_steps_mw: Expr,
    ruc_commitment: Word,
    rtm_commitment: Word,
    self_scheduled_pmin_mw: Expr,
    min_load_top_mw: Expr,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
) -> Expr:
    """Minimum load energy at its step's price.

    Real-time minimum load energy adds revenue only for the MW whose cost the ISO bears.
    """
    not_the_isos_mw = pl.coalesce(pl.when(~by_iso(ruc_commitment)).then(between_steps_mw), self_scheduled_pmin_mw)
    bottom_mw = pl.max_horizontal(ifm_mw, not_the_isos_mw)
    top_mw = pl.min_horizontal(min_load_top_mw, pl.when(~by_iso(rtm_commitment)).then(between_steps_mw))
    fmm = priced(within(ifm_mw, fmm_mw, bottom_mw, top_mw), fmm_usd_per_mwh)
    rtd = priced(within(fmm_mw, rtd_net_mw, bottom_mw, top_mw), rtd_usd_per_mwh)
    earns = (rt_min_load_counts & ~decommitted) | rt_min_load_refusal.eq_missing("shut_down_rule")
    return pl.when(earns).then(fmm + rtd).otherwise(0.0)


@determinant("§11.8.4.2", only="rt_eligible")
def rt_min_load_revenue_usd_per_hour(rt_min_load_value_usd_per_hour: Expr, rt_revenue_factor: Expr) -> Expr:
    """Real-time minimum load revenue: that, after the performance metric."""
    return rt_min_load_value_usd_per_hour * rt_revenue_factor
