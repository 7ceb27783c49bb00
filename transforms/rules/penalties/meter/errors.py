"""One day's meter errors, found from the versions and priced hour by hour by Tables A1 and A2 (§37.11)."""

import polars as pl

from schemas import calendar
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import exact, outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.meter_versions import ACTUAL_ON, compared, deadline, errors_by_day, with_late_values
from transforms.graph import step
from transforms.rules.penalties.meter import hourly, late_actuals

CHANGE_MWH, LMP, PRICE = pl.col("change_mwh"), pl.col("lmp_usd_per_mwh"), pl.col("price_usd_per_mwh")
RERUN, DECLARED, VALUE_USD = pl.col("rerun"), pl.col("declared"), pl.col("value_usd")
OWES_MARKET, CHANGED = CHANGE_MWH < 0, ~exact.is_zero(CHANGE_MWH)
_TERMS = [
    *("found_by", "rerun", "participant_id", "service_area"),
    *("discovered_on", "investigated_on", "assessed_on", "excuse", "appeal"),
]


def applicable_price(values: TariffValues) -> pl.Expr:
    """The greater of the LMP and $10. Table A2 has no floor for one who does not owe, but a penalty never pays [R]."""
    floor = pl.when(RERUN | OWES_MARKET).then(values.number("meter_penalty_floor_usd_per_mwh")).otherwise(0.0)
    return pl.max_horizontal(LMP, floor)


def penalty_rate(values: TariffValues) -> pl.Expr:
    """30% if the coordinator found the error, 75% if CAISO did (§37.11.1)."""
    by_caiso = pl.when(found_by="caiso").then(values.number("meter_penalty_caiso_share"))
    return by_caiso.otherwise(values.number("meter_penalty_sc_share"))


def market_adjustment() -> pl.Expr:
    """With no re-run to take it back, the coordinator pays for energy that it owes the market (Table A2).

    The market adjustment stands even where the penalty does not [R].
    """
    return pl.when(~RERUN & OWES_MARKET).then(VALUE_USD).otherwise(0.0)


