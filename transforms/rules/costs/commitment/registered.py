"""Registered costs: their limits (§39.6.1.6, §39.6.1.7), lowering, and the switch to proxy costs (§30.4.1.2)."""

import polars as pl
from polars import Expr

from schemas.calendar import days_after
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import dollars, merge, warning
from transforms.graph import Flag, R, determinant, grain, step
from transforms.rules.costs.commitment.bids import COST_STEP, is_over, of_costs, with_whole_proxy
from transforms.rules.costs.commitment.proxy import COST, PROXY_USD
from transforms.rules.costs.indices.gas import regions_in_use
from transforms.rules.costs.lookups import KIND, PROJECTED, at_step, in_each_market, named, same_names, unit_column

USD = pl.col("usd")
VALUE = ["resource_id", "config_id", "to_config_id", "kind", "down_minutes"]
# Start-up and minimum load costs are elected and switched apart; transition costs go with start-up costs.
ELECTION = pl.when(KIND == "min_load").then(pl.lit("minimum load")).otherwise(pl.lit("start-up")).alias("election")
_ELECTION_KEY = [*RESOURCE_DAY, "election"]
_STEP, _PERIOD = "registered_steps", ["registered_cost_min_days"]


@grain(
    "§30.4.1.2",
    key=COST_STEP,
    columns=[
        "usd",
        "first_day",
        "fixed_through",
        "switched_on",
        "whole_proxy_usd",
        "proxy_usd",
        "alternative_gas_price",
    ],
    only="registered_costs",
    reads=_PERIOD,
)
def registered_steps(
    registered_costs: pl.DataFrame,
    units: pl.DataFrame,
    proxies: pl.DataFrame,
    fuel_regions: pl.DataFrame,
    values: TariffValues,
) -> pl.DataFrame:
    """Each registered cost, at its own down times and at the proxy's, with the day's proxy and the projected one."""
    rows = in_each_market(of_costs(with_fixed_days(registered_costs, values), units)).with_columns(ELECTION)
    key = [*COST, "down_minutes"]
    # One curve may step where the other is flat.
    steps = pl.concat([rows[key], proxies[key].join(rows, on=COST, how="semi")]).unique()
    steps = at_step(steps, rows, COST).join(rows.select(*key, is_own_step=True), on=key, how="left")
    steps = with_whole_proxy(steps, in_each_market(proxies.filter(market=PROJECTED).drop("market")))
    triggered = regions_in_use(fuel_regions, units)["trading_day", "fuel_region", "alternative_gas_price"]
    return (
        at_step(steps, proxies[*key, "proxy_usd"], COST)
        .with_columns(unit_column(units, "fuel_region"), start_minutes="registered_minutes")
        .join(triggered, on=["trading_day", "fuel_region"], how="left")
    )


@determinant("§39.6.1.6, §39.6.1.7", per=_STEP)
def registered_limit_usd(whole_proxy_usd: Expr, registered_cost_cap_share: Expr) -> Expr:
    """A registered cost is limited to 150% of the proxy cost at the month's projected prices."""
    return registered_cost_cap_share * whole_proxy_usd


@determinant("§30.4.1.2(a)", R, per=_STEP)
def lowered_to_limit(trading_day: Expr, fixed_through: Expr, usd: Expr, registered_limit_usd: Expr) -> Flag:
    """After its first 30 days, a registered cost above its limit is lowered to it.

    Each day is held to its own month's limit, so the value rises again with the limit, up to what was registered.
    """
    return ((fixed_through < trading_day) & is_over(usd, registered_limit_usd)).fill_null(False)


@determinant("§30.4.1.2(a)", per=_STEP)
def registered_cost_usd(usd: Expr, lowered_to_limit: Flag, registered_limit_usd: Expr) -> Expr:
    """A registered cost is the value that was registered, or its limit once it is lowered."""
    return pl.when(lowered_to_limit).then(registered_limit_usd).otherwise(usd)


@determinant("§30.4.1.2(a)", R, per=_STEP, reads=_PERIOD)
def switched_by_choice(trading_day: Expr, first_day: Expr, switched_on: Expr, values: TariffValues) -> Flag:
    """The coordinator has switched to proxy costs, from switched_on to the end of that 30-day period.

    The periods count from the row's first_day, and transition costs are switched with start-up costs.
    """
    period_days = values.whole("registered_cost_min_days", switched_on)
    periods_begun = (switched_on - first_day).dt.total_days() // period_days + 1
    until = days_after(first_day, periods_begun * period_days)
    return trading_day.is_between(switched_on, until, closed="left").any().over(_ELECTION_KEY)


