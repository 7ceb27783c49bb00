"""Findings about names that the master data does not know."""

import polars as pl

from schemas.errors import did_you_mean
from schemas.result_table import Results
from transforms import outputs


def suggestion(names: pl.Series, known: pl.Series) -> pl.Expr:
    """For the column that `names` came from, a sentence that offers the nearest known name."""
    offers = {name: did_you_mean(name, known.unique().sort()) for name in names.drop_nulls().unique()}
    return pl.col(names.name).replace_strict(offers, default="", return_dtype=pl.String)


def unknown_resources(rows: pl.DataFrame, subject: pl.Expr, resources: pl.DataFrame) -> Results:
    message = pl.format(
        "{} is left out: resource {} is not in resources.{}",
        subject,
        "resource_id",
        suggestion(rows["resource_id"], resources["resource_id"]),
    )
    return outputs.error(rows, "penalty_resource_unknown", message)
