"""The charges' columns as one long table."""

from collections.abc import Iterable, Sequence

import polars as pl

from transforms.graph.declaration import BY_ROW, Declaration
from transforms.graph.nodes import LINE

_NO_AMOUNTS = pl.DataFrame(
    schema={"trading_day": pl.Date, "sc_id": str, "resource_id": str, "charge": str, "code": int, "usd": float}
)


def amounts_of(grains: Iterable[tuple[pl.DataFrame, Sequence[Declaration]]]) -> pl.DataFrame:
    """From each grain's rows, which have a column for each of its charges."""
    found, name = [_NO_AMOUNTS], pl.col("charge")
    for rows, charges in grains:
        key = [each for each in LINE if each in rows]
        for each in (each for each in charges if each.code == BY_ROW):
            found.append(rows.select(*key, name, code="charge_code", usd=each.name).filter(pl.col("usd").ne_missing(0)))
        if rows.height and (charges := [each for each in charges if each.code != BY_ROW]):
            lines = rows.unpivot([each.name for each in charges], index=key, variable_name="charge", value_name="usd")
            which = pl.int_range(pl.len()) // rows.height
            names, codes = pl.Series([each.charge for each in charges]), pl.Series([each.code for each in charges])
            lines = lines.with_columns(charge=pl.lit(names).gather(which), code=pl.lit(codes).gather(which))
            found.append(lines.filter(pl.col("usd").ne_missing(0)))
    return pl.concat(found, how="diagonal_relaxed") if found[1:] else _NO_AMOUNTS
