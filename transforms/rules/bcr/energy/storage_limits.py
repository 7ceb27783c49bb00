"""The intervals in which a battery's state of charge bound it, and it can have no real-time shortfall."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.grid import Grid
from transforms.graph import RECALLED, SEEN, Flag, Word, determinant, hold, warning

_KIND = pl.col("kind")
_KINDS = pl.Enum(["state_of_charge", "end_of_hour", "state_of_charge and end_of_hour"])


@determinant("§11.8.4", only="storage_limits")
def storage_limit(grid: Grid, storage_limits: DataFrame) -> Word:
    """The kinds of limit on a battery's state of charge, if there are any."""
    first, second, both = (pl.lit(each, _KINDS) for each in _KINDS.categories)
    charge, hour = (grid.covered_by(storage_limits, _KIND.eq(kind)) for kind in ("state_of_charge", "end_of_hour"))
    return pl.when(charge & hour).then(both).when(charge).then(first).when(hour).then(second)


@hold(only="storage_limits")
def storage_limits_disagree(grid: Grid, storage_limits: DataFrame, storage_limit: Word) -> Flag:
    """One file of storage_limits gives it both a limit and none {when}. Remove one, or end one where the other
    starts."""
    return storage_limit.is_not_null() & grid.covered_by(storage_limits, _KIND == "none")


@determinant("§11.8.4", SEEN, first_day="2022-09-20", else_absent=True)
def under_state_of_charge_limit(is_battery: Flag, storage_limit: Word) -> Flag:
    """A battery has no real-time shortfall where the ancillary service state of charge constraint bound it."""
    return is_battery & storage_limit.is_not_null() & (storage_limit != "end_of_hour")


@determinant("§11.8.4", RECALLED, first_day="2021-11-01", else_absent=True)
def under_end_of_hour_limit(is_battery: Flag, storage_limit: Word) -> Flag:
    """A battery has no real-time shortfall in an hour with an end-of-hour state of charge bid, or the hour before."""
    return is_battery & storage_limit.is_not_null() & (storage_limit != "state_of_charge")


@determinant("§11.8.4")
def shortfall_is_barred(under_state_of_charge_limit: Flag, under_end_of_hour_limit: Flag) -> Flag:
    """Real-time cost less revenue counts only if it is negative."""
    return under_state_of_charge_limit | under_end_of_hour_limit


@determinant("§11.8.4", only="shortfall_is_barred")
def rt_barred_cost_usd_per_hour(rt_full_cost_usd_per_hour: Expr, rt_revenue_usd_per_hour: Expr) -> Expr:
    """The real-time cost above revenue that does not count where a battery's shortfall is barred."""
    return (rt_full_cost_usd_per_hour - rt_revenue_usd_per_hour).clip(0.0)


@warning(only="storage_limits")
def storage_limit_ignored(storage_limit: Word, shortfall_is_barred: Flag) -> Flag:
    """Its {storage_limit} row in storage_limits {when} changes nothing. The rule is for batteries only, from 2021-11-01
    for end_of_hour and from 2022-09-20 for state_of_charge."""
    return storage_limit.is_not_null() & ~shortfall_is_barred
