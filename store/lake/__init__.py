"""The Parquet files of inputs, results and comparisons, and which days a change makes stale."""
