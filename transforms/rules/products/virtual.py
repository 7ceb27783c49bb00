"""Virtual awards (§11.3). They are a coordinator's and no resource's, so they are settled beside the grid."""

import polars as pl
from polars import DataFrame

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import over_intervals, to_cents
from transforms.core.grid import NODE_DAY, SLOT, with_slots
from transforms.graph import RECALLED, rule, step
from transforms.rules.products.view import shown

_COORDINATOR = ["trading_day", "sc_id"]
_SERIES = [*_COORDINATOR, "node", "charge"]
_MW, _PRICE, _PAID = pl.col("mw"), pl.col("price"), pl.col("paid")
_SUPPLIED_MW = pl.when(direction="supply").then(_MW).otherwise(-_MW)


@rule("§11.3", RECALLED)
def virtual_day_ahead(awards: DataFrame, lmps: DataFrame) -> DataFrame:
    """Virtual supply is paid the IFM price at its node, and virtual demand is charged it.

    Both the charge code and the formula are recalled.
    """
    return _at_lmps(awards, lmps, "IFM", "virtual_day_ahead").with_columns(paid=_SUPPLIED_MW * _PRICE)


@rule("§11.3", RECALLED)
def virtual_real_time(awards: DataFrame, lmps: DataFrame) -> DataFrame:
    """A virtual award is reversed at the FMM price at its node.

    The charge code is seen, and the formula recalled.
    """
    return _at_lmps(awards, lmps, "FMM", "virtual_real_time").with_columns(paid=-_SUPPLIED_MW * _PRICE)


def _market_services(awards: DataFrame, values: TariffValues) -> DataFrame:
    rated = awards.with_columns(price=values.number("market_services_usd_per_mwh")).filter(_PRICE != 0)
    return rated.with_columns(charge=pl.lit("market_services"), paid=-_MW * _PRICE)


@step(writes=["statement_lines", "findings", "product_charges"])
def virtual_charges(virtual_awards: DataFrame, lmps: DataFrame, values: TariffValues) -> Results:
    """Those two, and market services. A gap in a node's prices leaves the coordinator's day without any of them."""
    if virtual_awards.is_empty():
        return {}
    awards = _by_slot(virtual_awards.filter(_MW > 0), *_COORDINATOR, "node", "direction", "mw")
    charges = (virtual_day_ahead(awards, lmps), virtual_real_time(awards, lmps), _market_services(awards, values))
    parts = pl.concat(charges, how="diagonal")
    missing = _missing_prices(parts)
    gaps, never_given = missing.filter("node_is_priced"), missing.filter(~pl.col("node_is_priced"))
    parts = parts.join(gaps, on=_COORDINATOR, how="anti")
    sums = parts.group_by(*_COORDINATOR, "charge").agg(usd=over_intervals(-_PAID), gross=over_intervals(_PAID.abs()))
    cents = to_cents(pl.col("usd"), pl.col("gross"))
    return outputs.merge(
        *(outputs.lines(rows, str(charge), cents) for (charge,), rows in sums.sort("charge").group_by("charge")),
        outputs.error(gaps, "missing_price", _told("so none of its virtual awards is settled")),
        outputs.warning(never_given, "price_not_given", _told("so that node is left out of its {}", "charge")),
        _view(parts),
    )


def _by_slot(spans: DataFrame, *kept: str) -> DataFrame:
    return with_slots(spans).select(*kept, slot=pl.int_ranges("lo", "hi")).explode("slot")


def _at_lmps(awards: DataFrame, lmps: DataFrame, market: str, charge: str) -> DataFrame:
    of_nodes = lmps.filter(pl.col("node").is_in(awards["node"].unique().implode()), market=market)
    prices = _by_slot(of_nodes.rename({"usd_per_mwh": "price"}), *NODE_DAY, "price")
    return (
        awards.join(prices, on=[*NODE_DAY, "slot"], how="left")
        .join(of_nodes.select(*NODE_DAY, node_is_priced=True).unique(), on=NODE_DAY, how="left")
        .with_columns(pl.col("node_is_priced").fill_null(False), market=pl.lit(market), charge=pl.lit(charge))
    )


def _missing_prices(parts: DataFrame) -> DataFrame:
    first, end = (calendar.clock(calendar.start_of(slot)) for slot in (SLOT.min(), SLOT.max() + 1))
    missing = parts.filter(_PRICE.is_null()).group_by(*_SERIES, "market", "node_is_priced").agg(first=first, end=end)
    return missing.with_columns(pl.col("end").replace("00:00", "24:00"))


def _told(consequence: str, *more: str) -> pl.Expr:
    return pl.format(
        f"No {{}} price at {{}} between {{}} and {{}}, where {{}} has a virtual award, {consequence}. "
        "Add the price to lmps, or fetch it.",
        *("market", "node", "first", "end", "sc_id", *more),
    )


def _view(parts: DataFrame) -> Results:
    series = [*_SERIES, "direction"]
    run = pl.struct(*series, _MW, _PRICE, behind=SLOT - pl.int_range(pl.len())).rle_id()
    spans = (
        parts.sort(*series, SLOT)
        .group_by(run=run)
        .agg(
            pl.col(*series, "price").first(),
            lo=SLOT.min(),
            hi=SLOT.max() + 1,
            quantity=over_intervals(_MW),
            paid_usd=pl.when(~_PAID.has_nulls()).then(over_intervals(_PAID)),
        )
    )
    return shown(spans.with_columns(part="virtual_" + pl.col("direction")), unit="MWh")
