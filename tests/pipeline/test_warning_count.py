"""A run counts its warnings as the view `warnings` lists them."""

import polars as pl
import pytest

from flows.running import findings
from schemas.results import RESULT_TABLES
from tests.homes import DAYS

OTHERS = [
    (DAYS[0], "A", "warning", "made_up", "One."),
    (DAYS[2], "A", "warning", "made_up", "One."),
    (DAYS[0], "B", "warning", "made_up", "One."),
    (None, None, "warning", "made_up", "Two."),
    (DAYS[0], "A", "error", "made_up", "Three."),
]


@pytest.mark.parametrize(("messages", "count"), [([], 3), (["Same.", "Same."], 5), (["This.", "That."], 4)])
def test_the_count_is_that_of_the_list(messages, count):
    later = [(DAYS[0], name, "warning", "later_tariff", text) for name, text in zip("AB", messages, strict=False)]
    rows = pl.DataFrame([*OTHERS, *later], RESULT_TABLES["findings"].empty().schema, orient="row")
    assert findings._count_once_each(rows) == len(findings._once_each(rows)) == count
