"""Help with names that the master data does not know."""

import polars as pl

from schemas.errors import did_you_mean

_MOST_SUGGESTIONS = 50  # finding the nearest name is slow, and more than a few unknown names are no misspelling


def suggestion(names: pl.Series, known: pl.Series) -> pl.Expr:
    """For the column that `names` came from, a sentence that offers the nearest known name; else empty text."""
    unknown = names.drop_nulls().unique()
    if not 0 < len(unknown) <= _MOST_SUGGESTIONS:
        return pl.lit("")
    candidates = known.drop_nulls().unique().sort().to_list()
    offers = {name: did_you_mean(name, candidates) for name in unknown}
    return pl.col(names.name).replace_strict(offers, default="", return_dtype=pl.String)
