"""Notes on the prices at which the ISO bills shared costs."""

from collections.abc import Collection, Iterator

import polars as pl

from transforms.core.usual_range import LOOK_BACK, far_outside
from transforms.disputes.statements.rows import Notice

_RATE = pl.col("iso_price")


def rates_of(compared_lines: pl.DataFrame, shared_codes: Collection[int]) -> pl.DataFrame:
    """The ISO's rate of each day and shared cost."""
    lines = compared_lines.filter("is_latest", pl.col("charge_code").is_in(list(shared_codes)), _RATE.is_not_null())
    return lines.group_by("trading_day", "charge_code").agg(_RATE.mean())


def unusual_rates(rates: pl.DataFrame) -> Iterator[Notice]:
    far = far_outside(rates, _RATE).sort("charge_code")
    for day, code, rate, low, high in far.select("trading_day", "charge_code", _RATE, "low", "high").rows():
        yield Notice(
            day,
            "unusual_rate",
            f"The ISO's rate of {code}, {rate:,.4f} $/MWh, is far outside that of the {LOOK_BACK.days} days before: "
            f"{low:,.4f} to {high:,.4f}. Only CAISO can work it out, so ask it why.",
        )
