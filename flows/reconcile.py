"""Storing the ISO's amounts, so that the view `reconciliation` can set them against ours."""

from datetime import date
from pathlib import Path

from flows.mending import look_for_damage
from flows.summary import SHOWN
from flows.writing import writing
from readers.files import read_file
from schemas.errors import MakewholeError
from schemas.inputs.iso_statement import ISO_STATEMENT
from schemas.settings import ReadingSettings
from store import blobs, damage, housekeeping, records
from store.home import Home
from transforms.statement.iso_amounts import iso_amounts, replacing


def store_statement(
    home: Home, file: Path, settings: ReadingSettings, tolerance_usd: float
) -> tuple[list[date], list[str]]:
    """Returns the statement's days, and notes."""
    statement = next((each for each in read_file(file, settings, ISO_STATEMENT) if each.table is ISO_STATEMENT), None)
    if statement is None or statement.rows.is_empty():
        raise MakewholeError(
            f"{file} has no amounts. Give rows of trading_day, resource_id, charge_code and amount_usd."
        )
    with writing(home, "reconcile") as current:
        amounts = iso_amounts(statement.rows, current.lake.whole("resources"), home.name_of(file), tolerance_usd)
        kept = replacing(records.iso_amounts(home, current.catalog), amounts)
        path = f"results/iso_amounts/undated/run{current.run.run_id}-iso.parquet"
        current.catalog.undated["iso_amounts"] = blobs.write(home, path, kept)
        look_for_damage(current)
        damaged = damage.told(home, current.catalog, housekeeping.still_damaged(home, current.catalog, current.lake))
        current.publish("done")
    added = statement.rows.height - amounts.height
    notes = [f"{added:,} rows repeat a day, resource and charge code, and were added to the first."] if added else []
    return amounts["trading_day"].unique().sort().to_list(), [
        *statement.warnings,
        *notes,
        *current.summary.notes,
        *damaged[:SHOWN],
    ]
