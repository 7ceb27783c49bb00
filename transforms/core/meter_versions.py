"""Versions of meter data: which are late, which stood at the deadline, and which the day is settled with (§37.5.2)."""

import polars as pl

from schemas import calendar
from schemas.inputs import INPUT_TABLES
from schemas.tables import spans
from schemas.tables.spans import HI, LO
from schemas.tariff.values import TariffValues
from transforms.core import exact
from transforms.core.fleet import RESOURCE_DAY, in_force
from transforms.core.grid import begins_run_of

_PIECE = [*RESOURCE_DAY, "lo", "hi"]
_SUBMISSION = ["trading_day", "submitted_on"]
_VALUE = ["mwh", "submitted_on", "delivery"]
_SUBMITTED_ON, _MWH = pl.col("submitted_on"), pl.col("mwh")
IS_ESTIMATE, ACTUAL_ON = pl.col("quality").eq_missing("estimated"), pl.col("actual_on")


def deadline(values: TariffValues) -> pl.Expr:
    """The last day on which a trading day's meter data may be sent without penalty."""
    return calendar.business_days_after(pl.col("trading_day"), values.whole("meter_deadline_business_days"))


def meter_in_force(meter: pl.DataFrame, meter_errors: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The values that the day's other charges use: the newest, or without a re-run those that stood at the deadline."""
    rows = spans.with_ranges(INPUT_TABLES["meter"], meter)
    submissions = _submissions(meter)
    if submissions["trading_day"].n_unique() == submissions.height and meter_errors["rerun"].all():
        return rows[*_PIECE, "mwh"]
    not_rerun = errors_by_day(meter_errors.filter(~pl.col("rerun")), submissions)[RESOURCE_DAY].unique()
    contested = _has_versions(rows, submissions) | _is_among(not_rerun)
    rows = rows.with_columns(contested=contested)
    if not rows["contested"].any():
        return rows.select(*_PIECE, "mwh")
    kept = pl.when(_is_among(not_rerun)).then(pl.col("stood_mwh").fill_null(0.0)).otherwise("newest_mwh")
    chosen = compared(rows.filter("contested"), values).select(*_PIECE, mwh=kept)
    return pl.concat([rows.filter(~pl.col("contested")).select(*_PIECE, "mwh"), chosen.sort(_PIECE)])


def has_late_values(meter: pl.DataFrame, values: TariffValues) -> bool:
    return not _late_submissions(meter, values).is_empty()


def with_late_values(meter: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Every version, with `lo` and `hi`, of the resource-days that have a late value."""
    late = _late_submissions(meter, values)
    if late.is_empty():
        return spans.with_ranges(INPUT_TABLES["meter"], meter.clear())
    corrected = meter.join(late, on=_SUBMISSION, how="semi").select(RESOURCE_DAY).unique()
    return spans.with_ranges(INPUT_TABLES["meter"], meter.join(corrected, on=RESOURCE_DAY, how="semi"))


def compared(versions: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """One row for each stretch that the same versions cover, with `stood_mwh` (null if none did) and `newest_mwh`.

    `submitted_on` is the day of the last late version that changed the value, so sending it again moves nothing.
    `actual_on` is the day of the first actual value, if that was late.
    """
    pieces = spans.cut(versions.select(*_PIECE, *_VALUE, "quality"), RESOURCE_DAY, ["mwh"])
    deadlines = pieces.select("trading_day").unique().with_columns(deadline=deadline(values))
    pieces = pieces.join(deadlines, on="trading_day").sort("submitted_on")
    is_late = (pl.col("deadline") < _SUBMITTED_ON).fill_null(False)
    stood = _stood(pieces.filter(~is_late))
    late = _newest_late(pieces.filter(is_late).join(stood, on=_PIECE, how="left", maintain_order="left"))
    both = stood.join(late, on=_PIECE, how="full", coalesce=True)
    actuals = pieces.filter(~IS_ESTIMATE)
    only_late = actuals.filter(is_late).join(actuals.filter(~is_late), on=_PIECE, how="anti")
    both = both.join(only_late.group_by(_PIECE).agg(actual_on=_SUBMITTED_ON.min()), on=_PIECE, how="left")
    return both.with_columns(newest_mwh=pl.coalesce("late_mwh", "stood_mwh"))


def never_actual(meter: pl.DataFrame) -> pl.DataFrame:
    """The resource-days of which some stretch has only estimates."""
    pieces = spans.cut(spans.with_ranges(INPUT_TABLES["meter"], meter).select(*_PIECE, "quality"), RESOURCE_DAY)
    return pieces.filter(IS_ESTIMATE.all().over(_PIECE)).select(RESOURCE_DAY).unique()


def changed_without_date(meter: pl.DataFrame, delivered: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Stretches whose standing value has no date and arrived after the deadline, in place of another.

    `delivered` holds every row that came, replaced or not, with its `arrived_on`. A stretch has the `mwh` that
    stands, the `delivery` that first brought it, and the `earlier_mwh` known at the deadline, or else known first.
    """
    timely = ~(deadline(values) < _SUBMITTED_ON).fill_null(False)
    standing = meter.join(delivered, on=RESOURCE_DAY, how="semi")
    both = pl.concat([standing, delivered], how="diagonal").filter(timely)
    rows = spans.with_ranges(INPUT_TABLES["meter"], both).select(*_PIECE, *_VALUE, "arrived_on")
    pieces = spans.cut(rows, RESOURCE_DAY, ["mwh"]).sort("submitted_on")
    arrived_on, delivery = pl.col("arrived_on"), pl.col("delivery")
    came = pieces.filter(arrived_on.is_not_null())
    is_trusted = (
        _SUBMITTED_ON.is_not_null() | (arrived_on <= deadline(values)) | (delivery == delivery.min().over(_PIECE))
    )
    came = came.with_columns(trusted=is_trusted)
    earlier = _last_timely(came.filter("trusted")).select(*_PIECE, earlier_mwh=_MWH)
    stands = _last_timely(pieces.filter(arrived_on.is_null())).filter(_SUBMITTED_ON.is_null())
    untrusted = came.filter(~pl.col("trusted"))
    first_came = untrusted.group_by(*_PIECE, "mwh").agg(first_delivery=delivery.min())
    return (
        stands.join(untrusted, on=[*_PIECE, "delivery"], how="semi")
        .join(earlier, on=_PIECE)
        .join(first_came, on=[*_PIECE, "mwh"], how="left")
        .select(*_PIECE, "mwh", "earlier_mwh", delivery=pl.coalesce("first_delivery", delivery))
    )


def errors_by_day(meter_errors: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The meter_errors rows that stand, once for each trading day of `rows` that they cover."""
    return in_force(meter_errors.filter(status="active"), rows["trading_day"].unique().to_list())


def _stood(timely: pl.DataFrame) -> pl.DataFrame:
    return _last_timely(timely).select(*_PIECE, stood_mwh=_MWH)


def _last_timely(timely: pl.DataFrame) -> pl.DataFrame:
    """The last dated value, unless an undated one was delivered after it."""
    dated = timely.filter(_SUBMITTED_ON.is_not_null()).unique(_PIECE, keep="last", maintain_order=True)
    rivals = pl.concat([timely.filter(_SUBMITTED_ON.is_null()), dated]).sort("delivery", maintain_order=True)
    return rivals.unique(_PIECE, keep="last", maintain_order=True)


def _newest_late(late: pl.DataFrame) -> pl.DataFrame:
    before_mwh = pl.coalesce(_MWH.shift().over(_PIECE), "stood_mwh", 0.0)
    changed_on = pl.when(~exact.is_zero((_MWH - before_mwh) / (HI - LO))).then(_SUBMITTED_ON)
    return (
        late.with_columns(changed_on=changed_on)
        .group_by(_PIECE)
        .agg(late_mwh=_MWH.last(), submitted_on=pl.col("changed_on").max())
    )


def _submissions(meter: pl.DataFrame) -> pl.DataFrame:
    """The distinct pairs of trading day and submission date. Rows come in runs, so the first of each run will do."""
    pairs = meter[_SUBMISSION]
    return pairs.filter(begins_run_of(*_SUBMISSION)).unique() if pairs.height else pairs


def _late_submissions(meter: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    if meter["submitted_on"].null_count() == meter.height:
        return meter[_SUBMISSION].clear()
    return _submissions(meter).filter(deadline(values) < _SUBMITTED_ON)


def _has_versions(rows: pl.DataFrame, submissions: pl.DataFrame) -> pl.Expr:
    """Marks the resource-days whose values overlap. Only a day with several submission dates can have any."""
    days = submissions.filter(pl.col("trading_day").is_duplicated())["trading_day"]
    suspects = rows.select(*_PIECE).filter(pl.col("trading_day").is_in(days.implode()))
    return _is_among(suspects.filter(spans.overlapping(suspects, RESOURCE_DAY)).select(RESOURCE_DAY).unique())


def _is_among(resource_days: pl.DataFrame) -> pl.Expr:
    if resource_days.is_empty():
        return pl.lit(False)
    return pl.struct(RESOURCE_DAY).is_in(resource_days.to_struct().implode())
