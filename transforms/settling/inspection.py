"""The values of determinants, for a user to look at."""

from collections.abc import Sequence
from difflib import get_close_matches

import polars as pl

from schemas import calendar
from schemas.errors import UsageError
from transforms.core.grid import SLOT
from transforms.graph.declaration import INTERVALS
from transforms.graph.evaluation import Evaluation
from transforms.settling.catalogue import determinant_names


def known_names(names: Sequence[str]) -> list[str]:
    """The names asked for, or all if none is."""
    known = determinant_names()
    for name in (name for name in names if name not in known):
        nearest = get_close_matches(name.lower(), known, n=3, cutoff=0.5)
        offer = f" The nearest: {', '.join(nearest)}." * bool(nearest)
        raise UsageError(f"There is no determinant {name}.{offer} `makewhole determinants` lists them all.")
    return list(dict.fromkeys(names)) or known


def by_interval(evaluation: Evaluation, names: Sequence[str]) -> pl.DataFrame:
    """trading_day, resource_id, interval_start and the determinants. A daily one is repeated in each interval."""
    rows = evaluation.grid.named(evaluation.rows(INTERVALS, {name: name for name in names}))
    shown = rows.select("trading_day", "resource_id", calendar.start_of(SLOT).alias("interval_start"), *names)
    without_minus_zero = pl.when(pl.col(pl.Float64) == 0).then(pl.col(pl.Float64).abs()).otherwise(pl.col(pl.Float64))
    return shown.cast({pl.Enum: pl.String}).with_columns(without_minus_zero)
