"""What is levied of a participant's §37.2 sanctions of one day (§37.2.5, §37.2.6)."""

import polars as pl

from schemas.inputs.conduct import ORDER_KINDS
from schemas.tariff.values import TariffValues
from transforms.core import exact
from transforms.rules.penalties.enforcement import LIABLE, within_limit
from transforms.rules.penalties.sanctions.violations import KIND

_ENHANCED, _ASKED, _FERC_USD = pl.col("enhanced_cents"), pl.col("asked_cents"), pl.col("ferc_usd")
_LIMITED = LIABLE & KIND.is_in(ORDER_KINDS)
_SET_BY_FERC = _FERC_USD.is_not_null() | pl.col("enhancement_approved")
_DAY = ["participant_id", "trading_day"]
_TURN = ["open_to_limit", "occurred_at", "tolled", "asked_cents"]


def within_daily_limit(rows: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Add `cents`, and `over_limit_cents`, of which `withheld_cents` is an enhancement that awaits FERC."""
    limit = exact.to_cents(values.number("sanction_daily_limit_usd"))
    rows = rows.with_columns(withheld_cents=withheld_enhancement(limit)).with_columns(
        asked_cents=pl.coalesce(exact.to_cents(_FERC_USD), _ENHANCED - pl.col("withheld_cents"))
    )
    cut = pl.col("cut_cents").fill_null(0)
    return rows.join(_cuts(rows, limit), on="violation_id", how="left", maintain_order="left").with_columns(
        cents=_ASKED - cut, over_limit_cents=pl.col("withheld_cents") + cut
    )


def withheld_enhancement(limit: pl.Expr) -> pl.Expr:
    """A tripled amount above the limit is not levied until FERC approves it (§37.2.5). The plain one stands [R]."""
    awaits_ferc = _LIMITED & ~_SET_BY_FERC & (limit < _ENHANCED)
    return pl.when(awaits_ferc).then(_ENHANCED - exact.to_cents(pl.col("base_usd"))).otherwise(0)


def _cuts(rows: pl.DataFrame, limit: pl.Expr) -> pl.DataFrame:
    """The limit is on what is incurred (§37.2.6), so what FERC set or approved takes it up first, and is never cut.

    [R] The others follow by time, then those that are due before those on appeal, then the smaller first. Those that
    are level on all of that share equally.
    """
    turn = [*_DAY, *_TURN]
    odd_cent = pl.int_range(pl.len()).reverse().over(turn) < pl.col("cut") % pl.len().over(turn)
    return (
        rows.filter(_LIMITED)
        .with_columns(open_to_limit=~_SET_BY_FERC, tolled=pl.col("appeal").eq_missing("pending"))
        .sort(*_TURN, "sc_id", "resource_id", "violation_id", nulls_last=True)
        .with_columns(cut=_ASKED - within_limit(_ASKED, limit, _DAY))
        .with_columns(cut=pl.col("cut").sum().over(turn))
        .filter("open_to_limit")
        .select("violation_id", cut_cents=pl.col("cut") // pl.len().over(turn) + odd_cent)
    )
