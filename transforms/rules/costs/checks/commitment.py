"""Limits and shape of commitment cost bids (§30.4.1.1.5, §30.7.8 to §30.7.10) and of registered costs (§39.6.1.6)."""

import polars as pl

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, at_most, below
from transforms.core.fleet import UNIT_DAY
from transforms.core.outputs import dollars, figure, merge
from transforms.rules.costs.checks.faults import OF_CONFIGURATION, Fault, faults_in
from transforms.rules.costs.commitment.bids import is_over
from transforms.rules.costs.commitment.proxy import COST
from transforms.rules.costs.lookups import DAY, KIND, UNIT, at_step

USD, LIMIT_USD, DOWN_MINUTES = pl.col("usd"), pl.col("limit_usd"), pl.col("down_minutes")
START_MINUTES, REGISTERED_USD = pl.col("start_minutes"), pl.col("registered_usd")
_KIND_IN_WORDS = KIND.replace({"start_up": "start-up", "min_load": "minimum load"})
_WHICH = pl.concat_str(
    OF_CONFIGURATION,
    pl.format(" to {}", "to_config_id"),
    pl.when(DOWN_MINUTES > 0).then(pl.format(" after {} minutes off", figure(DOWN_MINUTES))),
    ignore_nulls=True,
)
_BID = pl.format("The {} {} bid{}", "market", _KIND_IN_WORDS, _WHICH)
REGISTERED_COST = pl.format("The registered {} cost{}", _KIND_IN_WORDS, _WHICH)
_SECTION = KIND.replace({"start_up": "§30.7.9(c)", "min_load": "§30.7.10.1", "transition": "§30.4.1.1.5"})


def commitment_findings(
    bids: pl.DataFrame, registered: pl.DataFrame, proxies: pl.DataFrame, values: TariffValues
) -> Results:
    return merge(
        _bid_amounts(bids, registered, values),
        _start_up_curves(bids, registered, proxies, values),
        _registered_amounts(registered, values),
    )


def _over_limit(code: str, subject: pl.Expr, share: pl.Expr, of_what: str, section: pl.Expr) -> Fault:
    message = pl.format(
        f"{{}} is {{}}, which is {{}} over its limit of {{}}, {{}}% of {of_what} ({{}}). It settles as given.",
        *(subject, dollars(USD), dollars(USD - LIMIT_USD), dollars(LIMIT_USD), figure(share * 100), section),
    )
    return Fault(code, is_over(USD, LIMIT_USD), message, USD - LIMIT_USD)


def _bid_amounts(bids: pl.DataFrame, registered: pl.DataFrame, values: TariffValues) -> Results:
    if bids.is_empty():
        return {}
    share = values.number("commitment_bid_cap_share")
    negative = pl.format("{} is {}, but must not be negative ({}). It settles as given.", _BID, dollars(USD), _SECTION)
    faults = [
        _over_limit("commitment_bid_above_limit", _BID, share, "the proxy cost", _SECTION),
        Fault("commitment_bid_negative", below(USD, 0.0), negative, -USD),
    ]
    if registered.is_empty():
        return faults_in(bids, faults, ("market", "kind"))
    bids = at_step(bids, registered.select(*COST, DOWN_MINUTES, registered_usd=USD), COST)
    overwritten = pl.format(
        "{} is {}, but must equal the registered cost of {} (§30.7.9(c), §30.7.10.1), which settles instead.",
        *(_BID, dollars(USD), dollars(REGISTERED_USD)),
    )
    gap_usd = (USD - REGISTERED_USD).abs()
    differs = Fault("commitment_bid_not_registered", above(gap_usd, 0.0), overwritten, gap_usd)
    return merge(
        faults_in(bids.filter(REGISTERED_USD.is_null()), faults, ("market", "kind")),
        faults_in(bids, [differs], ("market", "kind")),
    )


