"""OASIS's replies in the home: keeping each, and seeing what it holds."""

from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import polars as pl
from msgspec import structs

from flows.fetching import wanted_prices
from flows.fetching.wanted_prices import Coverage
from flows.running.context import RunContext
from readers.caiso.capacity_prices import at_nodes
from readers.files import read_file
from readers.oasis.requests import DAY_AHEAD_CAPACITY, Request
from readers.oasis.service import Answer
from readers.reading import Refusal
from schemas.settings.model import ReadingSettings
from schemas.tables.input_table import InputTable
from store import disk
from store.lake.inputs import InputLake
from store.upkeep.damage import DamagedFileError


class Replies:
    """Those of one fetch."""

    def __init__(self, current: RunContext, settings: ReadingSettings) -> None:
        self._current, self._settings = current, settings
        self.to_ingest: list[Path] = []

    def take(self, request: Request, answer: Answer) -> Coverage | None:
        """The prices that a reply holds. None if it has no data; or if it cannot be read, which ingesting will say."""
        if not answer.reply:
            return None
        path = self._keep(request, answer)
        if answer.outcome != "data":
            return None
        try:
            tables = [(each.table, each.stored) for each in read_file(path, self._settings)]
        except Refusal:
            self.to_ingest.append(path)
            return None
        if all(self._was_fetched(table, rows) for table, rows in tables) and any(rows.height for _, rows in tables):
            path.unlink()
        else:
            self.to_ingest.append(path)
        return {price: whole for of, rows in tables for price, whole in wanted_prices.coverage(of.name, rows).items()}

    def _keep(self, request: Request, answer: Answer) -> Path:
        current, reply = self._current, answer.reply
        if answer.outcome == "data" and request.report == DAY_AHEAD_CAPACITY:
            reply = at_nodes(reply, wanted_prices.places(current.lake))
        days = f"{request.first_day:%Y%m%d}_{request.last_day:%Y%m%d}"
        when = f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}_run{current.run.run_id}_{next(current.places)}"
        folder = current.home.oasis / {"data": "prices", "no_data": "no_data"}.get(answer.outcome, "failed")
        draft = folder / "reply.part"  # a name that is never ingested
        disk.write_durably(draft, reply)
        path = folder / f"{days}_{request.report.name}_{when}.{'zip' if reply.startswith(b'PK') else 'txt'}"
        disk.swap_in(draft, path)
        return path

    @cached_property
    def _fetched(self) -> InputLake:
        """Without the user's own prices, which may be withdrawn one day."""
        catalog = self._current.catalog
        deliveries = [each for each in catalog.deliveries if each.is_fetched]
        return InputLake(self._current.home, structs.replace(catalog, deliveries=deliveries))

    def _was_fetched(self, table: InputTable, rows: pl.DataFrame) -> bool:
        lake = self._fetched
        try:
            known = (
                lake.on_days(table.name, rows["trading_day"].unique()) if table.partitioned else lake.whole(table.name)
            )
        except DamagedFileError:
            return False
        return rows.join(known, on=list(table.columns), how="anti", nulls_equal=True).is_empty()
