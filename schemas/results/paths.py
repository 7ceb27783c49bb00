"""Result tables."""

from schemas.result_table import ResultTable

TABLES: tuple[ResultTable, ...] = ()
