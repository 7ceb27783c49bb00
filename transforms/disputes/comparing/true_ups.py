"""True-ups: a statement was right when it came out, and later meter data or corrected prices have moved our line."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.results.disputes import DIFFERENCE, TRUE_UP
from transforms.disputes.statements.rows import DAY_LINE

CORRECTED = {"meter": ["resource_id"], "lmps": ["node", "market"], "reserve_prices": ["region", "market", "product"]}
"""The tables whose corrections the ISO bills on its next statement, each with what a series of its values is of."""


@dataclass(frozen=True)
class Moment:
    """When a statement came."""

    published_on: date | None
    run_id: int

    def may_precede(self, dated: date | None, run_id: int) -> bool:
        """Whether a file of that date and run can have rows that `is_later`."""
        return dated > self.published_on if dated and self.published_on else run_id > self.run_id


def is_later(series: list[str], than: Moment, *, had_version: bool) -> pl.Expr:
    """For rows with their `run_id` and perhaps `dated`.

    The first data of a series corrects nothing, unless it `is_optional`: we had amounts without it, as for a tag.
    """
    run_id, dated, is_optional = pl.col("run_id"), pl.col("dated"), pl.col("is_optional")
    by_arrival = (run_id > than.run_id) & ((run_id > run_id.min().over(series)) | (is_optional & had_version))
    by_date = dated > pl.lit(than.published_on, pl.Date)
    later = pl.coalesce(by_date, by_arrival)
    return later & (is_optional | ~later.all().over(series))


def with_true_ups(lines: pl.DataFrame, asked: pl.Expr, then: pl.DataFrame, was_held: pl.Expr) -> pl.DataFrame:
    """`then` are the same compared lines on our amounts of their time. Of them, the `asked` ones are looked at."""
    key = [*DAY_LINE, "sequence"]
    then = then.select(*key, then_usd="difference_usd", matched=pl.col("checked") & (pl.col("kind") == "matches"))
    neither_had_it = pl.col("iso_usd").is_null() & ~was_held
    is_true_up = asked & (pl.col("counts_as") == DIFFERENCE) & pl.coalesce("matched", neither_had_it)
    moved_usd = pl.col("then_usd").fill_null(0) - pl.col("difference_usd")
    return (
        lines.join(then, on=key, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(
            counts_as=pl.when(is_true_up).then(pl.lit(TRUE_UP)).otherwise("counts_as"),
            true_up_usd=pl.when(is_true_up).then(moved_usd).otherwise("true_up_usd").cast(lines.schema["true_up_usd"]),
        )
        .select(lines.columns)
    )
