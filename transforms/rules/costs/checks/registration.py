"""Who may register costs, and for how long a value stays fixed (§30.4.1.2(a)). A cost still settles as given."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import dollars, merge, warning
from transforms.graph import R, rule
from transforms.rules.costs.checks.commitment import DOWN_MINUTES, REGISTERED_COST, USD
from transforms.rules.costs.checks.faults import Fault, faults_in
from transforms.rules.costs.commitment.registered import VALUE, with_fixed_days
from transforms.rules.costs.lookups import DAY, on_days_of

_FIRST_DAY = pl.col("first_day")


def registration_findings(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    registered = tables["registered_costs"]
    if registered.is_empty():
        return {}
    daily = on_days_of(registered, units)
    return merge(registered_without_use_limit(daily, units, values), _changed_early(registered, daily, units, values))


@rule("§30.4.1.2(a)", R, part_of=["bid_findings"])
def registered_without_use_limit(daily: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> Results:
    """Only a use-limited resource may register costs. One that has them and does not say is taken to be use-limited."""
    refused = units.filter(~pl.col("use_limited"), values.whole("registered_cost_needs_use_limit") == 1)
    message = (
        "It has registered costs, but only a use-limited resource may (§30.4.1.2(a)). They settle as given. Set "
        "use_limited in resources, or end its rows of registered_costs."
    )
    return warning(refused.join(daily, on=RESOURCE_DAY, how="semi"), "registered_cost_not_use_limited", message)


def _changed_early(registered: pl.DataFrame, daily: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> Results:
    """Days within a value's first 30 on which another value stands, or none. A switch to proxy costs is allowed."""
    fixed = (
        with_fixed_days(registered, values)
        .group_by(*VALUE, first_day="set_on", last_day="fixed_through")
        .agg(pl.col("switched_on").min(), fixed_usd=USD.first())
    )
    value_day = [*VALUE, "trading_day"]
    days = (
        on_days_of(fixed, units)
        .join(units, on=RESOURCE_DAY, how="semi")
        .join(daily.select(*value_day, USD), on=value_day, how="left", nulls_equal=True)
    )
    switched = USD.is_null() & (pl.col("switched_on") <= DAY).fill_null(False)
    message = pl.format(
        "{} was set at {} on {} and is fixed through {} (§30.4.1.2(a)), but {}. It settles as given. If that value "
        "began earlier, give its first_day in registered_costs.",
        *(REGISTERED_COST, dollars(pl.col("fixed_usd")), _FIRST_DAY, "last_day"),
        pl.format("is {} on this day", dollars(USD)).fill_null("has no row for this day"),
    )
    changed = USD.ne_missing(pl.col("fixed_usd")) & ~switched
    return faults_in(days, [Fault("registered_cost_changed_early", changed, message, -DOWN_MINUTES)], ("kind",))
