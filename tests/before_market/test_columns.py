"""Every column that these rules accept can change a result."""

import polars as pl
import pytest

from tests.before_market.examples import CASES
from tests.support import frame


def with_cell(text, column, value):
    rows = frame(text)
    others = pl.col(column) if column in rows else None
    return rows.with_columns(pl.when(pl.row_index() == 0).then(pl.lit(str(value))).otherwise(others).alias(column))


@pytest.mark.parametrize(("rule", "counted", "texts", "changes"), CASES, ids=range(len(CASES)))
def test_every_example_changes_a_result(rule, counted, texts, changes):
    def outcome(**changed):
        results = rule(**texts | changed)
        return [results[view].select(columns.split()).rows() for view, columns in counted.items()]

    before = outcome()
    ignored = [
        f"{table}.{column}"
        for table, cells in changes.items()
        for column, value in cells.items()
        if outcome(**{table: with_cell(texts[table], column, value).write_csv()}) == before
    ]
    assert ignored == []