def _registered_amounts(registered: pl.DataFrame, values: TariffValues) -> Results:
    if registered.is_empty():
        return {}
    section = pl.when(KIND == "transition").then(pl.lit("§39.6.1.7")).otherwise(pl.lit("§39.6.1.6"))
    share = values.number("registered_cost_cap_share")
    fault = _over_limit("registered_cost_above_limit", REGISTERED_COST, share, "the projected proxy cost", section)
    from_usd = pl.col("lowered_from_usd")
    lowered = pl.format(
        "{} of {} was fixed through {}, and is now lowered to its limit of {} (§30.4.1.2(a), {}). If it was "
        "registered anew since, give that value its own row in registered_costs.",
        *(REGISTERED_COST, dollars(from_usd), "fixed_through", dollars(USD), section),
    )
    unchecked = pl.format(
        "{} of {} settles as given, but CAISO lowers one that is above its limit (§30.4.1.2(a)), and that is not "
        "known. It needs all the data of a proxy cost, and the gas_futures and GHG prices of the month before ({}).",
        *(REGISTERED_COST, dollars(USD), section),
    )
    limit_is_unknown = (pl.col("fixed_through") < DAY) & LIMIT_USD.is_null() & above(USD, 0)
    faults = [
        fault,
        Fault("registered_cost_lowered", from_usd.is_not_null(), lowered, from_usd - USD),
        Fault("registered_cost_limit_unknown", limit_is_unknown, unchecked, USD),
    ]
    return faults_in(registered.filter(market="IFM"), faults, ("kind",))


def _start_up_curves(
    bids: pl.DataFrame, registered: pl.DataFrame, proxies: pl.DataFrame, values: TariffValues
) -> Results:
    if bids.is_empty() or (bids := bids.filter(kind="start_up")).is_empty():
        return {}
    continues = (UNIT.shift() == UNIT) & (pl.col("market").shift() == pl.col("market"))
    curve = ["unit", "market"]
    steps = (
        bids.sort(*curve, DOWN_MINUTES)
        .with_columns(
            previous_usd=pl.when(continues).then(USD.shift()),
            previous_minutes=pl.when(continues).then(START_MINUTES.shift()),
            steps=pl.len().over(curve),
        )
        .join(_registered_steps(registered, proxies), on=UNIT_DAY, how="left", nulls_equal=True)
    )
    why = _curve_fault(values)
    message = pl.format("The {} start-up bid{} {}. It settles as given.", "market", OF_CONFIGURATION, why)
    return faults_in(steps, [Fault("start_up_bid_shape", why.is_not_null(), message)])


def _registered_steps(registered: pl.DataFrame, proxies: pl.DataFrame) -> pl.DataFrame:
    """The down times in the master file: those of a registered cost, else those of `start_ups`."""
    step = (*UNIT_DAY, "down_minutes")
    steps = proxies.filter(START_MINUTES.is_not_null(), market="IFM").select(step)
    if not registered.is_empty():
        elected = registered.filter(kind="start_up", market="IFM", is_own_step=True).select(step)
        steps = pl.concat([elected, steps.join(elected, on=UNIT_DAY, how="anti", nulls_equal=True)])
    return steps.group_by(UNIT_DAY).agg(registered_steps=DOWN_MINUTES)


def _curve_fault(values: TariffValues) -> pl.Expr:
    """The first rule of §30.7.8 and §30.7.9 that a step breaks."""
    steps, registered_steps = pl.col("steps"), pl.col("registered_steps")
    most, registered_minutes = values.whole("start_up_max_segments"), pl.col("registered_minutes")
    too_slow = pl.format(
        "has a start-up time of {} minutes, and the registered one is {} (§30.7.8(c))",
        *(figure(START_MINUTES), figure(registered_minutes)),
    )
    return (
        pl.when(pl.col("previous_usd").is_null() & (DOWN_MINUTES > 0))
        .then(pl.lit("does not begin at a down time of zero (§30.7.9(a))"))
        .when(pl.col("previous_usd").is_null() & (steps > most))
        .then(pl.format("has {} steps, and the most is {} (§30.7.9)", steps, most))
        .when((steps != registered_steps.list.len()) | ~registered_steps.list.contains(DOWN_MINUTES))
        .then(pl.lit("has other down times than the registered ones (§30.7.9(b))"))
        .when(at_most(USD, pl.col("previous_usd")))
        .then(pl.lit("has a cost that does not rise with down time (§30.7.9(d))"))
        .when(above(START_MINUTES, registered_minutes))
        .then(too_slow)
        .when(at_most(START_MINUTES, pl.col("previous_minutes")))
        .then(pl.lit("has a start-up time that does not rise with down time (§30.7.8(d))"))
    )
