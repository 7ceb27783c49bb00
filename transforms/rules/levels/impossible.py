"""Levels that a resource cannot have. They hold it, since the amounts would look like any others."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.inputs.overrides import AS_GIVEN, is_usable, named_in
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, Word, daily, hold, step


@daily()
def registered_size(grid: Grid, pmax_mw: Expr) -> Internal:
    """The most MW that it is registered to produce or to consume."""
    return pl.max_horizontal(grid.of_plant("pmin_mw").abs(), pmax_mw.abs())


@daily()
def plausible_limit(registered_size: Internal) -> Internal:
    """No unit runs this far beyond its registered range: such a value is in kW, or is MW where MWh are meant."""
    return pl.when(registered_size > 0).then(registered_size * 5 + 10)


@hold()
def implausible_meter(meter_reading_mw: Expr, plausible_limit: Internal) -> Flag:
    """Meter data {when} is more than 5 times its PMax. Give mwh as the MWh of the whole span, not kWh or MW; or
    correct pmax_mw."""
    return meter_reading_mw.abs() > plausible_limit


@hold()
def implausible_award(ifm_mw: Expr, fmm_mw: Expr, rtd_instruction: Internal, plausible_limit: Internal) -> Flag:
    """An award {when} is more than 5 times its PMax. Give mw in MW, not kW; or correct pmax_mw."""
    return pl.any_horizontal(level.abs() > plausible_limit for level in (ifm_mw, fmm_mw, rtd_instruction))


@daily()
def sign_margin(registered_size: Internal) -> Internal:
    """A level within a tenth of its size from zero, such as station load, shows no sign."""
    return registered_size / 10


@daily()
def registered_sign(grid: Grid, technology: Word, pmax_mw: Expr) -> Internal:
    """1 if it can only produce, -1 if it can only consume, else 0. Storage may consume whatever its PMin."""
    pmin_mw, stores = grid.of_plant("pmin_mw"), technology.is_in(["battery", "pumped_storage"])
    consumes = (pmax_mw <= 0) & ((pmin_mw < 0) | (technology == "load"))
    produces = (pmin_mw >= 0) & (pmax_mw > 0) & ~stores & (technology != "load")
    return pl.when(consumes).then(-1).when(produces).then(1).otherwise(0)


@hold(code="award_of_wrong_sign")
def consumer_awarded_output(ifm_mw: Expr, fmm_mw: Expr, rtd_instruction: Internal, registered_sign: Internal) -> Flag:
    """An award {when} is positive, which is output, but its pmax_mw lets it only consume. The sign of consumption is
    negative: correct awards, or give negate = "mw" in the file's layout. The view input_awards has the lines."""
    return (registered_sign < 0) & above(pl.max_horizontal(ifm_mw, fmm_mw, rtd_instruction), 0)


@hold(code="award_of_wrong_sign")
def producer_awarded_consumption(
    ifm_mw: Expr, fmm_mw: Expr, rtd_instruction: Internal, registered_sign: Internal, sign_margin: Internal
) -> Flag:
    """An award {when} is negative, which is consumption, but its pmin_mw lets it only produce. The sign of output is
    positive: correct awards, or give negate = "mw" in the file's layout. The view input_awards has the lines."""
    return (registered_sign > 0) & below(pl.min_horizontal(ifm_mw, fmm_mw, rtd_instruction), -sign_margin)


@step(writes=["findings"], only="overrides")
def implausible_override(
    overrides: DataFrame,
    resource_days: DataFrame,
    plausible_limit: Internal,
    registered_sign: Internal,
    sign_margin: Internal,
) -> Results:
    """An override is held to what the resource can do, as its awards and its meter are."""
    name = pl.col("determinant")
    # PMax is the measure itself, and mileage is movement, which adds up to many times the range.
    is_level = name.is_in(named_in("MW")) & (name != "pmax_mw") & ~name.str.contains("mileage")
    opposes = name.is_in(["meter_reading_mw", "metered_mw"]) & below(AS_GIVEN * registered_sign, -sign_margin)
    fault = (
        pl.when(~is_usable())
        .then(pl.lit("which no such value can be. Check the unit and the sign"))
        .when(is_level, AS_GIVEN.abs() > plausible_limit)
        .then(pl.lit("which is more than 5 times its PMax. Give MW, not kW"))
        .when(opposes)
        .then(pl.lit("which is outside its registered range. The sign of output is positive, of consumption negative"))
    )
    message = pl.format(
        "overrides sets {} to {} from {}, {}. A row with an empty value takes it back.",
        *(name, "value", calendar.clock(pl.col("start")), "fault"),
    )
    faulty = (
        overrides.drop_nulls(["value", "delivery"])  # one with no delivery is a trial of the ISO's value
        .join(resource_days, on=RESOURCE_DAY)
        .with_columns(fault=fault)
        .drop_nulls("fault")
        .sort("start")
        .unique([*RESOURCE_DAY, "determinant"], keep="first", maintain_order=True)
    )
    return outputs.error(faulty, "implausible_override", message)
