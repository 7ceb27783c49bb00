"""What each outage card added to the day's minimum load costs (§30.7.10.2)."""

import polars as pl

from schemas.result_table import Results
from transforms import outputs
from transforms.exact import over_intervals, total
from transforms.fleet import RESOURCE_DAY
from transforms.grid import Grid

# Each part of a cost, and the card that set the level which it pays for.
_PARTS = (("ifm", "known", "ifm_card"), ("rt", "known", "ifm_card"), ("rt", "late", "rt_card"))


def rerate_costs(grid: Grid, intervals: pl.DataFrame, cards: pl.DataFrame) -> Results:
    if cards.is_empty():
        return {}
    added = pl.concat(
        intervals.select(
            card=card,
            market=pl.lit(market),
            usd=pl.col(f"{market}_min_load_{part}") * pl.col(f"{market}_min_load_cost_factor"),
            eligible=pl.col(f"{market}_ineligible").is_null(),
        ).filter("eligible", pl.col("card").is_not_null())
        for market, part, card in _PARTS
    )
    in_ifm, usd = pl.col("market") == "ifm", pl.col("usd")
    by_card = added.group_by("card").agg(ifm=over_intervals(usd.filter(in_ifm)), rt=over_intervals(usd.filter(~in_ifm)))
    rerates = (
        cards.join(by_card, on="card", how="left", maintain_order="left")
        .group_by(*RESOURCE_DAY, "outage_id", "config_id", "classification")
        .agg(
            pl.col("reason", "registered_pmin_mw").first(),
            pl.col("pmin_mw").max(),
            pl.col("known_to_ifm").all(),
            ifm_added_cost_usd=total(pl.col("ifm")),
            rt_added_cost_usd=total(pl.col("rt")),
        )
        .with_columns(added_cost_usd=pl.col("ifm_added_cost_usd") + pl.col("rt_added_cost_usd"))
    )
    return outputs.result("rerates", rerates.join(grid.resource_days.select(*RESOURCE_DAY, "sc_id"), on=RESOURCE_DAY))
