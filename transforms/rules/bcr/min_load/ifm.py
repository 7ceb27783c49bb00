"""IFM minimum load cost (§11.8.2.1.2), in the order of the tariff's paragraphs."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import at_least, limited, priced
from transforms.core.grid import Grid
from transforms.graph import Flag, R, U, Word, determinant
from transforms.rules.bcr.starts.refusals import first_refusal
from transforms.rules.levels.commitments import by_iso


@determinant("§11.8.2.1.2")
def ifm_min_load_claim_usd_per_hour(
    ifm_incremental_min_load_usd_per_hour: Expr, ifm_rerate_adder_usd_per_hour: Expr
) -> Expr:
    """The minimum load cost submitted in the IFM, as modified by a re-rate (§30.7.10.2)."""
    return ifm_incremental_min_load_usd_per_hour + ifm_rerate_adder_usd_per_hour


@determinant("§11.8.2.1.2(a)")
def scheduled_by_iso(ifm_commitment: Word, ifm_mode: Word, recovers_commitment_costs: Flag) -> Flag:
    """The ISO committed the resource in the IFM, at a cost that it may recover, and scheduled it to generate."""
    return by_iso(ifm_commitment) & (ifm_mode == "generating") & recovers_commitment_costs


@determinant("§11.8.2.1.2(c)", R)
def could_have_run(available_mw: Expr, ifm_min_load_mw: Expr) -> Flag:
    """No outage takes the resource below its day-ahead minimum load.

    A trip or a derate is not the ISO's doing, and so is no decommitment.
    """
    return at_least(available_mw, ifm_min_load_mw)


@determinant("§11.8.2.1.2(c)")
def decommitted(
    scheduled_by_iso: Flag, iso_off: Flag, rtm_committed_by: Word, rtm_mode: Word, could_have_run: Flag
) -> Flag:
    """The ISO committed the resource day-ahead, and then in real time shut it down or committed it to pump."""
    taken_off = (iso_off & (rtm_mode != "generating")) | (by_iso(rtm_committed_by) & (rtm_mode == "pumping"))
    return scheduled_by_iso & taken_off & could_have_run


@determinant("§11.8.2.1.2(d)")
def moved_lower(
    scheduled_by_iso: Flag, rtm_commitment: Word, rt_pmin_mw: Expr, pmin_mw: Expr, could_have_run: Flag
) -> Flag:
    """The ISO committed the resource day-ahead, and then moved it to a configuration with a lower PMin."""
    return scheduled_by_iso & by_iso(rtm_commitment) & (rt_pmin_mw < pmin_mw) & could_have_run


@determinant("§11.8.2.1.2(c), (d)")
def keeps_ifm_costs(decommitted: Flag, moved_lower: Flag) -> Flag:
    """Decommitted or moved lower, a unit keeps its IFM costs, under the performance metric in place of the On test."""
    return decommitted | moved_lower


@determinant("§11.8.2.1.2(e), (f)")
def is_on(metered_mode: Word, metered_mw: Expr, ifm_min_load_mw: Expr, tolerance_band_mw: Expr) -> Flag:
    """The meter shows the resource generating, at no less than minimum load less the tolerance band."""
    return (metered_mode == "generating") & at_least(metered_mw, ifm_min_load_mw - tolerance_band_mw)


@determinant("§11.8.2.1.2(g)", only="shut_down_flags")
def shut_down_flag(grid: Grid, shut_down_flags: DataFrame) -> Flag:
    """The shut-down rule (§11.17.2) disqualifies the interval, as the user has marked."""
    return grid.lay(shut_down_flags, "disqualified").fill_null(False)


@determinant("§11.8.2.1.2")
def ifm_min_load_refusal(
    ifm_commitment: Word,
    recovers_commitment_costs: Flag,
    self_scheduled_in_it: Flag,
    is_battery: Flag,
    keeps_ifm_costs: Flag,
    is_on: Flag,
    shut_down_flag: Flag,
) -> Word:
    """Why minimum load cost is zero in an IFM commitment: the first reason that applies."""
    refusal = first_refusal(
        not_resource_specific=~recovers_commitment_costs,  # §30.5.2.4
        self_committed=(ifm_commitment == "self") | self_scheduled_in_it,  # (b)(1)
        rmr=ifm_commitment == "rmr",  # (b)(2)
        off=~keeps_ifm_costs & ~is_on,  # (e), (f)
        shut_down_rule=shut_down_flag,  # (g)
    )
    return pl.when(ifm_commitment.is_not_null() & ~is_battery).then(refusal)


@determinant("§11.8.2.1.2(a)")
def ifm_min_load_counts(ifm_commitment: Word, is_battery: Flag, ifm_min_load_refusal: Word) -> Flag:
    """The IFM committed the resource, which is no battery, and nothing refuses its minimum load cost."""
    return ifm_commitment.is_not_null() & ~is_battery & ifm_min_load_refusal.is_null()


@determinant("§11.8.2.1.2", only="ifm_min_load_counts")
def ifm_min_load_earned_usd_per_hour(ifm_min_load_claim_usd_per_hour: Expr) -> Expr:
    """The IFM minimum load cost that is claimed, where it counts."""
    return ifm_min_load_claim_usd_per_hour


@determinant("§11.8.2.1.2", only="ifm_eligible")
def ifm_min_load_cost_usd_per_hour(ifm_min_load_earned_usd_per_hour: Expr, ifm_min_load_cost_factor: Expr) -> Expr:
    """IFM minimum load cost: what is earned, after the performance metric if decommitted or moved lower."""
    return ifm_min_load_earned_usd_per_hour * ifm_min_load_cost_factor


@determinant("§11.8.2.2", U)
def ifm_min_load_value_usd_per_hour(
    ifm_min_load_counts: Flag,
    ifm_min_load_refusal: Word,
    ifm_mw: Expr,
    ifm_min_load_mw: Expr,
    self_scheduled_pmin_mw: Expr,
    ifm_usd_per_mwh: Expr,
) -> Expr:
    """The schedule up to minimum load, above any self-scheduled configuration, at the IFM price.

    Minimum load revenue counts where its cost does; only the shut-down rule takes the cost and leaves the revenue.
    """
    mw = (limited(ifm_mw, 0.0, ifm_min_load_mw) - self_scheduled_pmin_mw).clip(0.0)
    earns = ifm_min_load_counts | ifm_min_load_refusal.eq_missing("shut_down_rule")
    return pl.when(earns).then(priced(mw, ifm_usd_per_mwh)).otherwise(0.0)


@determinant("§11.8.2.2", only="ifm_eligible")
def ifm_min_load_revenue_usd_per_hour(ifm_min_load_value_usd_per_hour: Expr, ifm_min_load_revenue_factor: Expr) -> Expr:
    """IFM minimum load revenue, after the performance metric if decommitted or moved lower."""
    return ifm_min_load_value_usd_per_hour * ifm_min_load_revenue_factor
