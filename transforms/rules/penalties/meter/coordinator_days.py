"""The later methods' one penalty for a coordinator's day, however many of its meters were wrong (§37.11)."""

import polars as pl

from schemas.tariff.values import TariffValues
from transforms.core import exact
from transforms.core.meter_versions import ACTUAL_ON
from transforms.core.outputs import dollars, figure
from transforms.graph import SEEN, rule
from transforms.rules.penalties.enforcement import LIABLE, ON_APPEAL, Bar, sentences
from transforms.rules.penalties.meter.late_actuals import final_deadline, late_data_penalty

BY_PERCENTAGE = pl.col("method") == "percentage"
VALUE_USD, LATE_USD = pl.col("value_usd"), pl.col("late_usd")
_COORDINATOR_DAY = ["trading_day", "sc_id"]
_SHARERS = [*_COORDINATOR_DAY, "appealed"]
_APPEALED, _OTHERS_CENTS = pl.col("appealed"), pl.col("others_cents")
_DAY_VALUE_USD, _DAY_USD = pl.col("day_value_usd"), pl.col("day_usd")


def daily_penalty(value_usd: pl.Expr, late_usd: pl.Expr, values: TariffValues) -> pl.Expr:
    """By per_day or lesser_of, or for late actual data if that is more."""
    daily_usd = values.number("meter_penalty_usd_per_day")
    lesser_usd = pl.min_horizontal(daily_usd, value_usd * values.number("meter_penalty_sc_share"))
    return pl.max_horizontal(pl.when(method="per_day").then(daily_usd).otherwise(lesser_usd), late_usd)


def is_per_coordinator(values: TariffValues) -> pl.Expr:
    return ~BY_PERCENTAGE & (values.number("meter_penalty_per_coordinator") > 0)


@rule("§37.11", SEEN)
def coordinator_penalty(errors: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """A day's meter penalty is one for each coordinator, and is shared among its errors by their value.

    A coordinator's day draws one meter penalty. Sharing it by value, or equally if there is none, is our own way. An
    appeal tolls only what the day would not draw without the errors that are appealed.
    """
    errors = errors.with_row_index("row")
    sharing = errors.filter(LIABLE, is_per_coordinator(values)).with_columns(appealed=ON_APPEAL)
    sharing = sharing.with_columns(
        day_value_usd=_of_day(exact.total(VALUE_USD)),
        day_late_usd=_of_day(LATE_USD.max()),
        day_gross_usd=_of_day(exact.total(pl.col("gross_usd"))),
        day_actual_on=_of_day(ACTUAL_ON.max()),
        day_errors=_of_day(pl.len()),
    )
    sharing = sharing.with_columns(day_usd=daily_penalty(_DAY_VALUE_USD, pl.col("day_late_usd"), values))
    day_cents = exact.to_cents(_DAY_USD, pl.col("day_gross_usd"))
    due_anyway = pl.when(~_APPEALED).then(day_cents).max().over(_COORDINATOR_DAY)
    sharing = sharing.with_columns(others_cents=pl.when(_APPEALED).then(due_anyway))
    weight = pl.when(exact.above(exact.total(VALUE_USD).over(_SHARERS), 0)).then(VALUE_USD).otherwise(1.0)
    cents = day_cents - _OTHERS_CENTS.fill_null(0)
    shares = exact.allocate(sharing, cents, weight, _SHARERS, ["resource_id", "error_id"])
    shared = sharing.join(shares.select("row", "share_cents"), on="row", how="left").select(
        "row", share_usd=pl.col("share_cents").fill_null(0) / 100, share_reason=_derivation(values)
    )
    return errors.join(shared, on="row", how="left", maintain_order="left").drop("row")


@rule("§37.11", SEEN)
def materiality(values: TariffValues) -> Bar:
    """A small error in timely meter data is forgiven.

    We could not confirm the size of a meter error that is forgiven. The one that you set is tested on a resource's day.
    """
    error_mwh, metered_mwh = pl.col("error_mwh"), pl.col("metered_mwh")
    least_mwh = pl.max_horizontal(
        values.number("meter_materiality_mwh"), values.number("meter_materiality_share") * metered_mwh
    )
    reason = pl.format("Forgiven: {} MWh is below the threshold of {} MWh.", figure(error_mwh), figure(least_mwh))
    return Bar("immaterial", ~BY_PERCENTAGE & LATE_USD.is_null() & exact.below(error_mwh, least_mwh), reason)


def later_rules_used(penalties: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The trading_day and `rule` of each use of these rules."""
    uses = {
        coordinator_penalty.__name__: is_per_coordinator(values),
        late_data_penalty.__name__: ACTUAL_ON.is_not_null(),
        materiality.__name__: pl.col("outcome") == "immaterial",
    }
    return pl.concat(penalties.filter(used).select("trading_day", rule=pl.lit(name)) for name, used in uses.items())


def _of_day(aggregate: pl.Expr) -> pl.Expr:
    """Over the coordinator's day; for an error that is not appealed, as if the appeals were won."""
    return pl.when(_APPEALED).then(aggregate.over(_COORDINATOR_DAY)).otherwise(aggregate.over(_SHARERS))


def _derivation(values: TariffValues) -> pl.Expr:
    actual_on, daily = pl.col("day_actual_on"), dollars(values.number("meter_penalty_usd_per_day"))
    missed = pl.when(final_deadline(values) < actual_on).then(final_deadline(values)).otherwise("deadline")
    late = pl.format("{}, as actual data came on {}, after {}.", dollars(_DAY_USD), actual_on, missed)
    share = figure(values.number("meter_penalty_sc_share") * 100)
    lesser = pl.format("The lower of {} and {}% of {}.", daily, share, dollars(_DAY_VALUE_USD))
    among = pl.format("That is for the coordinator's day, and its {} errors share it by value.", "day_errors")
    rest = pl.format("Errors that are not appealed draw {} of that by themselves.", dollars(_OTHERS_CENTS / 100))
    is_set = values.is_given("meter_materiality_mwh") | values.is_given("meter_materiality_share")
    unset = (
        "CAISO forgives small errors, by a threshold that we could not confirm; none is forgiven here until you set "
        "meter_materiality_mwh or meter_materiality_share in tariff_values."
    )
    return sentences(
        pl.coalesce(late, pl.when(method="per_day").then(daily + " a day.").otherwise(lesser)),
        pl.coalesce(rest, pl.when(pl.col("day_errors") > 1).then(among)),
        pl.when(actual_on.is_null(), values.number("meter_materiality_mwh").is_not_null(), ~is_set).then(pl.lit(unset)),
    )
