"""The views of settlement.duckdb, as SQL."""
