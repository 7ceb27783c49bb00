"""What the lake holds of the ISO's statements for a day."""

from collections.abc import Collection
from datetime import date
from functools import cached_property

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.inputs.iso_statement import ISO_DETERMINANTS, ISO_STATEMENT
from schemas.results import RESULT_TABLES
from schemas.tables.precedence import latest
from schemas.tariff.statements import statement_name
from store.catalog import RECONCILE, Catalog
from store.lake import comparisons
from store.lake.inputs import InputLake, read_part, read_sources
from store.lake.results import read_results
from store.publishing import records
from transforms.core.fleet import in_force
from transforms.core.shared_codes import shared_codes
from transforms.disputes import names
from transforms.disputes.statements import ISSUE, Given, Notice, rows_in_force, standing_rows, unknown_determinants


class IsoInputs:
    def __init__(self, catalog: Catalog, lake: InputLake) -> None:
        self.catalog, self.lake = catalog, lake
        self._codes: dict[date, set[int]] = {}

    def days(self) -> list[date]:
        earlier = self._released["trading_day"].unique().to_list()
        return sorted({*self.lake.days_of(ISO_STATEMENT.name), *earlier})

    def owners(self, day: date) -> pl.DataFrame:
        return in_force(self.lake.whole("resources"), [day])

    def statements(self, day: date) -> tuple[pl.DataFrame, list[Notice]]:
        """The rows that stand. What `reconcile` was given replaces its statements whole."""
        files = [*self._as_released(day), *self._files(day, self._delivered(ISO_STATEMENT.name, day))]
        rows, notices = standing_rows(
            files, self.owners(day), self.known, lambda: self._codes_of_coordinators(day), self.monthly
        )
        is_coordinators = pl.col("charge_code").is_in(self.shared) & pl.col("sc_id").is_not_null()  # as we book them
        return rows.with_columns(resource_id=pl.when(~is_coordinators).then("resource_id")), notices

    def statement_in_force(self, day: date, delivered: pl.DataFrame) -> pl.DataFrame:
        """What no later file has replaced of a day's delivered rows."""
        return rows_in_force(self._files(day, delivered), self.owners(day), self.known, self.monthly)[0]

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

    def codes(self, day: date) -> set[int]:
        """Those that some statement of the day has had."""
        if day not in self._codes:
            given = pl.Series(
                "charge_code", list(self.lake.distinct(ISO_STATEMENT.name, "charge_code", day)), pl.String
            )
            coded = names.with_codes(given.to_frame().with_columns(amount_usd=pl.lit(0.0)), self.known)
            self._codes[day] = set(coded["charge_code"].drop_nulls())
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

    def determinants(self, day: date, lines: pl.DataFrame) -> pl.DataFrame:
        """Of the resources of some compared lines, for the statements that those are of, under our names."""
        delivered, asked = self._delivered(ISO_DETERMINANTS.name, day), lines["resource_id"].drop_nulls().to_list()
        rows = names.as_ours(self.determinants_in_force(day, delivered, asked), self.known)
        compared = lines.select("resource_id", compared="statement").unique("resource_id")
        statement, of_it = pl.col("statement"), pl.col("statement") == pl.col("compared")
        rows = rows.join(compared, on="resource_id").filter(of_it.fill_null(True))
        return rows.sort(statement.is_not_null(), "delivery", "line")

    def unknown_determinants(self, day: date) -> list[Notice]:
        sources = self.lake.sources(ISO_DETERMINANTS.name, day)
        given = ((each.delivery.path, read_part(self.lake.home, each.part)) for each in sources)
        return [found for file, rows in dict(given).items() for found in unknown_determinants(file, rows, self.known)]

    @cached_property
    def known(self) -> pl.DataFrame:
        return names.meanings(self.lake.whole("determinant_names"))

    def _codes_of_coordinators(self, day: date) -> list[int]:
        """Those that we book to no resource."""
        newest = self.catalog.days[day].versions[-1:] if day in self.catalog.days else []
        files = (blob for version in newest for blob in version.files("statement_lines"))
        lines = read_results(self.lake.home, RESULT_TABLES["statement_lines"], files)
        return lines.filter(pl.col("resource_id").is_null())["charge_code"].unique().to_list()

    def _delivered(self, name: str, day: date) -> pl.DataFrame:
        sources = self.lake.sources(name, day)
        return read_sources(self.lake.home, sources) if sources else INPUT_TABLES[name].empty()

    def _files(self, day: date, delivered: pl.DataFrame) -> list[Given]:
        return [
            Given(
                each.path,
                delivered.filter(delivery=each.number),
                self.catalog.runs[each.run_id - 1].command == RECONCILE,
                each.run_id,
            )
            for each in (source.delivery for source in self.lake.sources(ISO_STATEMENT.name, day))
        ]

    @cached_property
    def _released(self) -> pl.DataFrame:
        return records.iso_amounts(self.lake.home, self.catalog)

    def _as_released(self, day: date) -> list[Given]:
        """The first release kept the amounts themselves, and no delivery."""
        rows = self._released.filter(trading_day=day).with_columns(sc_id=pl.when("names_coordinators").then("sc_id"))
        typed = (
            (pl.col(name) if name in rows else pl.lit(None)).cast(dtype).alias(name)
            for name, dtype in ISO_STATEMENT.stored_dtypes.items()
        )
        rows = rows.select(*typed, "file")
        by_file = sorted(rows.partition_by("file", maintain_order=True), key=lambda each: each["sc_id"].count() > 0)
        return [Given(each["file"][0], each.drop("file"), is_whole=True) for each in by_file]
