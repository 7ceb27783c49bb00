"""The user's additions to the built-in dated values."""

from datetime import date

import polars as pl

from schemas.calendar import days_after
from schemas.tables.columns import Model, column
from schemas.tables.input_table import InputTable, Rule, Timing
from schemas.tariff.values import WORD_VALUES, declared_values


class TariffValueRows(Model):
    """Dated values of your own. Each overrides the built-in value from its first day on."""

    name: str = column("The value's name", choices=lambda: list(dict.fromkeys(each.name for each in declared_values())))
    first_day: date = column("First trading day on which it holds")
    value: str = column("A number; for a method or a reading, a word")


_NAME, _VALUE, _FIRST_DAY = pl.col("name"), pl.col("value"), pl.col("first_day")
_RULES = (
    Rule(
        "value",
        _NAME.is_in(list(WORD_VALUES)) | _VALUE.cast(pl.Float64, strict=False).is_finite().fill_null(False),
        "give a plain number, such as 0.1",
    ),
    *(
        Rule("value", _NAME.ne(name) | _VALUE.is_in(words), f"{name} is one of {', '.join(words)}")
        for name, words in WORD_VALUES.items()
    ),
)
_UNTIL_THE_NEXT = (_FIRST_DAY, days_after(_FIRST_DAY.shift(-1).over(_NAME, order_by=_FIRST_DAY), -1))

TABLES = (
    InputTable(
        "tariff_values", TariffValueRows, Timing.ALWAYS, ("name", "first_day"), rules=_RULES, affects=_UNTIL_THE_NEXT
    ),
)
