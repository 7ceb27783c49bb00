"""Every table that a file can hold."""

from schemas.inputs import INPUT_TABLES
from schemas.inputs.iso_statement import ISO_STATEMENT

READABLE_TABLES = {**INPUT_TABLES, ISO_STATEMENT.name: ISO_STATEMENT}
