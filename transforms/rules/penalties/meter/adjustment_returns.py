"""The return of a market adjustment to those who bore the error as unaccounted-for energy (§37.11, §37.5.2.3)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import money, shared_out, to_cents, total
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.graph import R, charge, determinant, grain, ledger
from transforms.rules.penalties.enforcement import ERROR_DAYS
from transforms.rules.penalties.meter.hourly import fine_total
from transforms.rules.penalties.meter.penalties import billed

_SHARE, _OWED_USD = pl.col("share"), pl.col("owed_usd")
_AREA_DAY, _ERROR = ["trading_day", "service_area"], ["error_id", "service_area"]
_ADJUSTMENT = ["trading_day", "meter_id", "error_id"]  # the line is the coordinator's, so it has no resource_id
_WEIGHT_PER_SHARE = 1e6  # allocation keeps nine decimals of a weight, too few for a share of a large amount


@ledger(only=ERROR_DAYS)
def adjusted_days(meter_penalty_days: DataFrame, ufe_shares: DataFrame) -> DataFrame:
    """The days of the meter errors that have a market adjustment to return, each with the coordinators' shares."""
    if ufe_shares.is_empty():
        return pl.DataFrame()
    days = meter_penalty_days.group_by(*RESOURCE_DAY, *_ERROR).agg(owed_usd=billed(pl.col("adjustment_usd")))
    shares = on_days_of(ufe_shares.filter(_SHARE > 0), days)
    shares = shares.select(*_AREA_DAY, "sc_id", share=_SHARE / total(_SHARE).over(_AREA_DAY))
    return days.filter(_OWED_USD.max().over(_ERROR) > 0).join(shares, on=_AREA_DAY, how="left", nulls_equal=True)


@grain("§37.11", R, key=[*_ADJUSTMENT, "sc_id"], columns=["owed_usd", "share"], across_days=True, only="adjusted_days")
def adjustment_returns(adjusted_days: DataFrame) -> DataFrame:
    """Each day's market adjustment, with each coordinator's share of unaccounted-for energy.

    A share of unaccounted-for energy is the mean of the daily ones over the days on which the meter error lies.
    """
    complete = adjusted_days.filter(~_SHARE.has_nulls().over(_ERROR))
    daily = complete.unique([*_AREA_DAY, "error_id", "sc_id"]).with_columns(
        days=pl.col("trading_day").n_unique().over(_ERROR)
    )
    shares = daily.group_by(*_ERROR, "sc_id").agg(share=fine_total(_SHARE) / pl.col("days").first())
    owed = complete.filter(_OWED_USD > 0).select("trading_day", *_ERROR, _OWED_USD, meter_id="resource_id").unique()
    return owed.join(shares, on=_ERROR, nulls_equal=True)


@determinant("§37.5.2.3", per="adjustment_returns")
def returned_adjustment_usd(owed_usd: Expr, share: Expr) -> Expr:
    """A market adjustment returns to the coordinators by their shares of unaccounted-for energy."""
    return shared_out(owed_usd, share * _WEIGHT_PER_SHARE, _ADJUSTMENT, ["sc_id"])


@charge("§37.11", code=1593, per="adjustment_returns", line="meter_market_adjustment")
def meter_adjustment_return_usd(returned_adjustment_usd: Expr) -> Expr:
    """A coordinator is paid its parts of the day's market adjustments."""
    return -total(returned_adjustment_usd)


@ledger(writes=["meter_adjustment_returns"], only="adjustment_returns")
def adjustment_returns_view(adjustment_returns: DataFrame, returned_adjustment_usd: Expr) -> Results:
    """Each coordinator's part of each market adjustment."""
    rows = adjustment_returns.with_columns(
        resource_id="meter_id", returned_usd=money(to_cents(returned_adjustment_usd))
    )
    return outputs.result("meter_adjustment_returns", rows)


@ledger(writes=["findings"], only="adjusted_days")
def missing_ufe_shares(adjusted_days: DataFrame) -> Results:
    """A market adjustment is not returned while a day of its error has no shares."""
    message = pl.format(
        "The market adjustment of meter error {error_id} is not returned: ufe_shares has no share for {trading_day} "
        "with {}.",
        pl.coalesce(pl.format("service_area {}", "service_area"), pl.lit("an empty service_area")),
    )
    gaps = adjusted_days.filter(_SHARE.is_null()).group_by(_ERROR).agg(pl.col("trading_day").min())
    return outputs.warning(gaps, "ufe_shares_missing", message)
