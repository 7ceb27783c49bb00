"""A misspelt intertie or entity would move MW to the wrong party, so it stops the assignment."""

from collections.abc import Collection, Iterable

from schemas.errors import did_you_mean
from transforms.rules.before_market.imports.year import Halt
from transforms.rules.before_market.rows import Row


def require_known(table: str, rows: Iterable[Row], column: str, known: Collection[str]) -> None:
    code, listed_in = ("intertie", "interties") if column == "intertie" else ("entity", "import_load_shares")
    last_first = sorted(rows, key=lambda row: row["line"], reverse=True)
    first_lines = {row[column]: row["line"] for row in last_first if row[column] not in known}
    if first_lines:
        problems = (
            f"{table}, line {line}: {name} is not in {listed_in} for that year.{did_you_mean(name, sorted(known))} "
            "Mend the name, or add it there."
            for name, line in sorted(first_lines.items())
        )
        raise Halt(f"import_unknown_{code}", *problems)
