"""The SQL of the views `input_TABLE`: the inputs in force, with their file and line.

A table that is stored by day is read in place, so that the published file does not grow with it. `stored.input_files`
lists its files, and `stored.input_exceptions` the rows that later ones replaced or cut. The list of paths is a macro,
since replacing that opens no file, while replacing a view looks for every one.
"""

from collections.abc import Iterator, Sequence

import polars as pl

from schemas.inputs import bids, coordinators, events, iso_statement, market_results, overrides, prices
from schemas.tables.columns import Column
from schemas.tables.input_table import InputTable
from store.views.sql import literal

VIEWED = tuple(
    table
    for module in (market_results, bids, prices, coordinators, events, overrides, iso_statement)
    for table in module.TABLES
)
_OF_A_DAY = {"input": ("VARCHAR", "The input table"), "trading_day": ("DATE", "The day; null for the whole table")}
_OF_A_FILE = {**_OF_A_DAY, "delivery": ("BIGINT", "The delivery")}
_BOOKKEEPING = {
    "input_marks": {**_OF_A_DAY, "mark": ("VARCHAR", "A hash of what was published")},
    "input_files": {
        **_OF_A_FILE,
        "path": ("VARCHAR", "The file in the lake"),
        "lacks": ("VARCHAR", "The columns that were added after it was stored"),
    },
    "input_exceptions": {
        **_OF_A_FILE,
        "file_row": ("BIGINT", "The row in the lake's file, from 0"),
        "start": ("TIMESTAMPTZ", "Start of a piece that is left; null if none is"),
        "end": ("TIMESTAMPTZ", "End of that piece"),
    },
}
_ORIGIN = {
    "delivery": "The delivery that brought the row",
    "file": "Its file",
    "member": "The sheet or the archive's member, if the file has several",
    "line": "The row's line there",
}
_TYPES = {pl.String: "VARCHAR", pl.Date: "DATE", pl.Datetime: "TIMESTAMPTZ", pl.Boolean: "BOOLEAN"}


def name_of(table: InputTable) -> str:
    return f"input_{table.name}"


def bookkeeping_statements() -> Iterator[str]:
    for name, columns in _BOOKKEEPING.items():
        declared = ", ".join(f'"{column}" {kind}' for column, (kind, _) in columns.items())
        yield f"CREATE TABLE stored.{name} ({declared})"
        yield from _comments(f"stored.{name}", {column: meaning for column, (_, meaning) in columns.items()})


def table_statements(table: InputTable) -> Iterator[str]:
    """For a table that is not stored by day."""
    yield f"CREATE OR REPLACE TABLE stored.{name_of(table)} AS {_no_rows(table)}"
    yield from _comments(f"stored.{name_of(table)}", {k: v for k, v in _described(table).items() if k != "file"})


def paths_statement(table: InputTable, group: int, paths: str) -> str:
    """`paths` has a line for each file, in which @ stands for the lake."""
    return f"CREATE OR REPLACE MACRO stored.{name_of(table)}_paths_{group}() AS {literal(paths)}"


def view_statements(table: InputTable, lake: str = "", lacking: Sequence[str] = ()) -> Iterator[str]:
    """Files are read in groups, by the columns that they lack since they were stored before those were added."""
    groups = [_of_files(table, lake, group, lacks.split(",")) for group, lacks in enumerate(lacking)]
    rows = (" UNION ALL ".join(groups) or _no_rows(table)) if table.partitioned else f"FROM stored.{name_of(table)}"
    view, columns = f"main.{name_of(table)}", ", ".join(f'"{name}"' for name in _described(table))
    yield (
        f"CREATE OR REPLACE VIEW {view} AS SELECT {columns} FROM ({rows}) "
        "LEFT JOIN (SELECT delivery, file FROM stored.deliveries) USING (delivery)"
    )
    yield f"COMMENT ON VIEW {view} IS {literal(f'The rows in force of {table.name}. {table.description}')}"
    yield from _comments(view, _described(table))


def _described(table: InputTable) -> dict[str, str]:
    day = {"trading_day": "The trading day"} if table.partitioned else {}
    return {**day, **{name: column.description for name, column in table.columns.items()}, **_ORIGIN}


def _comments(relation: str, described: dict[str, str]) -> Iterator[str]:
    return (f'COMMENT ON COLUMN {relation}."{name}" IS {literal(meaning)}' for name, meaning in described.items())


def _of_files(table: InputTable, lake: str, group: int, lacks: Sequence[str]) -> str:
    values = {name: f'p."{name}"' for name in table.stored_dtypes} | {"delivery": "f.delivery"}
    values |= {name: _default(column) for name, column in table.columns.items() if name in lacks}
    if table.has_span:
        share = '(epoch(e."end") - epoch(e."start")) / (epoch(p."end") - epoch(p."start"))'
        values |= {name: f"{values[name]} * coalesce({share}, 1)" for name in table.spread}
        values |= {name: f'coalesce(e."{name}", p."{name}")' for name in ("start", "end")}
    paths = (
        f"string_split(replace(stored.{name_of(table)}_paths_{group}(), '@', {literal(f'{lake}/inputs/')}), chr(10))"
    )
    return f"""
        SELECT {_cast(table, values)}
        FROM read_parquet({paths}, hive_partitioning = true, filename = true, file_row_number = true) AS p
        JOIN stored.input_files AS f ON f.input = '{table.name}' AND f.trading_day = p.trading_day
            AND parse_filename(f.path) = parse_filename(p.filename)
        LEFT JOIN stored.input_exceptions AS e ON e.input = '{table.name}' AND e.trading_day = p.trading_day
            AND e.delivery = f.delivery AND e.file_row = p.file_row_number
        WHERE e.file_row IS NULL OR e."start" IS NOT NULL
    """


def _no_rows(table: InputTable) -> str:
    return f"SELECT {_cast(table, dict.fromkeys(table.stored_dtypes, 'NULL'))} WHERE false"


def _cast(table: InputTable, values: dict[str, str]) -> str:
    return ", ".join(
        f'CAST({values[name]} AS {_type(name, dtype)}) AS "{name}"' for name, dtype in table.stored_dtypes.items()
    )


def _type(name: str, dtype: pl.DataType) -> str:
    if "usd" in name and dtype.is_float():
        return "DECIMAL(18, 8)"
    return "BIGINT" if dtype.is_integer() else "DOUBLE" if dtype.is_numeric() else _TYPES[type(dtype)]


def _default(column: Column) -> str:
    return "NULL" if column.default is None else literal(str(column.default))
