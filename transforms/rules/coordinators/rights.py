"""Congestion revenue rights (§11.2.4)."""

from collections.abc import Sequence
from datetime import date

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from transforms.core.exact import below, total
from transforms.core.fleet import in_force
from transforms.core.grid import HOUR, SLOT
from transforms.core.positions import COORDINATOR_DAY, by_slot, day_total, price_at
from transforms.graph import RECALLED, Flag, Internal, charge, charged, determinant, grain, hold, paid, warning

PER = "right_intervals"
_CONGESTION = "congestion_usd_per_mwh"


@grain("§11.2.4", key=[*COORDINATOR_DAY, "crr_id", "slot"], columns=["source", "sink", "kind", "mw"], only="crrs")
def right_intervals(crrs: DataFrame, days: Sequence[date]) -> DataFrame:
    """The intervals of a congestion revenue right's time of use."""
    day = pl.col("trading_day")
    held = in_force(crrs.filter(pl.col("mw") > 0), days).drop_nulls("trading_day")
    spans = held.with_columns(start=calendar.pacific_time(day), end=calendar.pacific_time(calendar.days_after(day, 1)))
    rows = by_slot(spans, "sc_id", "crr_id", "source", "sink", "kind", "mw", "time_of_use")
    return rows.filter(calendar.is_on_peak(calendar.start_of(SLOT)) == (pl.col("time_of_use") == "on_peak"))


@determinant("§11.2.4", per=PER)
def crr_mw(mw: Expr) -> Expr:
    """The MW of the congestion revenue right."""
    return mw


@determinant("§11.2.4", per=PER)
def source_congestion_usd_per_mwh(right_intervals: DataFrame, lmps: DataFrame) -> Expr:
    """The congestion part of the IFM price at the right's source."""
    return price_at(right_intervals, lmps, "IFM", "source", _CONGESTION)


@determinant("§11.2.4", per=PER)
def sink_congestion_usd_per_mwh(right_intervals: DataFrame, lmps: DataFrame) -> Expr:
    """The congestion part of the IFM price at the right's sink."""
    return price_at(right_intervals, lmps, "IFM", "sink", _CONGESTION)


@determinant("§11.2.4", per=PER)
def crr_usd_per_mwh(kind: Expr, source_congestion_usd_per_mwh: Expr, sink_congestion_usd_per_mwh: Expr) -> Expr:
    """The sink's congestion price less the source's. For an option, an hour that would be a charge is zero."""
    spread = sink_congestion_usd_per_mwh - source_congestion_usd_per_mwh
    is_waived = (kind == "option") & below(total(spread).over("crr_id", HOUR), 0) & spread.is_not_null()
    return pl.when(is_waived).then(0.0).otherwise(spread)


@charge("§11.2.4", RECALLED, per=PER, code=6700, needs=["crrs"], terms=[paid("crr_mw", "crr_usd_per_mwh")])
def crr_payment_usd(crr_mw: Expr, crr_usd_per_mwh: Expr) -> Expr:
    """A congestion revenue right is paid its notional value: its MW × the congestion between its source and sink.

    The charge code is seen, and the formula recalled. Since 2019 CAISO cuts payments by constraint, from data that we
    cannot have, so its payment may be lower than this notional value.
    """
    return day_total(-crr_mw * crr_usd_per_mwh)


@charge(
    "§11.22",
    RECALLED,
    per=PER,
    code=4562,
    code_seen=False,
    needs=["crrs", "crr_services_usd_per_mwh"],
    terms=[charged("crr_mw", "crr_services_usd_per_mwh")],
)
def crr_services_usd(crr_mw: Expr, crr_services_usd_per_mwh: Expr) -> Expr:
    """The CRR services charge falls on the MWh of rights that are held, where its rate is given.

    Both the charge code and the formula are recalled.
    """
    return day_total(crr_mw * crr_services_usd_per_mwh).fill_null(0.0)


@warning("§11.22", per=PER, code="rate_not_given")
def crr_services_rate_not_given(crr_services_usd_per_mwh: Expr) -> Flag:
    """{sc_id} holds congestion revenue rights, but their crr_services charge is left out. Give
    crr_services_usd_per_mwh in tariff_values; 0 ends this warning."""
    return crr_services_usd_per_mwh.is_null()


@determinant(per=PER)
def unpriced_node(source: Expr, sink: Expr, source_congestion_usd_per_mwh: Expr, crr_usd_per_mwh: Expr) -> Internal:
    """The right's source or sink, if the right cannot be valued for want of that node's congestion price."""
    node = pl.when(source_congestion_usd_per_mwh.is_null()).then(source).otherwise(sink)
    return pl.when(crr_usd_per_mwh.is_null()).then(node)


@determinant(per=PER)
def lacks_only_congestion(
    right_intervals: DataFrame, lmps: DataFrame, source: Expr, unpriced_node: Internal
) -> Internal:
    """The right's unpriced node has an IFM price that was stored without its congestion part."""
    at_source, at_sink = (price_at(right_intervals, lmps, "IFM", end) for end in ("source", "sink"))
    return (
        unpriced_node.is_not_null() & pl.when(unpriced_node == source).then(at_source).otherwise(at_sink).is_not_null()
    )


@hold("§11.2.4", per=PER, code="missing_price")
def right_price_gap(unpriced_node: Internal, lacks_only_congestion: Internal) -> Flag:
    """No IFM price at {unpriced_node} {when}, where {sc_id} has a congestion revenue right, so its crr_payment is held.
    Add the price to lmps with its congestion_usd_per_mwh, or fetch it."""
    return unpriced_node.is_not_null() & ~lacks_only_congestion


@hold("§11.2.4", per=PER)
def missing_congestion_price(unpriced_node: Internal, lacks_only_congestion: Internal) -> Flag:
    """The IFM price at {unpriced_node} {when} was stored without its congestion part, so the crr_payment of {sc_id} is
    held. Deliver that price again in a new file: with the column congestion_usd_per_mwh, or as OASIS's PRC_LMP, which
    has it in its MCC rows. A copy of the old file under a new name is read afresh."""
    return lacks_only_congestion
