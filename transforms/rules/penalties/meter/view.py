"""The view meter_penalties, with each penalty's derivation in words."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import exact, outputs
from transforms.core.meter_versions import ACTUAL_ON
from transforms.core.outputs import dollars, figure
from transforms.graph import ledger
from transforms.rules.penalties.enforcement import ERROR_DAYS, OUTCOME, if_outcome, reason, sentences
from transforms.rules.penalties.meter.coordinator_days import of_day

_SHOWN = {
    "method": "meter_penalty_method",
    "calculated_usd": "calculated_penalty_usd",
    "highest_day_usd": "highest_day_penalty_usd",
    "outcome": "meter_penalty_outcome",
    "assessed_usd": "assessed_meter_penalty_usd",
    "year": "meter_penalty_year",
    "late_usd": "late_data_penalty_usd",
    "final_deadline": "final_meter_deadline",
    "missed": "meter_missed_time_limit",
    "least_mwh": "least_material_mwh",
    "shares": "shares_day_penalty",
    "day_value_usd": "day_errors_value_usd",
    "day_usd": "day_penalty_usd",
    "others_usd": "unappealed_penalty_usd",
    "daily_usd": "meter_penalty_usd_per_day",
    "sc_share": "meter_penalty_sc_share",
    "threshold_usd": "meter_penalty_threshold_usd",
}
_MATERIALITY = ("meter_materiality_mwh", "meter_materiality_share")
_ASSESSED_USD, _SHARES = pl.col("assessed_usd"), pl.col("shares")
_HIGHEST, _THRESHOLD = dollars(pl.col("highest_day_usd")), dollars(pl.col("threshold_usd"))


@ledger(writes=["meter_penalties"], only=ERROR_DAYS, shows=_SHOWN, reads=_MATERIALITY)
def meter_penalties_view(meter_penalty_days: DataFrame, values: TariffValues) -> Results:
    """Each day of each meter error, with its outcome and the reason."""
    below = "Not imposed: the error's highest day, {}, is not more than {} (§37.11.1)."
    forgiven = "Forgiven: {} MWh is below the threshold of {} MWh."
    rows = meter_penalty_days.with_columns(
        penalty_usd=if_outcome(OUTCOME, "imposed", _ASSESSED_USD),
        tolled_usd=if_outcome(OUTCOME, "tolled", _ASSESSED_USD),
        reason=reason(
            pl.when(_SHARES).then(_of_coordinator(values)).otherwise(_of_resource()),
            time_barred=pl.col("missed"),
            below_threshold=pl.format(below, _HIGHEST, _THRESHOLD),
            immaterial=pl.format(forgiven, figure(pl.col("error_mwh")), figure(pl.col("least_mwh"))),
        ),
    )
    return outputs.result("meter_penalties", rows)


def _by_later_method(value_usd: Expr) -> Expr:
    daily = dollars(pl.col("daily_usd"))
    lesser = pl.format("The lower of {} and {}% of {}.", daily, figure(pl.col("sc_share") * 100), dollars(value_usd))
    return pl.when(method="per_day").then(daily + " a day.").otherwise(lesser)


def _of_resource() -> Expr:
    percentage = pl.format(
        "{}% of {}, as {} found the error. Imposed because its highest day, {}, is more than {} (§37.11.1).",
        figure(pl.col("rate") * 100),
        dollars(pl.col("value_usd")),
        pl.col("found_by").replace({"sc": "the coordinator", "caiso": "CAISO"}),
        _HIGHEST,
        _THRESHOLD,
    )
    late = pl.format("{}, as actual data came on {}.", dollars(pl.col("late_usd")), ACTUAL_ON)
    is_shared = exact.below(_ASSESSED_USD, pl.col("calculated_usd"))
    return sentences(
        pl.coalesce(pl.when(method="percentage").then(percentage), late, _by_later_method(pl.col("value_usd"))),
        pl.when(is_shared).then(pl.lit("Reduced by what an earlier error of this day drew.")),
    )


def _of_coordinator(values: TariffValues) -> Expr:
    actual_on, errors = of_day(ACTUAL_ON.max(), _SHARES), of_day(pl.len(), _SHARES)
    missed = pl.when(pl.col("final_deadline") < actual_on).then("final_deadline").otherwise("deadline")
    late = pl.format("{}, as actual data came on {}, after {}.", dollars(pl.col("day_usd")), actual_on, missed)
    among = pl.format("That is for the coordinator's day, and its {} errors share it by value.", errors)
    rest = pl.format("Errors that are not appealed draw {} of that by themselves.", dollars(pl.col("others_usd")))
    is_set = pl.any_horizontal(values.is_given(name) for name in _MATERIALITY)
    unset = (
        "CAISO forgives small errors, by a threshold that we could not confirm; none is forgiven here until you set "
        "meter_materiality_mwh or meter_materiality_share in tariff_values."
    )
    return sentences(
        pl.coalesce(late, _by_later_method(pl.col("day_value_usd"))),
        pl.coalesce(rest, pl.when(errors > 1).then(among)),
        pl.when(actual_on.is_null(), pl.col("least_mwh").is_not_null(), ~is_set).then(pl.lit(unset)),
    )
