"""The energy cost of the few intervals in which the bid gives way to the default energy bid or the LMP."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves, slices
from transforms.core.exact import total
from transforms.core.grid import Grid


def replaced_cost(grid: Grid, pieces: DataFrame, bids: Curves, default_bids: Curves) -> Expr:
    """Each piece runs from `start` to `end` in a `row`, has its two curves and its `lmp`, and lies `upward` or not.

    The cost is null where it needs a default energy bid that has no price.
    """
    default_curve = pl.col("default_curve")
    curves = {"bid": (bids, pl.col("bid_curve")), "deb": (default_bids, default_curve)}
    bid, deb, lmp, upward, middle_mw = (pl.col(name) for name in ("bid", "deb", "lmp", "upward", "middle_mw"))
    on_ramp = upward & (middle_mw < pl.col("ramp_mw")).fill_null(False) & bid.is_not_null()
    deviates = pl.col("deviates") & bid.is_not_null()
    price = (
        pl.when(deviates & upward)
        .then(pl.min_horizontal(bid, deb, lmp))  # §11.17.1
        .when(deviates)
        .then(pl.max_horizontal(bid, deb, lmp))
        .when(on_ramp)
        .then(pl.min_horizontal(bid, deb))  # §11.8.4.1.5
        .otherwise(pl.coalesce(bid, lmp))
    )
    lacks_index = (deviates | on_ramp) & deb.is_null() & default_bids.covers(default_curve, middle_mw)
    costs = (
        slices(pieces, curves, [pl.col("ramp_mw")])
        .group_by("row")
        .agg(cost=pl.when(~lacks_index.any()).then(total(pl.col("signed_mw") * price)))
    )
    return pl.when(grid.align(costs, "row").is_null()).then(0.0).otherwise(grid.align(costs, "cost"))
