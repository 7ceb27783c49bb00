"""Building settlement.duckdb, and opening it."""
