"""The values of determinants, for a user to look at."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import polars as pl

from schemas import calendar
from schemas.errors import UsageError
from transforms.core.grid import SLOT
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Kind
from transforms.graph.evaluation import Evaluation
from transforms.settling.catalogue import determinant_names
from transforms.settling.day import Inputs
from transforms.settling.tariff import graph_in_force

GRID = (INTERVALS, RESOURCE_DAYS)
_FLOATS = pl.col(pl.Float64)


def known_names(names: Sequence[str]) -> list[str]:
    known = determinant_names()
    for name in (name for name in names if name not in known):
        nearest = get_close_matches(name.lower(), known, n=3, cutoff=0.5)
        offer = f" The nearest: {', '.join(nearest)}." * bool(nearest)
        raise UsageError(f"There is no determinant {name}.{offer} `makewhole determinants` lists them all.")
    return list(dict.fromkeys(names))


def by_grain(names: Sequence[str]) -> dict[str, list[str]]:
    """With no names, all those of a resource's intervals and days. A daily one goes with the intervals."""
    grains: dict[str, list[str]] = {}
    for name in names or determinant_names():
        per = graph_in_force().nodes[name].first.per
        if names or per in GRID:
            grains.setdefault(INTERVALS if per in GRID else per, []).append(name)
    return grains


def evaluation_to_look_into(inputs: Inputs, *, keep: bool, wanted: Iterable[str] = ()) -> Evaluation:
    """Without `keep`, for a coordinator: its amounts rest on the whole market's intervals, which are too many."""
    firsts = (node.first for node in graph_in_force().nodes.values())
    kept = (each.name for each in firsts if each.kind is Kind.DETERMINANT and each.per not in GRID)
    return inputs.evaluation([] if keep else [*kept, *wanted], keep)


def keyed(evaluation: Evaluation, grain: str, names: Sequence[str] = ()) -> pl.DataFrame:
    """A grain's rows with some determinants. Each names its day and whose it is, with a start and end if it has any."""
    if not (rows := evaluation.rows(grain, {})).height:
        return rows.with_columns(
            pl.lit(None, pl.Date).alias("trading_day"), *(pl.lit(None).alias(n) for n in names)
        ).clear()
    rows = evaluation.rows(grain, {name: name for name in names})
    rows = evaluation.grid.named(rows, "sc_id") if grain == INTERVALS else rows
    key, per_hour = key_of(evaluation, grain), calendar.INTERVALS_PER_HOUR
    if "slot" in key:
        return rows.with_columns(start=calendar.start_of(SLOT), end=calendar.start_of(SLOT + 1))
    if hour := next((name for name in ("hour", "hour_start") if name in key), None):
        slot = pl.col(hour) * per_hour if rows.schema[hour].is_integer() else calendar.slot_of(pl.col(hour))
        return rows.with_columns(start=calendar.start_of(slot), end=calendar.start_of(slot + per_hour))
    return (
        rows if {"start", "end"} <= {*evaluation.graph.own_columns(grain)} else rows.drop("start", "end", strict=False)
    )


def key_of(evaluation: Evaluation, grain: str) -> Sequence[str]:
    if grain in GRID:
        return ["trading_day", "resource_id", *["slot"] * (grain == INTERVALS)]
    return evaluation.graph.nodes[grain].first.key


def as_shown(evaluation: Evaluation, grain: str, rows: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
    """Some `keyed` rows, with only their key and the determinants."""
    times = {"slot": "interval_start", "hour": "hour_start", "hour_start": "hour_start"}
    whose = [name for name in ("sc_id", "resource_id") if grain not in GRID]
    key = dict.fromkeys(name for name in ("trading_day", *whose, *key_of(evaluation, grain)) if name in rows)
    shown = rows.select(*(pl.col("start").alias(times[name]) if name in times else name for name in key), *names)
    without_minus_zero = pl.when(_FLOATS == 0).then(_FLOATS.abs()).otherwise(_FLOATS)
    return shown.cast({pl.Enum: pl.String}).with_columns(without_minus_zero)


def in_one_table(grains: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Where there are several, the column `per` names each row's grain."""
    if len(grains) == 1:
        return next(iter(grains.values()))
    return pl.concat(
        (rows.select(pl.lit(per).alias("per"), pl.all()) for per, rows in grains.items()), how="diagonal_relaxed"
    )
