"""Made-up data beside real data."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.graph import ledger


@ledger(reads=["resources"], writes=["findings"])
def made_up_beside_real(tables: Tables) -> Results:
    """One warning for the home, whichever came first and by whatever way."""
    if not tables["resources"]["made_up"].any():
        return {}
    names, is_made_up = pl.col("resource_id"), pl.col("made_up").fill_null(False)
    both = tables["resources"].select(made_up=names.filter(is_made_up).min(), real=names.filter(~is_made_up).min())
    message = pl.format(
        "Made-up resources, such as {}, are settled beside real ones, such as {}. The made-up prices and tariff values "
        "apply to both, and totals mix them. Settle real data in a home of its own, with --home.",
        "made_up",
        "real",
    )
    return outputs.warning(both.drop_nulls(), "made_up_beside_real", message)
