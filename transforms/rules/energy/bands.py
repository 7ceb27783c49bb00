"""The bands of the MW axis that give real-time energy its type (§11.5.5, Appendix A).

Where bands overlap the first wins, so they stack outwards from the schedule: upwards minimum load, derate, re-rate
ramp, exceptional; downwards derate, exceptional. Beyond is optimal.
"""

import polars as pl
from polars import Expr

from transforms.core.exact import limited
from transforms.graph import Flag, R, determinant


@determinant("Appendix A")
def is_generating(ifm_mw: Expr, fmm_mw: Expr, rtd_net_mw: Expr, rt_min_load_mw: Expr) -> Flag:
    """The resource meets its minimum load: it is not scheduled to charge or pump, or is dispatched to generate."""
    return (ifm_mw >= 0) | ((rt_min_load_mw > 0) & (pl.max_horizontal(fmm_mw, rtd_net_mw) > 0))


@determinant("Appendix A", R)
def min_load_top_mw(
    ifm_mw: Expr, is_generating: Flag, rt_min_load_mw: Expr, rt_pmin_mw: Expr, rerate_adjustment_in_force: Expr
) -> Expr:
    """Minimum load energy runs from the schedule up to real-time minimum load; before §30.7.10.2, only to PMin."""
    costed_mw = pl.when(rerate_adjustment_in_force > 0).then(rt_min_load_mw).otherwise(rt_pmin_mw)
    return pl.max_horizontal(ifm_mw, pl.when(is_generating).then(costed_mw))


@determinant("Appendix A", R)
def derate_top_mw(
    ifm_mw: Expr,
    is_generating: Flag,
    rt_min_load_mw: Expr,
    rt_ineligible_card_mw: Expr,
    charging_limit_mw: Expr,
) -> Expr:
    """Above minimum load energy, derate energy runs up to the level of any re-rate that adds no cost.

    A card that limits a battery's charging makes derate energy.
    """
    held_up_mw = (pl.when(is_generating).then(rt_min_load_mw), rt_ineligible_card_mw, charging_limit_mw)
    return pl.max_horizontal(ifm_mw, *held_up_mw)


@determinant("§11.5.5")
def ramp_top_mw(derate_top_mw: Expr, is_generating: Flag, rerate_ramp_mw: Expr) -> Expr:
    """Above derate energy lies the ramp to or from a re-rate."""
    return pl.max_horizontal(derate_top_mw, pl.when(is_generating).then(rerate_ramp_mw))


@determinant("Appendix A", R)
def exceptional_top_mw(ramp_top_mw: Expr, dispatch_up_mw: Expr, rtd_net_mw: Expr) -> Expr:
    """Exceptional energy runs from the schedule to the level instructed, as far as dispatched."""
    return pl.max_horizontal(ramp_top_mw, dispatch_up_mw.clip(upper_bound=rtd_net_mw))


@determinant("Appendix A")
def derate_bottom_mw(ifm_mw: Expr, available_mw: Expr) -> Expr:
    """Below the schedule, derate energy runs down to the capacity that is available."""
    return pl.min_horizontal(ifm_mw, available_mw)


@determinant("Appendix A")
def exceptional_bottom_mw(derate_bottom_mw: Expr, dispatch_down_mw: Expr, rtd_net_mw: Expr) -> Expr:
    """Below derate energy, exceptional energy runs down to the level instructed, as far as dispatched."""
    return pl.min_horizontal(derate_bottom_mw, dispatch_down_mw.clip(lower_bound=rtd_net_mw))


@determinant("§11.8.4.1.5")
def rt_bid_floor_mw(is_battery: Flag, ifm_min_load_mw: Expr, rt_self_schedule_mw: Expr) -> Expr:
    """Energy below minimum load, or below a real-time self-schedule, has no bid; empty for a battery with none."""
    self_schedule_mw = pl.when(rt_self_schedule_mw > 0).then(rt_self_schedule_mw)
    return pl.max_horizontal(pl.when(~is_battery).then(ifm_min_load_mw), self_schedule_mw)


@determinant("§11.8.4.1.5")
def rt_bid_ceiling_mw(is_battery: Flag, rt_self_schedule_mw: Expr) -> Expr:
    """A battery's energy above a self-schedule to charge has no bid; empty if there is none."""
    return pl.when(is_battery & (rt_self_schedule_mw < 0)).then(rt_self_schedule_mw)


@determinant("§11.8.4.1.5")
def optimal_up_from_mw(exceptional_top_mw: Expr, rt_bid_floor_mw: Expr, rt_bid_ceiling_mw: Expr) -> Expr:
    """Above the schedule, the level from which optimal energy has a bid."""
    return limited(exceptional_top_mw, rt_bid_floor_mw, rt_bid_ceiling_mw)


@determinant("§11.8.4.1.5")
def optimal_down_from_mw(exceptional_bottom_mw: Expr, rt_bid_floor_mw: Expr, rt_bid_ceiling_mw: Expr) -> Expr:
    """Below the schedule, the level from which optimal energy has a bid."""
    return limited(exceptional_bottom_mw, rt_bid_floor_mw, rt_bid_ceiling_mw)
