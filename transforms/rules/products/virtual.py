"""Virtual awards (§11.3). They are a coordinator's and no resource's, so they have a grain of their own."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.positions import COORDINATOR_DAY, by_slot, day_total, is_priced, price_at
from transforms.graph import RECALLED, Flag, Internal, charge, charged, determinant, grain, hold, paid, warning

PER = "virtual_intervals"


@grain("§11.3", key=[*COORDINATOR_DAY, "node", "direction", "slot"], columns=["mw"], only="virtual_awards")
def virtual_intervals(virtual_awards: DataFrame) -> DataFrame:
    """The intervals of a coordinator's virtual supply or demand at a node."""
    return by_slot(virtual_awards.filter(pl.col("mw") > 0), "sc_id", "node", "direction", "mw")


@determinant("§11.3", per=PER)
def virtual_supply_mw(direction: Expr, mw: Expr) -> Expr:
    """The virtual award; negative for virtual demand."""
    return pl.when(direction == "supply").then(mw).otherwise(-mw)


@determinant("§11.3", per=PER)
def virtual_ifm_usd_per_mwh(virtual_intervals: DataFrame, lmps: DataFrame) -> Expr:
    """The IFM price at the virtual award's node."""
    return price_at(virtual_intervals, lmps, "IFM")


@determinant("§11.3", per=PER)
def virtual_fmm_usd_per_mwh(virtual_intervals: DataFrame, lmps: DataFrame) -> Expr:
    """The FMM price at the virtual award's node."""
    return price_at(virtual_intervals, lmps, "FMM")


@determinant(per=PER)
def markets_with_a_gap(lmps: DataFrame, virtual_ifm_usd_per_mwh: Expr, virtual_fmm_usd_per_mwh: Expr) -> Internal:
    """The markets that price the virtual award's node on the day, but not in the interval."""
    prices = {"IFM": virtual_ifm_usd_per_mwh, "FMM": virtual_fmm_usd_per_mwh}
    return _named({market: price.is_null() & is_priced(lmps, market) for market, price in prices.items()})


@determinant(per=PER)
def markets_not_given(lmps: DataFrame, virtual_ifm_usd_per_mwh: Expr, virtual_fmm_usd_per_mwh: Expr) -> Internal:
    """The markets that have no price all day at the virtual award's node."""
    prices = {"IFM": virtual_ifm_usd_per_mwh, "FMM": virtual_fmm_usd_per_mwh}
    return _named({market: price.is_null() & ~is_priced(lmps, market) for market, price in prices.items()})


@hold("§11.3", per=PER, code="missing_price")
def virtual_price_gap(markets_with_a_gap: Internal) -> Flag:
    """No {markets_with_a_gap} price at {node} {when}, where {sc_id} has a virtual award, so none of its virtual awards
    is settled. Add the price to lmps, or fetch it."""
    return markets_with_a_gap != ""


@warning("§11.3", per=PER, code="price_not_given")
def virtual_price_not_given(markets_not_given: Internal) -> Flag:
    """No {markets_not_given} price at {node} {when}, where {sc_id} has a virtual award, so that node is left out of
    its virtual charge in that market. Add the price to lmps, or fetch it."""
    return markets_not_given != ""


@charge(
    "§11.3",
    RECALLED,
    per=PER,
    code=6013,
    code_seen=False,
    needs=["virtual_awards"],
    terms=[paid("virtual_supply_mw", "virtual_ifm_usd_per_mwh")],
)
def virtual_day_ahead_usd(virtual_supply_mw: Expr, virtual_ifm_usd_per_mwh: Expr, markets_with_a_gap: Internal) -> Expr:
    """Virtual supply is paid the IFM price at its node, and virtual demand is charged it.

    Both the charge code and the formula are recalled.
    """
    return _unless_held(-virtual_supply_mw * virtual_ifm_usd_per_mwh, markets_with_a_gap)


@charge(
    "§11.3",
    RECALLED,
    per=PER,
    code=6473,
    needs=["virtual_awards"],
    terms=[charged("virtual_supply_mw", "virtual_fmm_usd_per_mwh")],
)
def virtual_real_time_usd(virtual_supply_mw: Expr, virtual_fmm_usd_per_mwh: Expr, markets_with_a_gap: Internal) -> Expr:
    """A virtual award is reversed at the FMM price at its node.

    The charge code is seen, and the formula recalled.
    """
    return _unless_held(virtual_supply_mw * virtual_fmm_usd_per_mwh, markets_with_a_gap)


@charge(
    "§11.22",
    RECALLED,
    per=PER,
    line="market_services",
    code=4560,
    needs=["market_services_usd_per_mwh"],
    terms=[charged("mw", "market_services_usd_per_mwh")],
)
def virtual_market_services_usd(mw: Expr, market_services_usd_per_mwh: Expr, markets_with_a_gap: Internal) -> Expr:
    """The market services charge falls once on each virtual award.

    The charge code and the built-in rates are seen. That virtual awards bear the charge is recalled.
    """
    usd = _unless_held(mw * market_services_usd_per_mwh, markets_with_a_gap)
    return pl.when(market_services_usd_per_mwh == 0).then(0.0).otherwise(usd)


def _named(markets: dict[str, Expr]) -> Expr:
    names = (pl.when(applies).then(pl.lit(market)) for market, applies in markets.items())
    return pl.concat_str(names, separator=" or ", ignore_nulls=True)


def _unless_held(usd_per_hour: Expr, markets_with_a_gap: Expr) -> Expr:
    """The sum skips the nodes that have no price all day."""
    return pl.when((markets_with_a_gap == "").all()).then(day_total(usd_per_hour.fill_null(0.0)))
