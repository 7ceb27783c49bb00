"""The inputs as they are published. Which version of a meter value settles is the tariff's to say, not the store's."""

from functools import partial

import polars as pl

from flows.comparing.iso_inputs import IsoInputs
from schemas.inputs import INPUT_TABLES
from schemas.tables import spans
from schemas.tariff.values import TariffValues
from store.catalog import Catalog
from store.lake.inputs import InputLake
from store.lake.standing_rows import InForce
from store.publishing.inputs import PublishedInputs, Versions
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.meter_versions import deadline, errors_by_day, meter_in_force


def published_inputs(catalog: Catalog, lake: InputLake) -> PublishedInputs:
    errors, values = lake.whole("meter_errors"), lake.values
    days = pl.DataFrame({"trading_day": lake.days_of("meter")}, {"trading_day": pl.Date})
    not_rerun = errors_by_day(errors.filter(~pl.col("rerun")), days).group_by("trading_day").agg("resource_id")
    days = days.with_columns(deadline=deadline(values)).join(not_rerun, on="trading_day", how="left")
    rests_on = {day: (last_day, sorted(names or [])) for day, last_day, names in days.rows()}
    choose = partial(_meter_that_settles, errors=errors, values=values)
    iso = IsoInputs(catalog, lake)
    of_the_iso: dict[str, InForce] = {
        "iso_statement": iso.statement_in_force,
        "iso_determinants": iso.determinants_in_force,
    }
    return PublishedInputs(catalog, lake, {"meter": Versions(choose, rests_on)}, of_the_iso)


def _meter_that_settles(meter: pl.DataFrame, errors: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The rule gives values without their origin. So it is handed each piece's number as its value."""
    if meter["submitted_on"].n_unique() == 1 and errors["rerun"].all():
        return meter
    table = INPUT_TABLES["meter"]
    pieces = spans.without_ranges(table, spans.cut(spans.with_ranges(table, meter), RESOURCE_DAY, table.spread))
    number = pl.int_range(1, pl.len() + 1).cast(pl.Float64)
    chosen = meter_in_force(pieces.with_columns(mwh=number), errors, values)["mwh"]
    return pieces.filter(number.is_in(chosen.implode()))
