"""Runs on a release's own packages, in an empty folder, which becomes the home."""

import json
import shutil
import sys
from pathlib import Path

import duckdb
from other_tables import OTHER_TABLES
from surface import surface, view_names

import store.publishing.inputs
import store.views.listing
from flows.run import run
from schemas.inputs import INPUT_TABLES
from store.home import Home

CORRECTION = "meter_correction.csv"


def write_home(sample: Path) -> None:
    """Two runs, so that a day has two versions. The inbox lies in the home, where files have relative names."""
    home = Path.cwd()
    inbox = shutil.copytree(sample, home / "inbox", ignore=shutil.ignore_patterns(CORRECTION, "README.md"))
    for name, text in OTHER_TABLES.items():
        (inbox / f"{name}.csv").write_text(text, encoding="utf-8")
    # The one change to the release: views name their files from the home, and so it looks like one that was moved.
    for module in (store.views.listing, store.publishing.inputs):
        module.exact_path = lambda path: f"./{path.relative_to(home).as_posix()}"
    assert (first := run(home, [inbox])).ok, first
    shutil.copy(sample / CORRECTION, inbox)
    assert (second := run(home, [inbox])).ok, second
    shutil.rmtree(inbox)
    stored = {part.table for delivery in Home.at(home).catalog().deliveries for part in delivery.parts}
    assert stored >= set(INPUT_TABLES), f"add to other_tables.py: {set(INPUT_TABLES) - stored}"


def contents(db: duckdb.DuckDBPyConnection) -> dict[str, object]:
    counts = {name: db.sql(f"FROM {name}").shape[0] for name in view_names(db)}
    totals = "SELECT concat(trading_day, ' v', version), sum(abs(amount_usd))::TEXT FROM statement_history GROUP BY 1"
    return {"rows": counts, "gross_usd": dict(sorted(db.sql(totals).fetchall()))}


code, target = map(Path, sys.argv[1:])
assert Path(store.views.listing.__file__).is_relative_to(code), "the release's packages are not the ones imported"
write_home(code / "data")
with duckdb.connect("settlement.duckdb", read_only=True) as published:
    (target / "surface.txt").write_text("".join(f"{line}\n" for line in sorted(surface(published))), encoding="utf-8")
    (target / "contents.json").write_text(json.dumps(contents(published), indent=1) + "\n", encoding="utf-8")
