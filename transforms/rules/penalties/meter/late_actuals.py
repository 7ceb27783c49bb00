"""Meter data whose actual values came after the deadline, or have yet to come (§37.5.2)."""

import polars as pl

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.meter_versions import IS_ESTIMATE, deadline, never_actual
from transforms.graph import SEEN, Day, determinant, step
from transforms.rules.penalties.enforcement import ERROR_DAYS
from transforms.rules.penalties.meter.penalties import LESSER_OF, PER_DAY

LATENESS_VALUES = ("meter_deadline_business_days", "meter_penalty_method", "meter_late_usd")
_NONE = pl.lit(None, pl.Float64)


def is_penalized(values: TariffValues) -> pl.Expr:
    """Whether lateness has a penalty of its own on the day. In the 2008 text it has none."""
    return (values.word("meter_penalty_method") != "percentage") & values.number("meter_late_usd").is_not_null()


@determinant("§37.11", per=ERROR_DAYS)
def final_meter_deadline(trading_day: Day, meter_final_business_days: pl.Expr) -> Day:
    """The day after which late actual meter data draws the higher penalty: 214 business days after the trading day."""
    days = meter_final_business_days.cast(pl.Int32)
    return pl.when(days.is_not_null()).then(calendar.business_days_after(trading_day, days.fill_null(1)))


@determinant("§37.11", SEEN, per=ERROR_DAYS, reading=PER_DAY, else_absent=True, otherwise=_NONE, adds_up=False)
@determinant("§37.11", SEEN, per=ERROR_DAYS, reading=LESSER_OF, else_absent=True, otherwise=_NONE)
def late_data_penalty_usd(
    actual_on: Day, final_meter_deadline: Day, meter_late_usd: pl.Expr, meter_very_late_usd: pl.Expr
) -> pl.Expr:
    """Actual meter data that comes after the deadline draws $1,000, and after 214 business days $4,000.

    The $1,000 and $4,000 for late actual meter data are the amounts that CAISO proposed.
    """
    very_late_usd = pl.when(final_meter_deadline < actual_on).then(meter_very_late_usd)
    return pl.max_horizontal(very_late_usd, pl.when(actual_on.is_not_null()).then(meter_late_usd))


@step("§37.5.2", reads=LATENESS_VALUES, writes=["findings"])
def standing_estimates(meter: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> Results:
    """A warning where an estimate has no actual value after it, since the penalty for that is not yet known."""
    if (estimates := meter.filter(IS_ESTIMATE)).is_empty():
        return {}
    estimated = estimates[RESOURCE_DAY].unique().filter(is_penalized(values)).join(units, on=RESOURCE_DAY, how="semi")
    message = pl.format(
        "Its meter data is an estimate, and is settled as it stands. Actual data is due by {}; after that it draws a "
        "penalty (§37.11), which is booked once you add it to meter with its submitted_on.",
        deadline(values),
    )
    return outputs.warning(never_actual(meter.join(estimated, on=RESOURCE_DAY, how="semi")), "meter_estimated", message)
