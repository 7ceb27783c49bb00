"""A made-up statement of the ISO's for the portfolio's 27 August: our own lines, with three differences planted."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

import makewhole

DAY = date(2026, 8, 27)
STATEMENT = {"statement": "T+70B", "published_on": "2026-12-08"}
# The ISO leaves out the cost of a re-rate, costs the battery's energy as it was bid, and pays a peaker too little.
_THEIR_VALUE = {"resource_id": "MAPLE_CC", "start": f"{DAY} 11:00", "end": f"{DAY} 16:00", "value": "0"}
_DETERMINANT = "ifm_rerate_adder_usd_per_hour"
_THEIR_READING = {"name": "storage_bid_cost", "first_day": DAY, "value": "as_bid"}
_WITHOUT_A_CAUSE = {"resource_id": "LARCH_PEAKER", "charge_code": 6460, "amount_usd": Decimal("250.00")}
_NOT_SETTLED_HERE = {"resource_id": None, "charge_code": 8830, "amount_usd": Decimal("1500.00")}
_ON_THE_MONTHLY_STATEMENT = 701


def write_iso_statement(folder: Path) -> None:
    """Into the portfolio's inbox, once that is written."""
    frames = makewhole.read(folder)
    theirs = {
        "overrides": pl.DataFrame([{**_THEIR_VALUE, "determinant": _DETERMINANT}]),
        "tariff_values": pl.concat([frames["tariff_values"], pl.DataFrame([_THEIR_READING])], how="diagonal"),
    }
    lines = makewhole.settle({**frames, **theirs})["statement_lines"].filter(trading_day=DAY)
    lines = lines.filter(pl.col("charge_code") != _ON_THE_MONTHLY_STATEMENT)
    added = pl.DataFrame([_WITHOUT_A_CAUSE, _NOT_SETTLED_HERE])
    (
        pl.concat([lines.select(added.columns), added], how="vertical_relaxed")
        .group_by("resource_id", "charge_code")
        .agg(pl.col("amount_usd").sum())
        .sort("resource_id", "charge_code", nulls_last=True)
        .select(pl.lit(DAY).alias("trading_day"), pl.lit(lines["sc_id"][0]).alias("sc_id"), pl.all())
        .with_columns(**{name: pl.lit(value) for name, value in STATEMENT.items()})
        .write_csv(folder / "iso_statement.csv")
    )
    determinants = pl.DataFrame([{**_THEIR_VALUE, "name": _DETERMINANT}])
    determinants.select("resource_id", "start", "end", "name", "value").write_csv(folder / "iso_determinants.csv")
