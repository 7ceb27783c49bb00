"""Who pays for uplift, where the whole market's demand is given (§11.8.6)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tables.result_table import Results
from schemas.tariff.shared_costs import SHARED_COSTS
from transforms.core import outputs
from transforms.core.demand import NEEDS_THE_MARKET, days_of_own_demand
from transforms.core.exact import allocate, money, to_cents, total
from transforms.core.grid import HOUR
from transforms.core.positions import COORDINATOR_DAY, by_slot
from transforms.graph import Flag, U, charge, determinant, grain, step, warning
from transforms.rules.statement.uplift import DAY_HOUR

_POOL_HOUR, _MARKET_DAY = [*DAY_HOUR, "pool"], ["trading_day", "market"]
_POOL, _USD = pl.col("pool"), pl.col("usd")
_NAMES = {each.code: each.name for each in SHARED_COSTS}
_SHARES, _ALLOCATED = "uplift_shares", "uplift_allocation"


@grain(
    "§11.8.6",
    key=[*_POOL_HOUR, "sc_id"],
    columns=["market", "uplift_usd", "measured_mwh", "day_ahead_mwh", "self_scheduled_mwh", "committed_mwh", "ruc_mwh"],
    only="day_has_demand",
)
def uplift_shares(hourly_uplift: DataFrame, hourly_supply: DataFrame, demand: DataFrame) -> DataFrame:
    """Each hour's IFM, RUC and real-time uplift, beside each coordinator's demand in that hour."""
    measured, day_ahead = pl.col("measured_mwh"), pl.col("day_ahead_mwh")
    demands = (
        by_slot(demand, "sc_id", *(mwh / (pl.col("hi") - pl.col("lo")) for mwh in (measured, day_ahead)))
        .group_by("trading_day", HOUR, "sc_id")
        .agg(total(measured), pl.when(~day_ahead.has_nulls()).then(total(day_ahead)))
        .join(hourly_supply.select(*DAY_HOUR, "sc_id", "self_scheduled_mwh"), on=[*DAY_HOUR, "sc_id"], how="left")
    )
    capacity = hourly_supply.group_by(DAY_HOUR).agg(total(pl.col("committed_mwh", "ruc_mwh")))
    return hourly_uplift.join(capacity, on=DAY_HOUR).join(demands, on=DAY_HOUR, how="left").sort(*_POOL_HOUR, "sc_id")


@determinant("§11.8.6.4, §11.8.6.5", U, per=_SHARES)
def tier_1_obligation_mwh(pool: Expr, measured_mwh: Expr, day_ahead_mwh: Expr, self_scheduled_mwh: Expr) -> Expr:
    """For IFM uplift, scheduled demand less self-scheduled supply; for RUC's, demand above its schedule."""
    in_ruc = pl.when(pool == "RUC").then(measured_mwh - day_ahead_mwh).otherwise(0.0)
    return pl.when(pool == "IFM").then(day_ahead_mwh - self_scheduled_mwh.fill_null(0.0)).otherwise(in_ruc).clip(0.0)


@determinant("§11.8.6.4, §11.8.6.5", U, per=_SHARES)
def tier_1_uplift_usd(
    pool: Expr, uplift_usd: Expr, tier_1_obligation_mwh: Expr, committed_mwh: Expr, ruc_mwh: Expr
) -> Expr:
    """Tier 1 shares an hour's uplift by obligation, at no more than its rate over the capacity that was committed."""
    capacity_mwh = pl.when(pool == "IFM").then(committed_mwh).otherwise(ruc_mwh)
    all_mwh = pl.max_horizontal(total(tier_1_obligation_mwh).over(_POOL_HOUR), capacity_mwh)
    return pl.when(tier_1_obligation_mwh == 0).then(0.0).otherwise(uplift_usd * tier_1_obligation_mwh / all_mwh)


@determinant("§11.8.6", U, per=_SHARES)
def remaining_uplift_usd(uplift_usd: Expr, tier_1_uplift_usd: Expr, measured_mwh: Expr) -> Expr:
    """What tier 1 leaves of an hour's uplift is shared by measured demand."""
    left_usd = uplift_usd - total(tier_1_uplift_usd).over(_POOL_HOUR)
    return (left_usd * measured_mwh / total(measured_mwh).over(_POOL_HOUR)).fill_nan(None)


