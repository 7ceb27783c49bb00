"""Every result table, by name."""

from schemas.results import (
    accruals,
    before_market,
    capacity,
    conduct,
    costs,
    energy,
    exceptional,
    paths,
    products,
    recovery,
    shared_costs,
    statement,
)
from schemas.tables.result_table import ResultTable

_MODULES = (
    statement,
    recovery,
    energy,
    products,
    shared_costs,
    costs,
    exceptional,
    paths,
    capacity,
    conduct,
    before_market,
    accruals,
)

RESULT_TABLES: dict[str, ResultTable] = {table.name: table for module in _MODULES for table in module.TABLES}
