"""makewhole query"""

import re
from itertools import chain
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, FormatOption, HomeOption
from makewhole.show.rows import print_rows
from schemas.errors import MakewholeError, UsageError
from store.home import Home

_QUOTED = re.compile(r"""(?<![eE])'[^']*'|--[^\n]*|/\*.*?\*/|"[^"]*['/-][^"]*\"""", re.DOTALL)  # text and comments
_WRITES_FILES = re.compile(
    r'\bcopy\b.*\bto\b|enable_(logging|profiling)|serialized_sql|\bquery"?\s*\(', re.IGNORECASE | re.DOTALL
)


def query(
    sql: Annotated[str, typer.Argument(help="One SELECT statement. `SHOW TABLES` lists the views.")],
    form: FormatOption = "table",
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Run read-only SQL on the published results."""
    import duckdb

    from makewhole.published import Published, raise_any_damage
    from store.publishing.database import connect

    place = Home.existing(home)
    with connect(place) as db:
        views = Published(place, db)
        try:
            if not _only_reads(sql):
                raise UsageError(
                    "query runs one SELECT statement, and changes nothing. To save rows, use --format csv > FILE."
                )
            db.execute("SET lock_configuration = true")
            result = db.execute(sql)
            rows = chain.from_iterable(iter(lambda: result.fetchmany(10_000), []))
            print_rows([column[0] for column in result.description], rows, form)
            views.require_files_of(sql)  # the rows may not come from a damaged file, so they are printed first
        except (duckdb.Error, UnicodeDecodeError) as error:
            if not isinstance(error, duckdb.ParserException | duckdb.BinderException):
                raise_any_damage(place)
                views.require_files_of(sql)
            if isinstance(error, duckdb.ProgrammingError | duckdb.DataError):
                raise UsageError(str(error)) from None
            raise MakewholeError(
                f"{error}\nIf that is a file of the home, `makewhole status --verify` says what to do."
            ) from None


def _only_reads(sql: str) -> bool:
    """The connection is read-only, but some statements and functions would still write files."""
    import duckdb

    kinds = [statement.type.name for statement in duckdb.extract_statements(sql)]
    code = _QUOTED.sub(" ", sql)
    is_pivot = kinds == ["MULTI"] and re.match(r"[\s(]*(pivot|select|with|from)\b", code, re.IGNORECASE)
    return bool(kinds == ["SELECT"] or is_pivot) and not _WRITES_FILES.search(code)
