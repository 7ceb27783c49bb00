"""Which reference costs an interval's amounts draw on, and so whether they rest on a rule from after 2016."""

import polars as pl
from polars import DataFrame, Expr

from transforms.graph import RECALLED, Flag, Internal, Word, determinant, warning
from transforms.rules.costs.reference import ReferenceCosts


def _has(rows: DataFrame, unit: Internal, column: str = "unit", **where: object) -> Expr:
    found = rows.filter(**where)[column]
    return unit.is_in(pl.lit(found).implode()) if len(found) else pl.lit(False)


@determinant("§39.7.1")
def priced_by_default_bid(rt_rerate_cost_usd_per_hour: Expr, under_dispatch: Flag, rt_bid_replaced: Flag) -> Flag:
    """A re-rate, an exceptional dispatch or a bid that gives way brings in its RTM default energy bid."""
    return (rt_rerate_cost_usd_per_hour != 0) | under_dispatch | rt_bid_replaced


@determinant("§39.7.1")
def priced_by_ifm_default_bid(
    ifm_rerate_cost_usd_per_hour: Expr,
    rt_rerate_cost_usd_per_hour: Expr,
    ruc_commitment: Word,
    ifm_deviation_bid_usd_per_hour: Expr,
) -> Flag:
    """A re-rate in the IFM or RUC, or persistent deviation, brings in its IFM default energy bid."""
    in_ruc = ruc_commitment.is_not_null() & (rt_rerate_cost_usd_per_hour != 0)
    return (ifm_rerate_cost_usd_per_hour != 0) | in_ruc | (ifm_deviation_bid_usd_per_hour != 0)


@determinant("§39.7.1.1.2", RECALLED, first_day="2022-01-01", else_absent=True)
def default_adders_used(
    reference_costs: ReferenceCosts,
    ifm_unit: Internal,
    rt_unit: Internal,
    ruc_commitment: Word,
    priced_by_default_bid: Flag,
    priced_by_ifm_default_bid: Flag,
    ifm_min_load_cost_usd_per_hour: Expr,
    rt_min_load_cost_usd_per_hour: Expr,
    ifm_start_up_cost_usd_per_hour: Expr,
    rt_start_up_cost_usd_per_hour: Expr,
    ifm_transition_cost_usd_per_hour: Expr,
    rt_transition_cost_usd_per_hour: Expr,
) -> Flag:
    """A cost that counts holds one of the default operation and maintenance adders of 2022.

    The adders of 2022 are seen, and their figures recalled. CAISO has since raised them by 18.73%.
    """

    def counts(costs: DataFrame, ifm_usd: Expr, rt_usd: Expr, column: str = "unit") -> Expr:
        in_ifm = _has(costs, ifm_unit, column, market="IFM", adder_of_2022=True)
        in_rtm = _has(costs, rt_unit, column, market="RTM", adder_of_2022=True)
        return ((ifm_usd != 0) & in_ifm) | ((rt_usd != 0) & (in_rtm | (ruc_commitment.is_not_null() & in_ifm)))

    costs, curves = reference_costs, reference_costs.default_energy_bids
    return (
        counts(costs.min_load_costs, ifm_min_load_cost_usd_per_hour, rt_min_load_cost_usd_per_hour)
        | counts(costs.start_up_costs, ifm_start_up_cost_usd_per_hour, rt_start_up_cost_usd_per_hour)
        | counts(costs.transition_costs, ifm_transition_cost_usd_per_hour, rt_transition_cost_usd_per_hour, "to_unit")
        | (priced_by_ifm_default_bid & _has(curves, ifm_unit, market="IFM", adder_of_2022=True))
        | (priced_by_default_bid & _has(curves, rt_unit, market="RTM", adder_of_2022=True))
    ).fill_null(False)


@warning("§39.7.1.1.2")
def default_adders_outdated(default_adders_used: Flag) -> Flag:
    """Its costs {when} rest on the default operation and maintenance adders of 2022, which CAISO has since raised by
    18.73% from a date that we do not know. Give its own vom_usd_per_mwh and maintenance adders in resources, or date
    the defaults in tariff_values."""
    return default_adders_used


@determinant("§39.7.1", RECALLED, first_day="2021-11-01", else_absent=True, only="is_battery")
def storage_default_bid_used(reference_costs: ReferenceCosts, rt_unit: Internal, priced_by_default_bid: Flag) -> Flag:
    """A cost that counts draws on the default energy bid that we work out for a battery."""
    is_ours = _has(reference_costs.default_energy_bids, rt_unit, market="RTM", method="storage")
    return (priced_by_default_bid & is_ours).fill_null(False)
