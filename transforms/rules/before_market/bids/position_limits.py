"""Position limits on virtual bids (§30.7.3.6.3)."""

import polars as pl

from schemas.calendar import clock
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, total
from transforms.core.grid import NODE_DAY
from transforms.core.hours import HOUR_START
from transforms.core.outputs import figure, merge, result, warning

_BID_MW, _LIMIT_MW = pl.col("bid_mw"), pl.col("position_limit_mw")
_AT_INTERTIE = pl.col("kind") == "intertie"
_POSITION = [*NODE_DAY, "entity_id"]


def position_limit_breaches(virtual: pl.DataFrame, located: pl.DataFrame, values: TariffValues) -> Results:
    """The limits have lapsed by their own terms, so there is none unless the user gives a share."""
    at_node, at_intertie = values.number("position_limit_share"), values.number("intertie_position_limit_share")
    limits = located.filter(pl.col("kind") != "hub").with_columns(
        locational_limit_mw="limit_mw",
        share=pl.when(_AT_INTERTIE).then(at_intertie).otherwise(at_node),
        section=pl.when(_AT_INTERTIE).then(pl.lit("§30.7.3.6.3.2")).otherwise(pl.lit("§30.7.3.6.3.1")),
    )
    breaches = (
        virtual.group_by(*_POSITION, "direction", "hour")
        .agg(total(_BID_MW))
        .join(limits.with_columns(position_limit_mw=pl.col("share") * pl.col("limit_mw")), on=NODE_DAY)
        .filter(above(_BID_MW, _LIMIT_MW))
        .with_columns(hour_start=HOUR_START, excess_mw=_BID_MW - _LIMIT_MW)
    )
    message = pl.format(
        "{} bids {} MW of virtual {} at {} from {}, above its position limit of {} MW. Unless it bids again, CAISO "
        "rejects its virtual bids there for all hours ({}). See position_limit_breaches.",
        *("entity_id", figure(_BID_MW), "direction", "node", clock(HOUR_START), figure(_LIMIT_MW), "section"),
    )
    worst = breaches.sort(*_POSITION, -pl.col("excess_mw"), "hour", "direction")
    return merge(
        result("position_limit_breaches", breaches),
        warning(worst.unique(_POSITION, keep="first", maintain_order=True), "position_limit_exceeded", message),
    )
