"""The LMP option for default energy bids (§39.7.1.2), and which resources need their history read for it."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, days_after, is_on_peak, start_of
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.spans import covered_days
from schemas.tariff.values import TariffValues
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, at_least, total
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.core.positions import by_slot
from transforms.graph import R, rule
from transforms.rules.costs.default_bids.options import IS_RMR, METHOD, elections, given_curves, is_chosen, rank
from transforms.rules.costs.default_bids.variable_cost import average_curves, unit_points
from transforms.rules.costs.lookups import DAY, MARKET, with_plant_curves

LMP, MW = pl.col("usd_per_mwh"), pl.col("mw")
_SEGMENT = ("unit", "market", "period", "from_mw", "to_mw")


def history_needs(tables: Tables, units: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The resources whose earlier awards and prices a day needs. Reads only tables that are not partitioned."""
    if not may_matter(tables):
        return units.clear()[[*RESOURCE_DAY, "node"]].with_columns(days_back=pl.lit(None, pl.Int32))
    points = average_curves(unit_points(tables["operating_points"], units))
    with_points = points.drop_nulls("to_mw").select("unit", method=pl.lit("variable_cost"))
    curves = with_plant_curves(pl.concat([with_points, given_curves(tables, units)["unit", "method"]]), units, IS_RMR)
    candidates = lmp_candidates(tables, elections(tables, units, curves), curves, values)
    return candidates.select(*RESOURCE_DAY, "node", "days_back").unique().sort(RESOURCE_DAY)


def may_matter(tables: Tables) -> bool:
    """A quick test that spares most days the work of `lmp_candidates`."""
    reasons = ("deb_options", "deb_curves", "exceptional_dispatches")
    return any(tables[name].height for name in reasons) or tables["outages"]["pmin_mw"].count() > 0


def is_suspended(values: TariffValues) -> pl.Expr:
    """For the first ninety days after a change of status or configurations (§39.7.1)."""
    changed_on = pl.col("changed_on")
    open_again = days_after(changed_on, values.whole("lmp_option_wait_days"))
    return DAY.is_between(changed_on, open_again, closed="left").fill_null(False)


def lmp_candidates(tables: Tables, elected: pl.DataFrame, curves: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The units for which the option is worked out: no option ahead of it has its data, and the result can matter.

    It can if the unit chose it, has another curve that it would displace, or has an event that needs a default energy
    bid. Reading 90 days for every other unit would cost far more than settling the day.
    """
    options = curves.select("unit", "method").unique()
    ahead = options.filter(rank(METHOD, elected) < rank(pl.lit("lmp"), elected))
    open_to_it = elected.join(ahead, on="unit", how="anti").filter(~is_suspended(values))
    with_event = open_to_it.join(_event_days(tables, elected), on=RESOURCE_DAY, how="semi")
    matters = is_chosen("lmp") | pl.col("unit").is_in(pl.concat([options["unit"], with_event["unit"]]).implode())
    return open_to_it.filter(matters).with_columns(days_back=values.whole("lmp_option_days"))


@rule("§39.7.1.2", R, part_of=["default_bids"])
def lmp_curves(tables: Tables, candidates: pl.DataFrame, points: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The segments that pass the feasibility test, each at the MWh-weighted mean of its lowest quartile of prices.

    The IFM's bid comes from IFM awards and prices, and the RTM's from RTD's.
    """
    segments = candidates.join(points.drop_nulls("to_mw").select("unit", FROM_MW, TO_MW), on="unit", how="left").select(
        "unit",
        *RESOURCE_DAY,
        "node",
        "days_back",
        FROM_MW.fill_null(pl.col("pmin_mw")),
        TO_MW.fill_null(pl.col("pmax_mw")),
    )
    in_window = pl.col("dispatch_day").is_between(days_after(DAY, -pl.col("days_back")), DAY, closed="left")
    count, place = pl.len().over(_SEGMENT), pl.int_range(pl.len()).over(_SEGMENT)
    # The interval that straddles the quartile counts for the part of it that is inside.
    share_in_quartile = (count * values.number("lmp_option_share") - place).clip(0.0, 1.0)
    weight = pl.col("weight")
    return (
        segments.filter(above(TO_MW, FROM_MW))
        .join(_priced_dispatch(tables, candidates), on=["resource_id", "node"])
        .filter(in_window, above(MW, FROM_MW))
        .sort("usd_per_mwh", "slot")
        .with_columns(weight=share_in_quartile * (pl.min_horizontal(MW, TO_MW) - FROM_MW))
        .group_by(*_SEGMENT, "trading_day")
        .agg(usd_per_mwh=total(LMP * weight) / total(weight), hours=pl.len() / INTERVALS_PER_HOUR)
        .filter(_is_feasible(values))
        .select(*_SEGMENT, LMP, method=pl.lit("lmp"))
    )


def _is_feasible(values: TariffValues) -> pl.Expr:
    on_peak, off_peak = values.number("lmp_option_min_on_peak_hours"), values.number("lmp_option_min_off_peak_hours")
    return at_least(pl.col("hours"), pl.when(pl.col("period") == "on_peak").then(on_peak).otherwise(off_peak))


def _event_days(tables: Tables, elected: pl.DataFrame) -> pl.DataFrame:
    """The days on which a resource has a PMin card or an exceptional dispatch, or may be ramping to or from one."""
    events = {
        "outages": tables["outages"].drop_nulls("pmin_mw"),
        "exceptional_dispatches": tables["exceptional_dispatches"],
    }
    spans = []
    for name, rows in events.items():
        first_day, last_day = INPUT_TABLES[name].affects or covered_days(INPUT_TABLES[name])
        spans.append(rows.filter(status="active").select("resource_id", first_day=first_day, last_day=last_day))
    return on_days_of(pl.concat(spans), elected)


def _priced_dispatch(tables: Tables, candidates: pl.DataFrame) -> pl.DataFrame:
    """Each interval's IFM level at the IFM price, and its real-time level at the RTD price."""
    resources = candidates.select("resource_id", "node").unique()
    awards = tables.get("awards_history", INPUT_TABLES["awards"].empty()).filter(product="energy")
    awards = by_slot(awards.join(resources, on="resource_id", how="semi"), "market", "resource_id", "mw")
    lmps = tables.get("lmps_history", INPUT_TABLES["lmps"].empty()).filter(MARKET != "FMM")
    lmps = by_slot(lmps.join(resources, on="node", how="semi"), "market", "node", "usd_per_mwh").drop("trading_day")
    # A run that has no award leaves the level of the run before it.
    run = MARKET.replace_strict({"IFM": 0, "FMM": 1, "RTD": 2}, return_dtype=pl.Int8)
    real_time = awards.sort(run).unique(["resource_id", "slot"], keep="last").with_columns(market=pl.lit("RTD"))
    return (
        pl.concat([awards.filter(market="IFM"), real_time])
        .filter(MW != 0)
        .rename({"trading_day": "dispatch_day"})
        .join(resources, on="resource_id")
        .join(lmps, on=["node", "market", "slot"])
        .with_columns(
            MARKET.replace("RTD", "RTM"),
            period=pl.when(is_on_peak(start_of(pl.col("slot")))).then(pl.lit("on_peak")).otherwise(pl.lit("off_peak")),
        )
    )