@grain("§11.8.6", U, key=[*COORDINATOR_DAY, "charge"], columns=["pool", "mwh", "share_usd"], only=_SHARES)
def uplift_allocation(
    uplift_shares: DataFrame,
    paid_uplift: DataFrame,
    given_rates: DataFrame,
    tier_1_obligation_mwh: Expr,
    tier_1_uplift_usd: Expr,
    remaining_uplift_usd: Expr,
) -> DataFrame:
    """Each day's uplift is charged to the coordinators that have demand, so that it cancels to the cent. A rate in
    charge_rates stands before this share, for its code and span.

    Uplift is spread over hours by net shortfall, and then over demand in two tiers.
    """
    name = _POOL.str.to_lowercase() + "_uplift"
    first = {"charge": name + "_tier_1", "mwh": tier_1_obligation_mwh, "usd": tier_1_uplift_usd}
    rest = pl.when(_POOL == "RTM").then(name).otherwise(name + "_tier_2")
    tiers = (
        uplift_shares.filter(_POOL != "RTM").select(*_MARKET_DAY, "hour", "sc_id", "pool", **first),
        uplift_shares.select(
            *_MARKET_DAY, "hour", "sc_id", "pool", charge=rest, mwh="measured_mwh", usd=remaining_uplift_usd
        ),
    )
    named = pl.col("charge_code").replace_strict(_NAMES, default=None, return_dtype=pl.String)
    rated = given_rates.drop_nulls("rate_usd_per_mwh").group_by(HOUR, charge=named).len("rated")
    unrated = 1 - pl.col("rated").fill_null(0) / INTERVALS_PER_HOUR
    shares = (
        pl.concat(tiers)
        .filter(~_USD.has_nulls().over("trading_day"))
        .join(rated, on=["hour", "charge"], how="left")
        .group_by(*_MARKET_DAY, "sc_id", "pool", "charge")
        .agg(total(_USD), mwh=total(pl.col("mwh") * unrated), unrated_usd=total(_USD * unrated))
        .join(paid_uplift.group_by(_MARKET_DAY).agg(pl.col("uplift_cents").sum()), on=_MARKET_DAY)
    )
    allocated = allocate(shares, pl.col("uplift_cents"), _USD, by=_MARKET_DAY, ties=["sc_id", "charge"])
    share_usd = pl.col("share_cents") / 100 * (pl.col("unrated_usd") / _USD)
    return allocated.filter(pl.col("unrated_usd") > 0).select(
        *COORDINATOR_DAY, "charge", "pool", "mwh", share_usd=share_usd
    )


@charge("§11.8.6", U, per=_ALLOCATED, code=6636, needs=["demand"])
def ifm_uplift_tier_1_usd(charge: Expr, share_usd: Expr) -> Expr:
    """IFM uplift falls first on scheduled demand that the coordinator's self-scheduled supply does not cover."""
    return total(share_usd.filter(charge == "ifm_uplift_tier_1"))


@charge("§11.8.6", U, per=_ALLOCATED, code=6637, code_seen=False, needs=["demand"])
def ifm_uplift_tier_2_usd(charge: Expr, share_usd: Expr) -> Expr:
    """The IFM uplift that tier 1 leaves falls on measured demand."""
    return total(share_usd.filter(charge == "ifm_uplift_tier_2"))


@charge("§11.8.6", U, per=_ALLOCATED, code=6806, needs=["demand"])
def ruc_uplift_tier_1_usd(charge: Expr, share_usd: Expr) -> Expr:
    """RUC uplift falls first on demand above its day-ahead schedule."""
    return total(share_usd.filter(charge == "ruc_uplift_tier_1"))


@charge("§11.8.6", U, per=_ALLOCATED, code=6807, code_seen=False, needs=["demand"])
def ruc_uplift_tier_2_usd(charge: Expr, share_usd: Expr) -> Expr:
    """The RUC uplift that tier 1 leaves falls on measured demand."""
    return total(share_usd.filter(charge == "ruc_uplift_tier_2"))


@charge("§11.8.6", U, per=_ALLOCATED, code=6678, code_seen=False, needs=["demand"])
def rtm_uplift_usd(charge: Expr, share_usd: Expr) -> Expr:
    """Real-time uplift falls on measured demand."""
    return total(share_usd.filter(charge == "rtm_uplift"))


@step(writes=["uplift_allocations", "findings"], only=_ALLOCATED)
def uplift_allocations_view(uplift_allocation: DataFrame, demand: DataFrame, resources: DataFrame) -> Results:
    """The coordinators' shares of uplift, with a warning where their demand is not the market's."""
    rows = uplift_allocation.with_columns(amount_usd=money(to_cents(pl.col("share_usd"))))
    own = days_of_own_demand(demand, resources).join(rows, on="trading_day", how="semi")
    message = f"All of this home's uplift is charged to its own coordinators. {NEEDS_THE_MARKET}"
    return outputs.result("uplift_allocations", rows) | outputs.warning(own, "demand_not_the_market", message)


@warning("§11.8.6", per=_SHARES)
def uplift_not_allocated(tier_1_uplift_usd: Expr, remaining_uplift_usd: Expr) -> Flag:
    """Uplift is not allocated: demand needs measured_mwh above zero, and day_ahead_mwh, in each hour of it."""
    return (tier_1_uplift_usd + remaining_uplift_usd).is_null()


@step(writes=["findings"], only="demand")
def allocation_incomplete(demand: DataFrame, held_resources: Results) -> Results:
    """A warning for each day that has demand and a held resource."""
    days = held_resources["held"].join(demand, on="trading_day", how="semi").select("trading_day")
    return outputs.warning(
        days, "allocation_incomplete", "The uplift of held resources is not in this day's allocation."
    )
