"""The return of a market adjustment to those who bore the error as unaccounted-for energy (§37.11, §37.5.2.3)."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core import exact, outputs
from transforms.core.fleet import RESOURCE_DAY, in_force
from transforms.rules.penalties.meter.hourly import fine_total
from transforms.rules.penalties.meter.penalties import billed_cents

_SHARE = pl.col("share")
_AREA_DAY = ["trading_day", "service_area"]
_ERROR = ["error_id", "service_area"]
_WEIGHT_PER_SHARE = 1e6  # allocation keeps nine decimals of a weight, too few for a share of a large amount


def adjustment_returns(penalties: pl.DataFrame, ufe_shares: pl.DataFrame) -> Results:
    """Each day's adjustment, split by the mean of the daily shares over the days on which its error lies [R]."""
    if ufe_shares.is_empty():
        return {}
    adjustments = penalties.group_by(*RESOURCE_DAY, *_ERROR).agg(cents=billed_cents("adjustment_usd"))
    period = adjustments.filter(pl.col("cents").max().over(_ERROR) > 0).select("trading_day", *_ERROR).unique()
    daily = _daily_shares(ufe_shares, period)
    gaps = period.join(daily, on=_AREA_DAY, how="anti", nulls_equal=True)
    shares = _mean_shares(period.join(gaps, on=_ERROR, how="anti", nulls_equal=True), daily)
    owed = adjustments.filter(pl.col("cents") > 0).join(shares, on=_ERROR, nulls_equal=True)
    returned = exact.allocate(owed, pl.col("cents"), _SHARE * _WEIGHT_PER_SHARE, [*RESOURCE_DAY, "error_id"], ["sc_id"])
    return outputs.merge(
        outputs.result(
            "meter_adjustment_returns", returned.with_columns(returned_usd=exact.money(pl.col("share_cents")))
        ),
        outputs.lines(returned.drop("resource_id"), "meter_market_adjustment", -pl.col("share_cents")),
        _missing_shares(gaps),
    )


def _daily_shares(ufe_shares: pl.DataFrame, period: pl.DataFrame) -> pl.DataFrame:
    shares = in_force(ufe_shares.filter(_SHARE > 0), period["trading_day"].unique().to_list())
    return shares.select(*_AREA_DAY, "sc_id", share=_SHARE / exact.total(_SHARE).over(_AREA_DAY))


def _mean_shares(period: pl.DataFrame, daily: pl.DataFrame) -> pl.DataFrame:
    return (
        period.with_columns(days=pl.len().over(_ERROR))
        .join(daily, on=_AREA_DAY, nulls_equal=True)
        .group_by(*_ERROR, "sc_id")
        .agg(share=fine_total(_SHARE) / pl.col("days").first())
    )


def _missing_shares(gaps: pl.DataFrame) -> Results:
    message = pl.format(
        "The market adjustment of meter error {} is not returned: ufe_shares has no share for {} with {}.",
        "error_id",
        "trading_day",
        pl.coalesce(pl.format("service_area {}", "service_area"), pl.lit("an empty service_area")),
    )
    return outputs.warning(gaps.group_by(_ERROR).agg(pl.col("trading_day").min()), "ufe_shares_missing", message)
