"""What the lake holds of the ISO's statements for a day."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import cached_property, partial

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.inputs.iso_statement import ISO_DETERMINANTS, ISO_STATEMENT
from schemas.tables.precedence import latest
from schemas.tariff.statements import statement_name
from store.catalog import RECONCILE, Catalog
from store.lake import comparisons
from store.lake.inputs import InputLake, read_part, read_sources
from store.lake.results import results_of
from store.publishing import records
from transforms.core.fleet import RESOURCE_DAY, in_force
from transforms.core.shared_codes import shared_codes
from transforms.disputes.statements import names
from transforms.disputes.statements.monthly import days_of_month
from transforms.disputes.statements.rows import ISSUE, Notice, rows_in_force, standing_rows, unknown_determinants

_OF_A_FILE = pl.Schema({"file": pl.String, "run_id": pl.Int64, "is_whole": pl.Boolean, "order": pl.Int64})


class IsoInputs:
    def __init__(self, catalog: Catalog, lake: InputLake) -> None:
        self.catalog, self.lake = catalog, lake
        self._codes: dict[date, set[int]] = {}

    def days(self) -> list[date]:
        earlier = self._released["trading_day"].unique().to_list()
        return sorted({*self.lake.days_of(ISO_STATEMENT.name), *earlier})

    def statements(self, *days: date) -> tuple[pl.DataFrame, list[Notice]]:
        """The rows that stand. What `reconcile` was given replaces its statements whole."""
        given = pl.concat([self._as_released(days), self._with_files(days, self._delivered(ISO_STATEMENT.name, days))])
        booked = partial(self._codes_of_coordinators, days)
        rows, notices = standing_rows(given, self._owners(days), self.known, booked, self.monthly)
        is_coordinators = pl.col("charge_code").is_in(self.shared) & pl.col("sc_id").is_not_null()  # as we book them
        return rows.with_columns(resource_id=pl.when(~is_coordinators).then("resource_id")), notices

    def statement_in_force(self, day: date, delivered: pl.DataFrame) -> pl.DataFrame:
        """What no later file has replaced of a day's delivered rows."""
        return rows_in_force(self._with_files([day], delivered), self._owners([day]), self.known, self.monthly)[0]

    def determinants_in_force(
        self, day: date, delivered: pl.DataFrame, resource_ids: Collection[str] | None = None
    ) -> pl.DataFrame:
        """A file's later content replaces what it said of the same statement."""
        paths = {each.delivery.number: each.delivery.path for each in self.lake.sources(ISO_DETERMINANTS.name, day)}
        rows, delivery = delivered.with_columns(statement=statement_name()), pl.col("delivery")
        if paths:
            rows = rows.filter(delivery == delivery.max().over(delivery.replace_strict(paths), "statement"))
        asked = rows if resource_ids is None else rows.filter(pl.col("resource_id").is_in(resource_ids))
        return latest(ISO_DETERMINANTS, asked)

    def is_on_another_day(self, code: int, day: date) -> bool:
        """Whether some statement of another day of the month has had a code."""
        return any(code in self._codes_on(each) for each in days_of_month(day) if each != day)

    def _codes_on(self, day: date) -> set[int]:
        if day not in self._codes:
            given = self.lake.distinct(ISO_STATEMENT.name, "charge_code", day)
            self._codes[day] = (
                set(names.codes_of(pl.Series(list(given)), self.known)["charge_code"]) if given else set()
            )
        return self._codes[day]

    def arrivals(self, day: date) -> dict[str, int]:
        """The run that first brought each statement. Of those without a name, each new content is a new statement."""
        found: dict[str, int] = {}
        for source in self.lake.sources(ISO_STATEMENT.name, day):
            run_id = min(
                each.run_id
                for each in self.catalog.deliveries
                if each.sha256 == source.delivery.sha256
                or (each.path == source.delivery.path and source.part.checksum in (p.checksum for p in each.parts))
            )
            for issue in read_part(self.lake.home, source.part).select(ISSUE.unique()).to_series():
                found[issue] = min(run_id, found.get(issue, run_id)) if issue else run_id
        return found

    @cached_property
    def shared(self) -> list[int]:
        return [each.code for each in shared_codes(self.lake.whole("charge_bases"))]

    @cached_property
    def monthly(self) -> list[int]:
        return comparisons.monthly_codes(self.lake)

    def determinants(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Of the resources of some compared lines, for the statements that those are of, under our names."""
        asked = lines.group_by("trading_day").agg(pl.col("resource_id").drop_nulls()).rows()
        found = (
            self.determinants_in_force(day, self._delivered(ISO_DETERMINANTS.name, [day]), resource_ids)
            for day, resource_ids in asked
            if self.lake.sources(ISO_DETERMINANTS.name, day)
        )
        rows = names.as_ours(pl.concat([ISO_DETERMINANTS.empty(), *found]), self.known)
        compared = lines.select(*RESOURCE_DAY, compared="statement").unique(RESOURCE_DAY)
        statement, of_it = pl.col("statement"), pl.col("statement") == pl.col("compared")
        rows = rows.join(compared, on=RESOURCE_DAY).filter(of_it.fill_null(True))
        return rows.sort(statement.is_not_null(), "delivery", "line")

    def unknown_determinants(self, day: date) -> list[Notice]:
        sources = self.lake.sources(ISO_DETERMINANTS.name, day)
        given = ((each.delivery.path, read_part(self.lake.home, each.part)) for each in sources)
        return [found for each in dict(given).items() for found in unknown_determinants(day, *each, self.known)]

    @cached_property
    def known(self) -> pl.DataFrame:
        return names.meanings(self.lake.whole("determinant_names"))

    def _owners(self, days: Sequence[date]) -> pl.DataFrame:
        return in_force(self.lake.whole("resources"), days)

    def _codes_of_coordinators(self, days: Sequence[date]) -> pl.DataFrame:
        """Our lines that we book to no resource."""
        lines = results_of(self.lake.home, "statement_lines", self.catalog.newest_versions(days).values())
        return lines.filter(pl.col("resource_id").is_null()).cast({"charge_code": pl.Int64})

    def _delivered(self, name: str, days: Sequence[date]) -> pl.DataFrame:
        sources = [each for day in days for each in self.lake.sources(name, day)]
        return read_sources(self.lake.home, sources) if sources else INPUT_TABLES[name].empty()

    def _with_files(self, days: Sequence[date], delivered: pl.DataFrame) -> pl.DataFrame:
        came = ((day, each.delivery) for day in days for each in self.lake.sources(ISO_STATEMENT.name, day))
        files = [
            (day, each.number, each.path, each.run_id, self.catalog.runs[each.run_id - 1].command == RECONCILE, order)
            for order, (day, each) in enumerate(came)
        ]
        about = pl.DataFrame(files, {"trading_day": pl.Date, "delivery": pl.UInt32, **_OF_A_FILE}, orient="row")
        return delivered.join(about, on=["trading_day", "delivery"], maintain_order="left")

    @cached_property
    def _released(self) -> pl.DataFrame:
        return records.iso_amounts(self.lake.home, self.catalog)

    def _as_released(self, days: Sequence[date]) -> pl.DataFrame:
        """The first release kept the amounts themselves, and no delivery. They come before any that was delivered."""
        dtypes, of_file = pl.Schema({**ISO_STATEMENT.stored_dtypes, **_OF_A_FILE}), ("trading_day", "file")
        rows = self._released.filter(pl.col("trading_day").is_in(days)).with_row_index()
        rows = rows.with_columns(sc_id=pl.when("names_coordinators").then("sc_id"), is_whole=True)
        place = pl.struct(pl.col("sc_id").count().over(of_file) > 0, pl.col("index").min().over(of_file)).rank("dense")
        rows = rows.with_columns(order=place.cast(pl.Int64) - pl.len() - 1).sort("order", maintain_order=True)
        return pl.concat([dtypes.to_frame(), rows], how="diagonal_relaxed").select(*dtypes).cast(dtypes)
