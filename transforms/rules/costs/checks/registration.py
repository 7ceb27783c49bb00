"""Who may register costs, and for how long a value stays fixed (§30.4.1.2(a)). A cost still settles as given."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.fleet import on_days_of
from transforms.core.outputs import dollars, warning
from transforms.graph import R, step
from transforms.rules.costs.checks.commitment import DOWN_MINUTES, USD, warn_of_cost
from transforms.rules.costs.commitment.registered import VALUE, with_fixed_days
from transforms.rules.costs.lookups import DAY, of_registered


@step("§30.4.1.2(a)", R, only="registered_costs", writes=["findings"])
def registered_without_use_limit(
    registered_costs: DataFrame, units: DataFrame, registered_cost_needs_use_limit: Expr
) -> Results:
    """Only a use-limited resource may register costs. One that has them and does not say is taken to be use-limited."""
    refused = units.filter(~pl.col("use_limited"), registered_cost_needs_use_limit == 1)
    message = (
        "It has registered costs, but only a use-limited resource may (§30.4.1.2(a)). They settle as given. Set "
        "use_limited in resources, or end its rows of registered_costs."
    )
    return warning(of_registered(registered_costs, refused), "registered_cost_not_use_limited", message)


@step("§30.4.1.2(a)", only="registered_costs", reads=["registered_cost_min_days"], writes=["findings"])
def registered_cost_changes(registered_costs: DataFrame, units: DataFrame, values: TariffValues) -> Results:
    """A registered cost stays as it is for its first 30 days, unless the coordinator switches to proxy costs."""
    fixed = (
        with_fixed_days(registered_costs, values)
        .group_by(*VALUE, first_day="set_on", last_day="fixed_through")
        .agg(pl.col("switched_on").min(), fixed_usd=USD.first())
    )
    value_day = [*VALUE, "trading_day"]
    standing = on_days_of(registered_costs, units)[*value_day, "usd"]
    switched = USD.is_null() & (pl.col("switched_on") <= DAY).fill_null(False)
    changed = (
        of_registered(fixed, units)
        .join(standing, on=value_day, how="left", nulls_equal=True)
        .filter(USD.ne_missing(pl.col("fixed_usd")), ~switched)
    )
    message = (
        "The registered {cost} cost{which} was set at {fixed_usd} on {first_day} and is fixed through {last_day} "
        "(§30.4.1.2(a)), but {now}. It settles as given. If that value began earlier, give its first_day in "
        "registered_costs."
    )
    now = pl.format("is {} on this day", dollars(USD)).fill_null("has no row for this day")
    return warn_of_cost(changed, "registered_cost_changed_early", message, -DOWN_MINUTES, now=now)
