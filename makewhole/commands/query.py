"""makewhole query"""

import re
from itertools import chain
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, FormatOption, HomeOption
from makewhole.show.rows import print_rows
from schemas.errors import MakewholeError, UsageError
from store.home import Home

_WRITES_FILES = re.compile(
    r"enable_logging|enable_profiling|json_execute_serialized_sql|\bquery\"?\s*\(", re.IGNORECASE
)


def query(
    sql: Annotated[str, typer.Argument(help="One SELECT statement. `SHOW TABLES` lists the views.")],
    form: FormatOption = "table",
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Run read-only SQL on the published results."""
    import duckdb

    from store.database import connect

    with connect(Home.existing(home)) as db:
        try:
            *before, last = db.extract_statements(sql) or [None]
            # PIVOT comes as a SELECT after statements of DuckDB's own, which have no text and make temporary types.
            if (
                not last
                or last.type != duckdb.StatementType.SELECT
                or any(each.query for each in before)
                or _WRITES_FILES.search(sql)
            ):
                raise UsageError(
                    "query runs one SELECT statement, and changes nothing. To save rows, use --format csv > FILE."
                )
            db.execute("SET lock_configuration = true")
            result = db.execute(sql)
            rows = chain.from_iterable(iter(lambda: result.fetchmany(10_000), []))
            print_rows([column[0] for column in result.description], rows, form)
        except duckdb.Error as error:
            is_mistake = isinstance(error, duckdb.ProgrammingError | duckdb.DataError)
            if is_mistake:
                raise UsageError(str(error)) from None
            raise MakewholeError(
                f"{error}\nIf that is a file of the home, `makewhole status --verify` says what to do."
            ) from None
