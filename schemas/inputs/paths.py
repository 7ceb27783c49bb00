"""Input tables."""

from schemas.input_table import InputTable

TABLES: tuple[InputTable, ...] = ()
