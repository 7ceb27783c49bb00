"""Turning rows that fail a check into few warnings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import merge, warning

OF_CONFIGURATION = pl.format(" of configuration {}", "config_id").fill_null("")


@dataclass(frozen=True)
class Fault:
    code: str
    found: pl.Expr
    """True for a row that has the fault. It reads only its own row."""
    message: pl.Expr
    size: pl.Expr = field(default_factory=lambda: pl.lit(0.0))
    """Of like faults, the largest is the one reported."""


def faults_in(rows: pl.DataFrame, faults: Sequence[Fault], by: Sequence[str] = ("market",)) -> Results:
    """One warning for each fault, day, resource and value of `by`, with a count of the others like it."""
    faulty = rows.filter(pl.any_horizontal(fault.found for fault in faults))
    if faulty.is_empty():
        return {}
    return merge(*(_folded(faulty.filter(fault.found), fault, [*RESOURCE_DAY, *by]) for fault in faults))


def _folded(rows: pl.DataFrame, fault: Fault, key: list[str]) -> Results:
    if rows.is_empty():
        return {}
    worst = (
        rows.with_columns(_size=fault.size, _others=pl.len().over(key) - 1)
        .filter(pl.col("_size") == pl.col("_size").max().over(key))
        .with_columns(_message=fault.message)
        .sort("_message")
        .unique(key, keep="first", maintain_order=True)
    )
    others = pl.when(pl.col("_others") > 0).then(pl.format(" The day has {} more like it.", "_others"))
    return warning(worst, fault.code, pl.col("_message") + others.fill_null(""))