@determinant("§30.4.1.2", per=_STEP)
def registered_below_proxy(market: Expr, kind: Expr, proxy_usd: Expr, registered_cost_usd: Expr) -> Flag:
    """The day's IFM proxy start-up or minimum load cost is above the registered one."""
    return (market == "IFM") & (kind != "transition") & above(proxy_usd, registered_cost_usd).fill_null(False)


@determinant("§30.4.1.2(b)", per=_STEP)
def switched_by_caiso(registered_below_proxy: Flag, alternative_gas_price: Flag) -> Flag:
    """CAISO switches to proxy costs while the alternative gas price puts one above the registered cost."""
    return (registered_below_proxy & alternative_gas_price).any().over(_ELECTION_KEY)


_SWITCHES = same_names("switched_by_choice", "switched_by_caiso", "registered_cost_usd")


@step("§30.4.1.2", only=_STEP, shows={**_SWITCHES, "lowered": "lowered_to_limit", "limit_usd": "registered_limit_usd"})
def standing_registered(registered_steps: pl.DataFrame) -> pl.DataFrame:
    """The registered costs that are not switched to proxy costs on the day, with their limits."""
    return (
        registered_steps.filter(switched_by_choice=False, switched_by_caiso=False)
        .filter(pl.col("is_own_step") | pl.col("lowered").any().over(COST))
        .with_columns(usd="registered_cost_usd", lowered_from_usd=pl.when("lowered").then(USD))
    )


def with_fixed_days(registered: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Add the day on which each value was `set_on`, and the last of its 30. A row that repeats it does not renew it."""
    first_day, set_on = pl.col("first_day"), pl.col("set_on")
    repeats = (USD.shift() == USD) & (days_after(pl.col("last_day").shift(), 1) == first_day)
    return (
        registered.sort(first_day)
        .with_columns(set_on=pl.when(~repeats.fill_null(False)).then(first_day).forward_fill().over(VALUE))
        .with_columns(fixed_through=days_after(set_on, values.whole("registered_cost_min_days", set_on) - 1))
    )


@step("§30.4.1.2", only=_STEP, shows=_SWITCHES | same_names("registered_below_proxy"), writes=["findings"])
def election_findings(
    registered_steps: pl.DataFrame,
    standing_registered: pl.DataFrame,
    proxies: pl.DataFrame,
    configuration_pairs: pl.DataFrame,
    units: pl.DataFrame,
) -> Results:
    """A warning where a registered cost is below the proxy cost, or an election leaves out a configuration."""
    below = registered_steps.filter(registered_below_proxy=True, switched_by_choice=False)
    return merge(
        _below_proxy(below.with_columns(usd="registered_cost_usd", switched="switched_by_caiso")),
        _left_out(standing_registered, proxies.filter(market="IFM"), configuration_pairs, units),
    )


def _below_proxy(rows: pl.DataFrame) -> Results:
    furthest = rows.sort(USD - PROXY_USD, "unit", "down_minutes").unique(_ELECTION_KEY, keep="first")
    gap = pl.format("The proxy {election} cost of {} is above the registered {}", dollars(PROXY_USD), dollars(USD))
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


def _left_out(standing: pl.DataFrame, proxies: pl.DataFrame, pairs: pl.DataFrame, units: pl.DataFrame) -> Results:
    """An election covers every configuration, and that for start-ups covers their transitions (§30.4.1.2(a))."""
    if not units["multi_stage"].any():
        return {}
    feasible = pl.col("feasible").fill_null(pl.col("to_unit") <= pl.col("unit") + 1)
    unregistered = (
        named(proxies.select(COST), units)
        .drop_nulls("config_id")
        .with_columns(ELECTION)
        .join(standing, on=_ELECTION_KEY, how="semi")
        .join(standing, on=COST, how="anti")
        .join(pairs["unit", "to_unit", "feasible"], on=["unit", "to_unit"], how="left")
        # No cost is needed for a start or a move that cannot be made; without a matrix, a leap may be one.
        .filter((KIND != "start_up") | unit_column(units, "startable"), feasible)
        .group_by(*RESOURCE_DAY, "kind")
        .agg(pl.col("config_id").unique().sort().str.join(", "))
    )
    message = pl.format(
        "It elects registered costs, which then apply to every configuration (§30.4.1.2(a)), but registered_costs has "
        "no {kind} row for {config_id}. The bid or proxy cost is used there."
    )
    return warning(unregistered, "registered_cost_missing", message)
