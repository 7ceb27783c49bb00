"""An amount that rests on a user's own value is never silent."""

from collections.abc import Mapping

import polars as pl
from polars import DataFrame

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import ledger, step


@step(writes=["findings"])
def overridden(overrides: DataFrame, overruled: Mapping[str, DataFrame]) -> Results:
    """A warning for each determinant that the user has overridden on a day, or has tried to."""
    if not overruled:
        return {}
    rules = pl.concat(_of_the_rule(name, rows) for name, rows in overruled.items())
    spans = (
        overrides.drop_nulls("value")
        .filter(pl.col("determinant").is_in(list(overruled)))
        .sort("start")
        .group_by(*RESOURCE_DAY, "determinant", maintain_order=True)
        .agg(
            pl.col("value", "note").drop_nulls().unique(maintain_order=True).head(3).str.join("; "),
            first=calendar.clock(pl.col("start").min()),
            end=calendar.clock(pl.col("end").max()).replace("00:00", "24:00"),
        )
    )
    note = pl.when(pl.col("note") != "").then(pl.format(" Note: {}", "note")).fill_null("")
    message = pl.format(
        "overrides sets {} to {} between {} and {}, where the rule gives {}, and the amounts follow from that. "
        "A row with an empty value takes it back.{}",
        *("determinant", "value", "first", "end", "rule", note),
    )
    unmatched = pl.format(
        "overrides sets {} between {} and {}, but {} has no such value then, so nothing changes. Check the name and "
        "the time: `makewhole determinants` shows the rows that there are. A row with an empty value takes it back.",
        *("determinant", "first", "end", "resource_id"),
    )
    key = [*RESOURCE_DAY, "determinant"]
    return outputs.merge(
        outputs.warning(spans.join(rules, on=key), "overridden", message),
        outputs.warning(spans.join(rules, on=key, how="anti"), "override_unused", unmatched),
    )


@ledger(writes=["findings"])
def overridden_in_ledgers(overrides: DataFrame, overruled: Mapping[str, DataFrame]) -> Results:
    """A warning for each determinant of the ledgers that the user has overridden."""
    return overridden(overrides, overruled)


def _of_the_rule(name: str, replaced: DataFrame) -> DataFrame:
    """Its value, or its lowest and highest, in words."""
    ends = (pl.col("rule").min(), pl.col("rule").max())
    low, high = (
        each.cast(pl.String) if replaced.schema["rule"] == pl.Boolean else outputs.figure(each) for each in ends
    )
    text = pl.when(low == high).then(low).otherwise(pl.format("{} to {}", low, high)).fill_null("no value")
    return replaced.group_by(RESOURCE_DAY).agg(rule=text).with_columns(determinant=pl.lit(name))
