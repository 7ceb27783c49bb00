"""Price limits of energy and reserve bids (§39.6.1), and the shape of energy bid curves (§30.5.2.1)."""

import polars as pl

from schemas.calendar import clock
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, below
from transforms.core.outputs import dollars, figure, merge
from transforms.rules.costs.checks.faults import OF_CONFIGURATION, Fault, faults_in
from transforms.rules.costs.lookups import of_units

PRICE, FROM_MW, TO_MW = pl.col("usd_per_mwh"), pl.col("from_mw"), pl.col("to_mw")
CONTINUES, SEGMENTS = pl.col("continues"), pl.col("segments")
_CURVE = ("resource_id", "market", "config_id", "start")
_ENERGY_BID = pl.format("The {} energy bid{} from {}", "market", OF_CONFIGURATION, clock(pl.col("start")))


def energy_findings(bids: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> Results:
    if bids.is_empty():
        return {}
    bids = _in_curves(bids.select(*_CURVE, "end", "trading_day", FROM_MW, TO_MW, PRICE))
    row = pl.int_range(pl.len())
    bids = bids.with_columns(
        previous_mw=pl.when(CONTINUES).then(TO_MW.shift()),
        previous_usd_per_mwh=pl.when(CONTINUES).then(PRICE.shift()),
        segments=pl.when(~CONTINUES.shift(-1, fill_value=False)).then(row + 1 - (row * ~CONTINUES).cum_max()),
    )
    faults = [*_price_faults(values), *_shape_faults(values)]
    faulty = bids.filter(pl.any_horizontal(fault.found for fault in faults))
    tops = bids.select("trading_day", *_CURVE, "end", TO_MW).filter(bids["segments"].is_not_null())
    return merge(
        faults_in(_of_registered(faulty, units), faults),
        _above_pmax(tops, units),
        _too_many_configurations(tops, units, values),
    )


def reserve_findings(bids: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> Results:
    if bids.is_empty():
        return {}
    price, floor = pl.col("usd_per_mw"), values.number("reserve_bid_floor_usd_per_mw")
    is_ruc = pl.col("product") == "ruc"
    ruc_cap, ancillary_cap = values.number("ruc_bid_cap_usd_per_mw"), values.number("ancillary_bid_cap_usd_per_mw")
    cap = pl.when(is_ruc).then(ruc_cap).otherwise(ancillary_cap)
    bid = pl.format("The {} {} bid from {}", "market", "product", clock(pl.col("start")))
    faults = [
        _beyond("reserve_bid_above_cap", bid, price, "/MW", price - cap, "above the cap", cap),
        _beyond("reserve_bid_below_floor", bid, price, "/MW", floor - price, "below the floor", floor),
    ]
    faulty = bids.filter(pl.any_horizontal(fault.found for fault in faults))
    return faults_in(_of_registered(faulty, units), faults, ("market", "product"))


def _of_registered(bids: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """A file of public bids names resources that are not the user's."""
    return bids if bids.is_empty() else bids.join(units, on=["trading_day", "resource_id"], how="semi")


def _in_curves(bids: pl.DataFrame) -> pl.DataFrame:
    """Put each curve's segments together and in order; `continues` marks all but its first."""
    same_curve = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in _CURVE)
    bids = bids.with_columns(continues=same_curve)
    # Most files are in this order already, and showing that is much quicker than a sort.
    firsts = bids.select(_CURVE).filter(~bids["continues"]).hash_rows()
    if firsts.n_unique() == firsts.len() and not bids.select((CONTINUES & (FROM_MW.diff() < 0)).any()).item():
        return bids
    return bids.sort(pl.struct(_CURVE).hash(), FROM_MW).with_columns(continues=same_curve)


def _beyond(code: str, bid: pl.Expr, price: pl.Expr, per: str, excess: pl.Expr, how: str, limit: pl.Expr) -> Fault:
    message = pl.format(
        f"{{}} is {{}}{per}, which is {{}} {how} of {{}} (§39.6.1). It settles as given.",
        *(bid, dollars(price), dollars(excess), dollars(limit)),
    )
    return Fault(code, above(excess, 0.0), message, excess)


def _price_faults(values: TariffValues) -> list[Fault]:
    """§39.6.1.1 and §39.6.1.4. Where the hard cap is higher than the cap, a bid between them needs verified costs."""
    floor, cap = values.number("energy_bid_floor_usd_per_mwh"), values.number("energy_bid_cap_usd_per_mwh")
    hard_cap = pl.max_horizontal(cap, values.number("energy_bid_hard_cap_usd_per_mwh"))
    unverified = pl.when(~above(PRICE, hard_cap)).then(PRICE - cap)
    soft_cap = "above the cap for unverified costs"
    return [
        _beyond("energy_bid_above_cap", _ENERGY_BID, PRICE, "/MWh", PRICE - hard_cap, "above the cap", hard_cap),
        _beyond("energy_bid_above_soft_cap", _ENERGY_BID, PRICE, "/MWh", unverified, soft_cap, cap),
        _beyond("energy_bid_below_floor", _ENERGY_BID, PRICE, "/MWh", floor - PRICE, "below the floor", floor),
    ]


def _shape_faults(values: TariffValues) -> list[Fault]:
    previous_price, previous_mw = pl.col("previous_usd_per_mwh"), pl.col("previous_mw")
    most = values.whole("energy_bid_max_segments")
    falls = pl.format(
        "{} falls from {} to {} at {} MW, but a supply bid must not fall (§30.5.2.1). It settles as given.",
        *(_ENERGY_BID, dollars(previous_price), dollars(PRICE), figure(FROM_MW)),
    )
    gap = pl.format("{} has no price between {} and {} MW.", _ENERGY_BID, figure(previous_mw), figure(FROM_MW))
    too_many = pl.format("{} has {} segments, and the most is {}. It settles as given.", _ENERGY_BID, SEGMENTS, most)
    return [
        Fault("energy_bid_falls", below(PRICE, previous_price), falls, previous_price - PRICE),
        Fault("energy_bid_gap", above(FROM_MW, previous_mw), gap, FROM_MW - previous_mw),
        Fault("energy_bid_too_many_segments", most < SEGMENTS, too_many, SEGMENTS),
    ]


def _above_pmax(tops: pl.DataFrame, units: pl.DataFrame) -> Results:
    pmax_mw = pl.col("pmax_mw")
    message = pl.format("{} runs to {} MW, above its PMax of {} MW.", _ENERGY_BID, figure(TO_MW), figure(pmax_mw))
    fault = Fault("energy_bid_above_pmax", above(TO_MW, pmax_mw), message, TO_MW - pmax_mw)
    return faults_in(of_units(tops, units, "pmax_mw"), [fault])


def _too_many_configurations(curves: pl.DataFrame, units: pl.DataFrame, values: TariffValues) -> Results:
    """A multi-stage unit may bid ten configurations at a time day-ahead, and three in real time (§30.5.2.2)."""
    if not curves["config_id"].count():
        return {}
    bidder, count = ["trading_day", "resource_id", "market"], pl.col("count")
    curves = of_units(curves.drop_nulls("config_id"), units)
    changes = pl.concat(curves.select(*bidder, at=at, change=change) for at, change in (("start", 1), ("end", -1)))
    counted = changes.sort("at", "change").with_columns(count=pl.col("change").cum_sum().over(bidder))
    in_ifm, in_rtm = values.whole("ifm_max_configurations"), values.whole("rtm_max_configurations")
    most = pl.when(market="IFM").then(in_ifm).otherwise(in_rtm)
    message = pl.format(
        "The {} energy bids from {} are for {} configurations, and the most is {} (§30.5.2.2). They settle as given.",
        *("market", clock(pl.col("at")), count, most),
    )
    peaks = counted.filter(change=1).unique([*bidder, "at"], keep="last", maintain_order=True)
    return faults_in(peaks, [Fault("energy_bid_too_many_configurations", count > most, message, count)])
