"""Every result table, by name: those that a module of this package lists in its `TABLES`."""

from importlib import import_module
from pkgutil import iter_modules

from schemas.tables.result_table import ResultTable

_MODULES = (import_module(each.name) for each in iter_modules(__path__, f"{__name__}."))

RESULT_TABLES: dict[str, ResultTable] = {
    table.name: table for module in _MODULES for table in getattr(module, "TABLES", ())
}
