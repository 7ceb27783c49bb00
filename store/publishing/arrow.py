"""Handing frames to DuckDB."""

import polars as pl


class Arrow:
    """Hands a frame over by the Arrow C interface. Given the frame itself, DuckDB would want pyarrow."""

    def __init__(self, rows: pl.DataFrame) -> None:
        self._rows = rows

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._rows.__arrow_c_stream__()
