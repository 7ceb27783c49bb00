"""Registered costs: their limits (§39.6.1.6, §39.6.1.7), lowering, and the switch to proxy costs (§30.4.1.2)."""

import polars as pl

from schemas.calendar import days_after
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import dollars, merge, warning
from transforms.graph import R, rule
from transforms.rules.costs.commitment.bids import is_over_limit, of_costs, with_limits
from transforms.rules.costs.commitment.proxy import COST, PROXY_USD
from transforms.rules.costs.commitment.transition_matrix import configuration_pairs
from transforms.rules.costs.indices.price_indices import PriceIndices
from transforms.rules.costs.lookups import DAY, KIND, MARKET, at_step, in_each_market, named, unit_column

USD, BELOW_PROXY = pl.col("usd"), pl.col("below_proxy")
VALUE = ["resource_id", "config_id", "to_config_id", "kind", "down_minutes"]
IS_PAST_FIXED_DAYS = pl.col("fixed_through") < DAY
# Start-up and minimum load costs are elected and switched apart; transition costs go with start-up costs.
ELECTION = pl.when(KIND == "min_load").then(pl.lit("minimum load")).otherwise(pl.lit("start-up")).alias("election")
_ELECTION_KEY = [*RESOURCE_DAY, "election"]


def registered_costs(
    tables: Tables,
    units: pl.DataFrame,
    proxies: pl.DataFrame,
    projected_proxies: pl.DataFrame,
    indices: PriceIndices,
    values: TariffValues,
) -> tuple[pl.DataFrame, Results]:
    """The registered costs that stand on each day, with their limits, and warnings about the election."""
    rows = in_each_market(of_costs(with_fixed_days(tables["registered_costs"], values), units)).with_columns(ELECTION)
    rows = rows.filter(~_is_switched_by_choice(values).any().over(_ELECTION_KEY))
    rows = lowered_to_limit(rows, projected_proxies, values)
    triggered = indices.regions.select("trading_day", "fuel_region", "alternative_gas_price")
    compared = (
        at_step(_at_every_down_time(rows, proxies), proxies.select(*COST, "down_minutes", PROXY_USD), COST)
        .with_columns(
            unit_column(units, "fuel_region"),
            below_proxy=(MARKET == "IFM") & (KIND != "transition") & above(PROXY_USD, USD).fill_null(False),
        )
        .join(triggered, on=["trading_day", "fuel_region"], how="left")
        .with_columns(switched=_is_switched_by_caiso())
    )
    standing = rows.join(compared.filter("switched"), on=_ELECTION_KEY, how="anti")
    return standing, merge(_below_proxy(compared), _left_out(standing, proxies, tables, units))


def with_fixed_days(registered: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Add the day on which each value was `set_on`, and the last of its 30. A row that repeats it does not renew it."""
    first_day, set_on = pl.col("first_day"), pl.col("set_on")
    repeats = (USD.shift() == USD) & (days_after(pl.col("last_day").shift(), 1) == first_day)
    return (
        registered.sort(first_day)
        .with_columns(set_on=pl.when(~repeats.fill_null(False)).then(first_day).forward_fill().over(VALUE))
        .with_columns(fixed_through=days_after(set_on, values.whole("registered_cost_min_days", set_on) - 1))
    )


@rule("§30.4.1.2(a)", R)
def lowered_to_limit(rows: pl.DataFrame, projected_proxies: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """After its first 30 days, a registered cost above its limit is lowered to it.

    Each day is held to its own month's limit, so the value rises again with the limit, up to what was registered.
    """
    step = [*COST, "down_minutes"]
    own_steps = rows.select(*step, is_own_step=pl.lit(True))
    steps = _at_every_down_time(rows, projected_proxies).join(own_steps, on=step, how="left")
    lowered = (IS_PAST_FIXED_DAYS & is_over_limit()).fill_null(False)
    return (
        with_limits(steps, projected_proxies, values.number("registered_cost_cap_share"))
        .filter(pl.col("is_own_step") | lowered.any().over(COST))
        .with_columns(
            usd=pl.when(lowered).then("limit_usd").otherwise(USD), lowered_from_usd=pl.when(lowered).then(USD)
        )
    )


def _at_every_down_time(rows: pl.DataFrame, proxies: pl.DataFrame) -> pl.DataFrame:
    """The registered costs at their own steps and at the proxy's, since one curve may step where the other is flat."""
    step = [*COST, "down_minutes"]
    steps = pl.concat([rows.select(step), proxies.select(step).join(rows, on=COST, how="semi")]).unique()
    return at_step(steps, rows, COST)


def _is_switched_by_choice(values: TariffValues) -> pl.Expr:
    """From switched_on to the end of its 30-day period, counted from the row's first day (§30.4.1.2(a))."""
    first_day, switched_on = pl.col("first_day"), pl.col("switched_on")
    period_days = values.whole("registered_cost_min_days", switched_on)
    periods_begun = (switched_on - first_day).dt.total_days() // period_days + 1
    return DAY.is_between(switched_on, days_after(first_day, periods_begun * period_days), closed="left")


def _is_switched_by_caiso() -> pl.Expr:
    """While the alternative gas price puts a proxy cost above the registered one (§30.4.1.2(b))."""
    return (BELOW_PROXY & pl.col("alternative_gas_price")).any().over(_ELECTION_KEY)


def _below_proxy(rows: pl.DataFrame) -> Results:
    furthest = (
        rows.filter(BELOW_PROXY).sort(USD - PROXY_USD, "unit", "down_minutes").unique(_ELECTION_KEY, keep="first")
    )
    gap = pl.format("The proxy {} cost of {} is above the registered {}", "election", dollars(PROXY_USD), dollars(USD))
    switched = pl.format("{} under the alternative gas price, so proxy costs apply on this day (§30.4.1.2(b)).", gap)
    may_switch = pl.format(
        "{}, so the coordinator may switch to proxy costs (§30.4.1.2(a)). If it did, give switched_on in "
        "registered_costs.",
        gap,
    )
    return merge(
        warning(furthest.filter("switched"), "switched_to_proxy", switched),
        warning(furthest.filter(~pl.col("switched")), "registered_cost_below_proxy", may_switch),
    )


def _left_out(standing: pl.DataFrame, proxies: pl.DataFrame, tables: Tables, units: pl.DataFrame) -> Results:
    """An election covers every configuration, and that for start-ups covers their transitions (§30.4.1.2(a))."""
    pairs = configuration_pairs(tables, units).select("unit", "to_unit", "feasible")
    feasible = pl.col("feasible").fill_null(pl.col("to_unit") <= pl.col("unit") + 1)
    unregistered = (
        named(proxies.select(COST), units)
        .drop_nulls("config_id")
        .with_columns(ELECTION)
        .join(standing, on=_ELECTION_KEY, how="semi")
        .join(standing, on=COST, how="anti")
        .join(pairs, on=["unit", "to_unit"], how="left")
        # No cost is needed for a start or a move that cannot be made; without a matrix, a leap may be one.
        .filter((KIND != "start_up") | unit_column(units, "startable"), feasible)
        .group_by(*RESOURCE_DAY, "kind")
        .agg(pl.col("config_id").unique().sort().str.join(", "))
    )
    message = pl.format(
        "It elects registered costs, which then apply to every configuration (§30.4.1.2(a)), but registered_costs has "
        "no {} row for {}. The bid or proxy cost is used there.",
        *("kind", "config_id"),
    )
    return warning(unregistered, "registered_cost_missing", message)
