"""Quantities that change no amount, and help an analyst to see how one came about."""

import polars as pl
from polars import Expr

from schemas.inputs.common import BID_MARKETS
from transforms.core.exact import is_zero
from transforms.graph import Flag, Internal, Word, determinant

_IFM, _RTM = (pl.lit(market, pl.Enum(BID_MARKETS)) for market in BID_MARKETS)


@determinant("§11.8.2.1.2")
def ifm_refused_min_load_usd_per_hour(ifm_min_load_refusal: Word, ifm_min_load_claim_usd_per_hour: Expr) -> Expr:
    """The IFM minimum load cost that is refused."""
    return pl.when(ifm_min_load_refusal.is_not_null()).then(ifm_min_load_claim_usd_per_hour).otherwise(0.0)


@determinant("§11.8.4.1.2")
def rt_refused_min_load_usd_per_hour(rt_min_load_refusal: Word, rt_min_load_claim_usd_per_hour: Expr) -> Expr:
    """The real-time minimum load cost that is refused."""
    return pl.when(rt_min_load_refusal.is_not_null()).then(rt_min_load_claim_usd_per_hour).otherwise(0.0)


@determinant("§11.8.2.1.2")
def ifm_refusal_reason(ifm_ineligible: Word, ifm_min_load_refusal: Word) -> Word:
    """Why IFM minimum load cost, or all IFM recovery, is refused."""
    return pl.coalesce(ifm_ineligible, ifm_min_load_refusal)


@determinant("§11.8.4.1.2")
def rt_refusal_reason(rt_ineligible: Word, rt_min_load_refusal: Word, rt_refused_min_load_usd_per_hour: Expr) -> Word:
    """Why real-time minimum load cost, or all real-time recovery, is refused."""
    return pl.coalesce(rt_ineligible, pl.when(~is_zero(rt_refused_min_load_usd_per_hour)).then(rt_min_load_refusal))


@determinant("§11.8.2.5", only="ifm_eligible")
def ifm_factor_cut_usd_per_hour(
    ifm_min_load_earned_usd_per_hour: Expr,
    ifm_min_load_cost_factor: Expr,
    ifm_energy_bid_usd_per_hour: Expr,
    ifm_pumping_bid_usd_per_hour: Expr,
    ifm_energy_cost_factor: Expr,
    ifm_min_load_value_usd_per_hour: Expr,
    ifm_min_load_revenue_factor: Expr,
    ifm_energy_value_usd_per_hour: Expr,
    ifm_pumping_value_usd_per_hour: Expr,
    ifm_energy_revenue_factor: Expr,
) -> Expr:
    """How much the factors take off IFM cost less revenue."""
    return (
        ifm_min_load_earned_usd_per_hour * (1 - ifm_min_load_cost_factor)
        + (ifm_energy_bid_usd_per_hour + ifm_pumping_bid_usd_per_hour) * (1 - ifm_energy_cost_factor)
        - ifm_min_load_value_usd_per_hour * (1 - ifm_min_load_revenue_factor)
        - (ifm_energy_value_usd_per_hour + ifm_pumping_value_usd_per_hour) * (1 - ifm_energy_revenue_factor)
    )


@determinant("§11.8.4.4", only="rt_eligible")
def rt_factor_cut_usd_per_hour(
    rt_min_load_earned_usd_per_hour: Expr,
    rt_energy_bid_usd_per_hour: Expr,
    rt_pumping_bid_usd_per_hour: Expr,
    rt_cost_factor: Expr,
    rt_min_load_value_usd_per_hour: Expr,
    rt_energy_value_usd_per_hour: Expr,
    rt_pumping_value_usd_per_hour: Expr,
    rt_revenue_factor: Expr,
) -> Expr:
    """How much the performance metric takes off real-time cost less revenue."""
    cost = rt_min_load_earned_usd_per_hour + rt_energy_bid_usd_per_hour + rt_pumping_bid_usd_per_hour
    revenue = rt_min_load_value_usd_per_hour + rt_energy_value_usd_per_hour + rt_pumping_value_usd_per_hour
    return cost * (1 - rt_cost_factor) - revenue * (1 - rt_revenue_factor)


@determinant("§11.8.2.1.2")
def ifm_min_load_market(ifm_commitment: Word) -> Word:
    """The market whose bid or proxy is the base of IFM minimum load cost."""
    return pl.when(ifm_commitment.is_not_null()).then(_IFM)


@determinant("§11.8.4.1.2")
def rt_min_load_market(rt_min_load_case: Word, rtm_made_a_step: Flag) -> Word:
    """The market whose bid or proxy is the base of real-time minimum load cost; for RUC that is the IFM."""
    by_ruc = (rt_min_load_case == "ruc") | ((rt_min_load_case == "changed_configuration") & ~rtm_made_a_step)
    return pl.when(by_ruc).then(_IFM).when(rt_min_load_case != "in_ifm").then(_RTM)


@determinant("§11.8.1")
def rt_commitment(ruc_commitment: Word, rtm_committed_by: Word) -> Word:
    """Who committed the resource in RUC, else in the RTM."""
    return pl.coalesce(ruc_commitment, rtm_committed_by)


@determinant()
def ifm_is_shown(ifm_committed_by: Word, ifm_mw: Expr) -> Internal:
    """The IFM committed or scheduled the resource."""
    return ifm_committed_by.is_not_null() | (ifm_mw != 0)


@determinant()
def rt_is_shown(rt_commitment: Word, ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr) -> Internal:
    """Real time committed or moved the resource."""
    return rt_commitment.is_not_null() | (fmm_mw != ifm_mw) | (rtd_mw != ifm_mw)
