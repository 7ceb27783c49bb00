"""The SQL of the views `input_TABLE`: the inputs in force, with their file and line.

A table that is stored by day is read in place, so that the published file does not grow with it. `stored.input_files`
lists its files, and `stored.input_exceptions` the rows that later ones replaced or cut.
"""

from collections.abc import Iterator, Sequence

from schemas.inputs import bids, coordinators, events, iso_statement, market_results, overrides, prices
from schemas.results import history
from schemas.tables.columns import Column
from schemas.tables.input_table import InputTable
from store.views.relations import Relation, comments, sql_type
from store.views.sql import literal, paths_in

VIEWED = tuple(
    table
    for module in (market_results, bids, prices, coordinators, events, overrides, iso_statement)
    for table in module.TABLES
)
MARKS = Relation("input_marks", history.InputMarks)
FILES = Relation("input_files", history.InputFiles)
EXCEPTIONS = Relation("input_exceptions", history.InputExceptions)
BOOKKEEPING = (MARKS, FILES, EXCEPTIONS)
_ORIGIN = {
    "delivery": "The delivery that brought the row",
    "file": "Its file",
    "member": "The sheet or the archive's member, if the file has several",
    "line": "The row's line there",
}
_USD_DECIMALS = 8


def name_of(table: InputTable) -> str:
    return f"input_{table.name}"


def table_statements(table: InputTable) -> Iterator[str]:
    """For a table that is not stored by day."""
    yield f"CREATE OR REPLACE TABLE stored.{name_of(table)} AS {_no_rows(table)}"
    meanings = {name: meaning for name, meaning in _described(table).items() if name != "file"}
    yield from comments("TABLE", f"stored.{name_of(table)}", table.description, meanings)


def view_statements(table: InputTable, lake: str = "", lacking: Sequence[str] = ()) -> Iterator[str]:
    """Files are read in groups, by the columns that they lack since they were stored before those were added."""
    groups = [_of_files(table, lake, group, lacks.split(",")) for group, lacks in enumerate(lacking)]
    rows = (" UNION ALL ".join(groups) or _no_rows(table)) if table.partitioned else f"FROM stored.{name_of(table)}"
    view, columns = f"main.{name_of(table)}", ", ".join(f'"{name}"' for name in _described(table))
    yield (
        f"CREATE OR REPLACE VIEW {view} AS SELECT {columns} FROM ({rows}) "
        "LEFT JOIN (SELECT delivery, file FROM stored.deliveries) USING (delivery)"
    )
    yield from comments("VIEW", view, f"The rows in force of {table.name}. {table.description}", _described(table))


def _described(table: InputTable) -> dict[str, str]:
    day = {"trading_day": "The trading day"} if table.partitioned else {}
    return {**day, **{name: column.description for name, column in table.columns.items()}, **_ORIGIN}


def _of_files(table: InputTable, lake: str, group: int, lacks: Sequence[str]) -> str:
    values = {name: f'p."{name}"' for name in table.stored_dtypes} | {"delivery": "f.delivery"}
    values |= {name: _default(column) for name, column in table.columns.items() if name in lacks}
    if table.has_span:
        share = '(epoch(e."end") - epoch(e."start")) / (epoch(p."end") - epoch(p."start"))'
        values |= {name: f"{values[name]} * coalesce({share}, 1)" for name in table.spread}
        values |= {name: f'coalesce(e."{name}", p."{name}")' for name in ("start", "end")}
    paths = paths_in(f"{lake}/inputs", name_of(table), group)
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
    types = {name: sql_type(name, dtype, _USD_DECIMALS) for name, dtype in table.stored_dtypes.items()}
    return ", ".join(f'CAST({values[name]} AS {kind}) AS "{name}"' for name, kind in types.items())


def _default(column: Column) -> str:
    return "NULL" if column.default is None else literal(str(column.default))
