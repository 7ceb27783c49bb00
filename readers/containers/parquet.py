"""Parquet files. Their metadata says how large they are unpacked, and which of their times are in UTC."""

import base64
import io
import json
from dataclasses import replace
from typing import IO, Any

import polars as pl

from readers import limits
from readers.containers.archive import refusing_damage
from readers.containers.typed import sheet_of
from readers.reading import Refusal, printable
from readers.sheets.sheet import Sheet

MARK = b"PAR1"
_CELL_BYTES = 8


def read_parquet(content: bytes) -> Sheet:
    file = opened(io.BytesIO(content), len(content))
    with refusing_damage("Parquet file"):
        try:
            table = file.read()
            _check_packing(sum(map(_text_bytes, table.columns)), len(content))
            frame, warnings = _frame(table, file)
            return replace(sheet_of(frame), warnings=warnings)
        except pl.exceptions.PanicException as error:
            raise ValueError(error) from None


def opened(source: IO[bytes], size: int) -> Any:
    """pyarrow's view of a file that is within the limits. No row is read."""
    from pyarrow.parquet import ParquetFile  # slow to import

    with refusing_damage("Parquet file"):
        metadata = ParquetFile(source).metadata
        limits.check_count("rows", metadata.num_rows, limits.ROWS)
        limits.check_count("columns", metadata.num_columns, limits.COLUMNS)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        chunks = (group.column(at) for group in groups for at in range(group.num_columns))
        cells, unpacked, delta_encoded = 0, 0, set()
        for chunk in chunks:
            cells += chunk.num_values
            unpacked += max(chunk.num_values * _CELL_BYTES, chunk.total_uncompressed_size)
            if any(each.startswith("DELTA") for each in chunk.encodings):  # pyarrow cannot read these as dictionaries
                delta_encoded.add(chunk.path_in_schema)
        limits.check_count("cells", cells, limits.CELLS)
        _check_packing(unpacked, size)
        # Repeated texts stay packed; and the year 9999 does not fit in nanoseconds.
        texts = {each.path for each in metadata.schema if each.physical_type == "BYTE_ARRAY"} - delta_encoded
        return ParquetFile(source, metadata=metadata, read_dictionary=texts, coerce_int96_timestamp_unit="us")


def _check_packing(unpacked: int, size: int) -> None:
    if unpacked > max(limits.PARQUET_RATIO_FROM_BYTES, size * limits.PACKING_RATIO):
        raise Refusal(
            f"it unpacks to {unpacked / limits.MIB:,.0f} MiB, and over {limits.PARQUET_RATIO_FROM_BYTES // limits.MIB} "
            f"MiB the limit is {limits.PACKING_RATIO} times its size. If it is real data, split it, say by month."
        )


def _text_bytes(column: Any) -> int:
    """A text that many rows repeat is stored once, so the metadata does not show this."""
    import pyarrow as pa
    from pyarrow import compute

    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return 0
    lengths = (compute.binary_length(each.dictionary).take(each.indices) for each in column.chunks)
    return sum(each.sum().as_py() or 0 for each in lengths)


def _frame(table: Any, file: Any) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """Times that are moments get the zone UTC. Those of Spark's type INT96 are so by custom only."""
    import pyarrow as pa

    zones, warnings = _zones_of_the_writer(file), []
    declared = {each.path: each for each in file.schema}
    for at, field in enumerate(table.schema):
        if not pa.types.is_timestamp(field.type):
            continue
        column = declared[field.name]
        is_utc = json.loads(column.logical_type.to_json()).get("isAdjustedToUTC")
        if column.physical_type == "INT96":
            is_utc = zones.get(field.name, "UTC") is not None
            if not zones.get(field.name):
                how = "UTC, as Spark writes it" if is_utc else "clock times, since its writer noted no zone"
                warnings.append(
                    f"column {printable(field.name)}: its type INT96 is read as {how}. "
                    "If that is wrong, export the times as text with their offset."
                )
        if is_utc:
            table = table.set_column(at, field.name, table[at].cast(pa.timestamp(field.type.unit, "UTC")))
    return pl.DataFrame(table), tuple(warnings)


def _zones_of_the_writer(file: Any) -> dict[str, str | None]:
    """By column, if the writer left its Arrow schema."""
    from pyarrow import ipc, py_buffer

    stored = (file.metadata.metadata or {}).get(b"ARROW:schema")
    schema = ipc.read_schema(py_buffer(base64.b64decode(stored))) if stored else ()
    return {field.name: getattr(field.type, "tz", None) for field in schema}
