"""Limits and shape of commitment cost bids (§30.4.1.1.5, §30.7.8 to §30.7.10) and of registered costs (§39.6.1.6)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core.exact import above, at_most, below
from transforms.core.fleet import UNIT_DAY
from transforms.core.outputs import figure, merge
from transforms.graph import R, step
from transforms.rules.costs.checks.faults import OF_CONFIGURATION, warn_of_worst
from transforms.rules.costs.commitment.bids import is_over
from transforms.rules.costs.commitment.proxy import COST
from transforms.rules.costs.lookups import DAY, KIND, UNIT, at_step

USD, LIMIT_USD, DOWN_MINUTES = pl.col("usd"), pl.col("limit_usd"), pl.col("down_minutes")
_START_MINUTES, _REGISTERED_USD = pl.col("start_minutes"), pl.col("registered_usd")
_IN_WORDS = {
    "cost_usd": USD,
    "cost": KIND.replace({"start_up": "start-up", "min_load": "minimum load"}),
    "which": pl.concat_str(
        OF_CONFIGURATION,
        pl.format(" to {to_config_id}"),
        pl.when(DOWN_MINUTES > 0).then(pl.format(" after {} minutes off", figure(DOWN_MINUTES))),
        ignore_nulls=True,
    ),
}
_BID_SECTION = KIND.replace({"start_up": "§30.7.9(c)", "min_load": "§30.7.10.1", "transition": "§30.4.1.1.5"})


def warn_of_cost(costs: DataFrame, code: str, message: str, size: Expr, **shown: Expr) -> Results:
    """Once for each kind of cost, and for bids each market. The message may have the phrases of `_IN_WORDS`."""
    by = [name for name in ("market", "kind") if name in costs]
    return warn_of_worst(costs, code, message, size, by, **_IN_WORDS, **shown)


def _over_limit(costs: DataFrame, code: str, subject: str, share: Expr, proxy: str, section: Expr) -> Results:
    message = (
        subject + " is {cost_usd}, which is {excess_usd} over its limit of {limit_usd}, {percent}% of the {proxy} cost "
        "({section}). It settles as given."
    )
    shown = {"excess_usd": USD - LIMIT_USD, "percent": share * 100, "proxy": pl.lit(proxy), "section": section}
    return warn_of_cost(costs.filter(is_over(USD, LIMIT_USD)), code, message, USD - LIMIT_USD, **shown)


@step(
    "§30.7.9(c), §30.7.10.1",
    R,
    only="commitment_bids",
    writes=["findings"],
    shows={"limit_usd": "commitment_bid_limit_usd"},
)
def commitment_bid_findings(
    commitment_bids: DataFrame, standing_registered: DataFrame, commitment_bid_cap_share: Expr
) -> Results:
    """A commitment cost bid lies between zero and its limit, or equals the registered cost if there is one.

    A bid above its limit is what the market used, and settles as given.
    """
    bids, bid, found = commitment_bids, "The {market} {cost} bid{which}", {}
    if not standing_registered.is_empty():
        bids = at_step(bids, standing_registered.select(*COST, DOWN_MINUTES, registered_usd=USD), COST)
        gap_usd = (USD - _REGISTERED_USD).abs()
        differs = (
            " is {cost_usd}, but must equal the registered cost of {registered_usd} (§30.7.9(c), §30.7.10.1), which "
            "settles instead."
        )
        found = warn_of_cost(bids.filter(above(gap_usd, 0.0)), "commitment_bid_not_registered", bid + differs, gap_usd)
        bids = bids.filter(_REGISTERED_USD.is_null())
    negative = bid + " is {cost_usd}, but must not be negative ({section}). It settles as given."
    return merge(
        found,
        _over_limit(bids, "commitment_bid_above_limit", bid, commitment_bid_cap_share, "proxy", _BID_SECTION),
        warn_of_cost(bids.filter(below(USD, 0.0)), "commitment_bid_negative", negative, -USD, section=_BID_SECTION),
    )


@step("§39.6.1.6, §39.6.1.7", only="standing_registered", writes=["findings"])
def registered_limit_findings(standing_registered: DataFrame, registered_cost_cap_share: Expr) -> Results:
    """A warning where a registered cost is above its limit, is lowered to it, or has no limit that is known."""
    costs, subject = standing_registered.filter(market="IFM"), "The registered {cost} cost{which}"
    section = pl.when(kind="transition").then(pl.lit("§39.6.1.7")).otherwise(pl.lit("§39.6.1.6"))
    lowered = (
        " of {lowered_from_usd} was fixed through {fixed_through}, and is now lowered to its limit of {cost_usd} "
        "(§30.4.1.2(a), {section}). If it was registered anew since, give that value its own row in registered_costs."
    )
    unchecked = (
        " of {cost_usd} settles as given, but CAISO lowers one that is above its limit (§30.4.1.2(a)), and that is not "
        "known. It needs all the data of a proxy cost, and the gas_futures and GHG prices of the month before "
        "({section})."
    )
    costs, cut_usd = costs.with_columns(section=section), pl.col("lowered_from_usd") - USD
    without_limit = costs.filter(pl.col("fixed_through") < DAY, LIMIT_USD.is_null(), above(USD, 0))
    return merge(
        _over_limit(
            costs, "registered_cost_above_limit", subject, registered_cost_cap_share, "projected proxy", section
        ),
        warn_of_cost(costs.drop_nulls("lowered_from_usd"), "registered_cost_lowered", subject + lowered, cut_usd),
        warn_of_cost(without_limit, "registered_cost_limit_unknown", subject + unchecked, USD),
    )


@step("§30.7.8, §30.7.9", only="start_up_bids", writes=["findings"])
def start_up_bid_findings(
    commitment_bids: DataFrame, standing_registered: DataFrame, start_up_proxies: DataFrame, start_up_max_segments: Expr
) -> Results:
    """A start-up bid has the registered down times, from zero, and its cost and its start-up time rise with them."""
    continues = (UNIT.shift() == UNIT) & (pl.col("market").shift() == pl.col("market"))
    curve = ["unit", "market"]
    steps = (
        commitment_bids.filter(kind="start_up")
        .sort(*curve, DOWN_MINUTES)
        .with_columns(
            previous_usd=pl.when(continues).then(USD.shift()),
            previous_minutes=pl.when(continues).then(_START_MINUTES.shift()),
            steps=pl.len().over(curve),
        )
        .join(_registered_steps(standing_registered, start_up_proxies), on=UNIT_DAY, how="left", nulls_equal=True)
        .with_columns(fault=_curve_fault(start_up_max_segments))
    )
    message = "The {market} start-up bid{of_configuration} {fault}. It settles as given."
    return warn_of_worst(steps.drop_nulls("fault"), "start_up_bid_shape", message)


def _registered_steps(registered: DataFrame, proxies: DataFrame) -> DataFrame:
    """The down times in the master file: those of a registered cost, else those of `start_ups`."""
    key = (*UNIT_DAY, "down_minutes")
    steps = proxies.filter(_START_MINUTES.is_not_null(), market="IFM")[key]
    if not registered.is_empty():
        elected = registered.filter(kind="start_up", market="IFM", is_own_step=True)[key]
        steps = pl.concat([elected, steps.join(elected, on=UNIT_DAY, how="anti", nulls_equal=True)])
    return steps.group_by(UNIT_DAY).agg(registered_steps=DOWN_MINUTES)


def _curve_fault(most: Expr) -> Expr:
    """The first rule of §30.7.8 and §30.7.9 that a step breaks."""
    steps, registered_steps, registered_minutes = map(pl.col, ("steps", "registered_steps", "registered_minutes"))
    too_slow = "has a start-up time of {} minutes, and the registered one is {} (§30.7.8(c))"
    return (
        pl.when(pl.col("previous_usd").is_null() & (DOWN_MINUTES > 0))
        .then(pl.lit("does not begin at a down time of zero (§30.7.9(a))"))
        .when(pl.col("previous_usd").is_null() & (steps > most))
        .then(pl.format("has {steps} steps, and the most is {} (§30.7.9)", figure(most)))
        .when((steps != registered_steps.list.len()) | ~registered_steps.list.contains(DOWN_MINUTES))
        .then(pl.lit("has other down times than the registered ones (§30.7.9(b))"))
        .when(at_most(USD, pl.col("previous_usd")))
        .then(pl.lit("has a cost that does not rise with down time (§30.7.9(d))"))
        .when(above(_START_MINUTES, registered_minutes))
        .then(pl.format(too_slow, figure(_START_MINUTES), figure(registered_minutes)))
        .when(at_most(_START_MINUTES, pl.col("previous_minutes")))
        .then(pl.lit("has a start-up time that does not rise with down time (§30.7.8(d))"))
    )
