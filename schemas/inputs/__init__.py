"""Every input table, by name."""

from schemas.inputs import (
    before_market,
    bids,
    books,
    capacity,
    conduct,
    coordinators,
    cost_options,
    events,
    iso_statement,
    market_results,
    master_file,
    overrides,
    paths,
    prices,
    storage,
    tariff_values,
)
from schemas.tables.input_table import InputTable

_MODULES = (
    master_file,
    tariff_values,
    prices,
    bids,
    market_results,
    coordinators,
    storage,
    events,
    overrides,
    cost_options,
    paths,
    capacity,
    conduct,
    before_market,
    iso_statement,
    books,
)

INPUT_TABLES: dict[str, InputTable] = {table.name: table for module in _MODULES for table in module.TABLES}
