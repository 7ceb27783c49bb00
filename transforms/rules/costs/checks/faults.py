"""Turning rows that fail a check into few warnings."""

from collections.abc import Sequence

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import clock
from schemas.tables.result_table import Results
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.hours import HOUR_START
from transforms.core.outputs import filled, warning

EARLIEST = -pl.col("hour")
OF_CONFIGURATION = pl.format(" of configuration {config_id}").fill_null("")
_PHRASES = {"of_configuration": OF_CONFIGURATION, "start_time": clock(pl.col("start")), "hour_time": clock(HOUR_START)}


def warn_of_worst(
    rows: DataFrame, code: str, message: str, size: Expr = pl.lit(0), by: Sequence[str] = ("market",), **shown: Expr
) -> Results:
    """One warning for each day, resource and value of `by`: that of the largest `size`, with a count of the others.

    The message is `filled` from the rows' columns, those in `shown`, and `_PHRASES`.
    """
    if rows.is_empty():
        return {}
    key = [*RESOURCE_DAY, *by]
    worst = (
        rows.with_columns(_size=size, _others=pl.len().over(key) - 1)
        .filter(pl.col("_size") == pl.col("_size").max().over(key))
        .with_columns(**shown, **{name: phrase for name, phrase in _PHRASES.items() if name in message})
    )
    worst = worst.with_columns(_message=filled(message, worst.schema)).sort("_message")
    others = pl.when(pl.col("_others") > 0).then(pl.format(" The day has {_others} more like it.")).fill_null("")
    return warning(worst.unique(key, keep="first", maintain_order=True), code, pl.col("_message") + others)
