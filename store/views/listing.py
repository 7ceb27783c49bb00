"""The views of settlement.duckdb, and the tables in its schema `stored` that they show."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES, history
from schemas.results.statement import Findings
from schemas.tables.columns import columns_of
from store.views import books, disputes, inputs, summaries, worklist
from store.views.relations import Relation, no_rows
from store.views.sql import exact_path, paths_in, paths_statement
from store.views.warnings import WARNINGS

RUNS = Relation("runs", history.Runs)
DELIVERIES = Relation("deliveries", history.Deliveries)
VERSIONS = Relation("versions", history.Versions)
TARIFF_VALUES = Relation("tariff_values", history.TariffValuesInForce)
RESOURCES = Relation("resources", INPUT_TABLES["resources"].model)
STANDING_FINDINGS = Relation("standing_findings", Findings)
STATEMENT_HISTORY = Relation("statement_history", history.StatementHistory)

_SPECIAL = {
    "statement_lines": Relation("statement_lines", history.VersionedLines),
    "findings": Relation("findings", Findings, "FROM stored.findings UNION ALL FROM stored.standing_findings"),
}
DAILY = tuple(
    _SPECIAL.get(name, Relation(name, table.model))
    for name, table in RESULT_TABLES.items()
    if table.published and not table.detail
)
DETAIL = tuple(Relation(name, table.model) for name, table in RESULT_TABLES.items() if table.detail)

_RECORDS = (STATEMENT_HISTORY, RUNS, DELIVERIES, VERSIONS, TARIFF_VALUES, RESOURCES)
_SHOWN = (*DAILY, *_RECORDS, *disputes.TABLES, *books.TABLES)
TABLES = (*_SHOWN, STANDING_FINDINGS, disputes.FILED_DISPUTES, *worklist.TABLES, *inputs.BOOKKEEPING)
VIEWS = (*_SHOWN, *summaries.VIEWS, *disputes.VIEWS, *books.VIEWS, *worklist.VIEWS, WARNINGS)


def over_files(detail: Relation, lake: Path, groups: Mapping[tuple[str, ...], Sequence[str]]) -> Iterator[str]:
    """A view of interval detail. The day is taken from each file's folder, so a query of one day opens one file.

    Each group has its files' columns, and their paths in the lake. A column that earlier code did not write is null.
    """
    selects, listed = [], [[path.replace("results/", "@", 1) for path in files] for files in groups.values()]
    for at, columns in enumerate(groups):
        shown = ", ".join(f'"{name}"' if name in columns else f'NULL AS "{name}"' for name in columns_of(detail.model))
        paths = paths_in(f"{exact_path(lake)}/results", detail.name, at)
        selects.append(f"SELECT {shown} FROM read_parquet({paths}, hive_partitioning = true)")
    rows = " UNION ALL ".join(selects) or no_rows(columns_of(detail.model))
    # Making the view looks for every file that is listed, so it is made over one.
    yield from (paths_statement(detail.name, at, files[0]) for at, files in enumerate(listed))
    yield from Relation(detail.name, detail.model, rows).view_statements()
    yield from (paths_statement(detail.name, at, "\n".join(files)) for at, files in enumerate(listed))
