"""The columns that the code works with are read from the models directly, and must be those that pandera checks."""

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.columns import columns_of, dtypes_of
from store.views import listing as views


def test_they_are_those_of_the_schema():
    for table in (*INPUT_TABLES.values(), *RESULT_TABLES.values(), *views.TABLES, *views.VIEWS):
        theirs, ours = table.model.to_schema().columns, columns_of(table.model)
        assert dtypes_of(table.model) == pl.Schema({name: each.dtype.type for name, each in theirs.items()})
        assert [each.nullable for each in ours.values()] == [each.nullable for each in theirs.values()]