@step("§37.11", reads=["meter", "meter_errors", "lmps"], writes=["meter_penalty_hours", "meter_error_days", "findings"])
def meter_error_hours(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    """Each hour whose meter value was changed late is an error, and is priced by Tables A1 and A2."""
    versions = with_late_values(tables["meter"], values)
    if versions.is_empty():
        return {}
    plants = units.filter(pl.col("config_id").is_null()).select(*RESOURCE_DAY, "sc_id", "node")
    pieces = compared(versions, values).join(plants, on=RESOURCE_DAY)
    pieces = pieces.with_columns(
        actual_on=pl.when(late_actuals.is_penalized(values)).then(ACTUAL_ON),
        metered_mwh=exact.total(pl.col("newest_mwh").abs()).over(RESOURCE_DAY),
    )
    covering = errors_by_day(tables["meter_errors"], pieces).join(pieces, on=RESOURCE_DAY, how="semi")
    declared = covering.sort("first_day", "error_id").unique(RESOURCE_DAY, keep="first", maintain_order=True)
    pieces = pieces.join(declared.select(*RESOURCE_DAY, "error_id", "found_by", "rerun"), on=RESOURCE_DAY, how="left")
    nothing_to_compare = pl.col("stood_mwh").is_null() & pl.col("error_id").is_null()
    hours = _changed_hours(pieces.filter(~nothing_to_compare))
    hours = hours.join(hourly.hourly_lmps(tables["lmps"], hours), on=["node", "hour"], how="left")
    unpriced = hours.filter(LMP.is_null(), CHANGED)
    priced = _priced(hours.join(unpriced, on=RESOURCE_DAY, how="anti"), values)
    return outputs.merge(
        outputs.result("meter_penalty_hours", priced.filter(CHANGED)),
        outputs.result("meter_error_days", _days(priced, values)),
        _missing_prices(unpriced),
        _overlaps(covering),
        _only_late(pieces.filter(nothing_to_compare), values),
    )


def _changed_hours(pieces: pl.DataFrame) -> pl.DataFrame:
    """A change that no meter_errors row covers was found by the coordinator, and re-run [R].

    An hour whose actual data came late is kept, even if the estimate was right.
    """
    return (
        hourly.by_hour(pieces)
        .group_by(*RESOURCE_DAY, "sc_id", "node", "error_id", "found_by", "rerun", "metered_mwh", "hour")
        .agg(hourly.spread_over_hour(pl.col("stood_mwh", "newest_mwh")), pl.col("submitted_on", "actual_on").max())
        .with_columns(pl.coalesce("submitted_on", ACTUAL_ON))
        .with_columns(
            change_mwh=pl.col("newest_mwh") - pl.col("stood_mwh"),
            hour_start=calendar.start_of(pl.col("hour") * calendar.INTERVALS_PER_HOUR),
            declared=pl.col("error_id").is_not_null(),
            error_id=pl.coalesce("error_id", pl.format("{}@{}", "resource_id", "submitted_on")),
            found_by=pl.col("found_by").fill_null("sc"),
            rerun=RERUN.fill_null(True),
        )
        .filter(CHANGED | ACTUAL_ON.is_not_null(), pl.col("submitted_on").is_not_null())
    )


def _priced(hours: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    case = (
        pl.when(RERUN)
        .then(pl.lit("Table A1: re-run"))
        .when(OWES_MARKET)
        .then(pl.lit("Table A2: no re-run, owes the market"))
        .otherwise(pl.lit("Table A2: no re-run, does not owe the market"))
    )
    floored = pl.when(exact.above(PRICE, LMP)).then(pl.format("; LMP raised to {}", outputs.dollars(PRICE)))
    return (
        hours.with_columns(price_usd_per_mwh=applicable_price(values), rate=penalty_rate(values))
        .with_columns(value_usd=CHANGE_MWH.abs() * PRICE, reason=pl.concat_str(case, floored, ignore_nulls=True))
        .with_columns(percentage_usd=VALUE_USD * pl.col("rate"), adjustment_usd=market_adjustment())
    )


def _days(hours: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    return (
        hours.group_by(*RESOURCE_DAY, "sc_id", "error_id", "found_by", "rerun", "declared", "rate", "metered_mwh")
        .agg(
            exact.total(pl.col("value_usd", "percentage_usd", "adjustment_usd")),
            pl.col("submitted_on", "actual_on").max(),
            hours=CHANGED.sum(),
            error_mwh=exact.total(CHANGE_MWH.abs()),
            gross_usd=exact.total((pl.col("stood_mwh").abs() + pl.col("newest_mwh").abs()) * PRICE),
        )
        .with_columns(deadline=deadline(values))
    )


def _missing_prices(unpriced: pl.DataFrame) -> Results:
    gaps = unpriced.group_by(*RESOURCE_DAY, "node").agg(pl.col("hour_start").min(), hours=pl.len())
    message = pl.format(
        "The late meter correction cannot be priced: node {} lacks RTD prices in {} of its hours, first in the one "
        "from {}. Add all twelve prices of each hour to lmps.",
        "node",
        "hours",
        calendar.clock(pl.col("hour_start")),
    )
    return outputs.error(gaps, "meter_penalty_price_missing", message)


def _overlaps(covering: pl.DataFrame) -> Results:
    """A day's change is one error, so rows that share a day must agree; it goes to the one that begins first [R]."""
    ids = pl.col("error_id").sort_by("first_day", "error_id")
    days = covering.group_by(RESOURCE_DAY).agg(
        ids=ids.str.join(" and "), first_id=ids.first(), rows=pl.len(), agree=pl.struct(_TERMS).n_unique() == 1
    )
    disagree = "meter_errors {} cover this day and disagree. Correct their days, or give one the status cancelled."
    shared = "meter_errors {} cover this day. Its change is counted once, under {}."
    return outputs.merge(
        outputs.error(days.filter(~pl.col("agree")), "meter_errors_disagree", pl.format(disagree, "ids")),
        outputs.warning(
            days.filter("agree", pl.col("rows") > 1), "meter_errors_overlap", pl.format(shared, "ids", "first_id")
        ),
    )


def _only_late(pieces: pl.DataFrame, values: TariffValues) -> Results:
    days, late_usd = pieces.group_by(RESOURCE_DAY).agg(ACTUAL_ON.max()), late_actuals.late_data_penalty(values)
    message = pl.format(
        "Meter data was sent after the deadline of {}, and no earlier value is known, so it draws no penalty here. "
        "Add the earlier version to meter or, if none was sent, a row to meter_errors.{}",
        deadline(values),
        pl.format(" If no actual data came before, the penalty is {}.", outputs.dollars(late_usd)).fill_null(""),
    )
    return outputs.warning(days, "meter_late_without_earlier", message)
