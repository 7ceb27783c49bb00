"""The one rule of all shared costs. Which codes there are, and their bases, is data."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.products import SERVICES
from schemas.tariff.shared_costs import SHARED_COSTS
from transforms.core import outputs
from transforms.core.exact import total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid
from transforms.core.positions import COORDINATOR_DAY, by_slot, day_total
from transforms.core.shared_codes import shared_codes
from transforms.core.usual_range import LOOK_BACK, far_outside
from transforms.graph import BY_ROW, RECALLED, Flag, charge, charged, determinant, grain, ledger, step, warning
from transforms.rules.products.awards import self_provided_mw
from transforms.rules.products.families import for_each
from transforms.rules.statement.shared_costs.bases import INTERVAL

PER = "shared_cost_intervals"
_CODE_DAY = ["trading_day", "charge_code"]
_RATE = pl.coalesce("usd_per_mwh", pl.col("total_usd") / pl.col("total_mwh"))
_UPLIFT_CODES = [each.code for each in SHARED_COSTS if "uplift" in each.name]


@step()
def given_rates(charge_rates: DataFrame) -> DataFrame:
    """The rate and the factor of each shared cost, by interval. A total cost over a total quantity is a rate too."""
    return by_slot(charge_rates, "charge_code", "factor", rate_usd_per_mwh=_RATE)


@step(only="charge_rates", writes=["rated_codes"])
def rated_codes_view(given_rates: DataFrame) -> Results:
    """The shared costs that have a rate. The others are accrued at their run rate."""
    rates = given_rates.drop_nulls("rate_usd_per_mwh").group_by(_CODE_DAY)
    return outputs.result("rated_codes", rates.agg(usd_per_mwh=total(pl.col("rate_usd_per_mwh")) / pl.len()))


@ledger(reads=["rated_codes"], writes=["findings"])
def unusual_given_rates(history: Tables) -> Results:
    """A warning where a day's mean rate in charge_rates is far outside those of the 90 days before."""
    if history["rated_codes"].is_empty():
        return {}
    message = pl.format(
        f"The rate of {{}} in charge_rates, {{}} $/MWh on average, is far outside that of the {LOOK_BACK.days} days "
        "before: {} to {}. It is used as given, so check it.",
        "charge_code",
        *(outputs.figure(pl.col(name)) for name in ("usd_per_mwh", "low", "high")),
    )
    return outputs.warning(far_outside(history["rated_codes"], pl.col("usd_per_mwh")), "unusual_given_rate", message)


@for_each(SERVICES)
@determinant("§11.10.3", only="has_product")
def product_self_provided_mw(product: str, grid: Grid, reserve_awards: DataFrame) -> Expr:
    """The {product} that the resource provides for its own coordinator: the IFM's level, or the FMM's if higher."""
    return pl.max_horizontal(self_provided_mw(grid, reserve_awards, market, product) for market in ("IFM", "FMM"))


@grain(
    "§11",
    key=[*COORDINATOR_DAY, "charge_code", "slot"],
    columns=["charge", "base", "base_mw", "factor", "self_provided_mw", "rate_usd_per_mwh"],
    only="charge_rates",
    shows={service: f"{service}_self_provided_mw" for service in SERVICES},
)
def shared_cost_intervals(
    grid: Grid, intervals: DataFrame, bases_of_coordinators: DataFrame, given_rates: DataFrame, charge_bases: DataFrame
) -> DataFrame:
    """The intervals in which a coordinator has a base or self-provision, for each code that is in charge_rates."""
    codes = DataFrame(shared_codes(charge_bases), infer_schema_length=None).rename(
        {"code": "charge_code", "name": "charge"}
    )
    given = given_rates.select(_CODE_DAY).unique().join(codes, on="charge_code")
    providing = grid.named(intervals.filter(pl.any_horizontal(pl.col(SERVICES) != 0)), "sc_id")
    provided = providing.unpivot(list(SERVICES), index=INTERVAL, variable_name="service", value_name="self_provided_mw")
    provided = provided.filter(pl.col("self_provided_mw") != 0).with_columns(base_mw=0.0)
    parts = [provided.join(given, on=["trading_day", "service"])]
    if len(bases_of_coordinators):  # it is not worked out where nobody has a load, import or export
        parts.append(bases_of_coordinators.join(given, on=["trading_day", "base"]).with_columns(self_provided_mw=0.0))
    base_mw = pl.col("base_mw")
    return (
        pl.concat(parts, how="diagonal_relaxed")
        .group_by(*INTERVAL, "charge_code", "charge", "base", "needs_factor")
        .agg(total(pl.col("self_provided_mw")), pl.when(~base_mw.has_nulls()).then(base_mw.sum()))
        .join(given_rates, on=[*_CODE_DAY, "slot"], how="left")
        .with_columns(factor=pl.coalesce("factor", pl.when(~pl.col("needs_factor")).then(1.0)))
        .sort(*COORDINATOR_DAY, "charge_code", "slot")
    )


@determinant("§11", per=PER)
def shared_cost_mw(base_mw: Expr, factor: Expr, self_provided_mw: Expr) -> Expr:
    """The coordinator's base × the code's factor. An obligation is less what it self-provides, and may be negative."""
    return base_mw * factor - self_provided_mw


@charge(
    "§11",
    RECALLED,
    per=PER,
    code=BY_ROW,
    listed=SHARED_COSTS,
    needs=["charge_rates"],
    terms=[charged("shared_cost_mw", "rate_usd_per_mwh")],
)
def shared_cost_usd(shared_cost_mw: Expr, rate_usd_per_mwh: Expr) -> Expr:
    """A shared cost is the coordinator's quantity × CAISO's rate, wherever that rate is given.

    Most codes of shared costs, and the bases that bear them, are recalled.
    """
    return day_total((shared_cost_mw * rate_usd_per_mwh).filter(rate_usd_per_mwh.is_not_null()))


@warning(per=PER)
def rate_gap(
    charge_code: Expr, base_mw: Expr, rate_usd_per_mwh: Expr, given_rates: DataFrame, demand: DataFrame
) -> Flag:
    """charge_rates has no rate of {charge_code} {when}, where {sc_id} bears that cost, so its {charge} leaves that time
    out. Add the rate, with 0 if there was no cost."""
    rated = given_rates.drop_nulls("rate_usd_per_mwh").select(_CODE_DAY).unique()
    is_allocated = charge_code.is_in(_UPLIFT_CODES) & pl.col("trading_day").is_in(demand["trading_day"].implode())
    is_unrated = rate_usd_per_mwh.is_null() & base_mw.is_not_null()  # a held base may be zero then
    return is_unrated & pl.struct(_CODE_DAY).is_in(rated.to_struct().implode()) & ~is_allocated


@step(only="charge_rates", writes=["findings"])
def shared_costs_not_settled(
    grid: Grid, charge_rates: DataFrame, charge_bases: DataFrame, held_demand: DataFrame
) -> Results:
    """What keeps a rate from its line: a code with no base, or a load, import or export that is held or absent."""
    has_base = pl.col("charge_code").is_in([each.code for each in shared_codes(charge_bases)])
    days = charge_rates.filter(has_base, _RATE.is_not_null()).select(pl.col("trading_day").unique())
    held = (
        held_demand.join(days, on="trading_day")
        .group_by(COORDINATOR_DAY)
        .agg(names=pl.col("resource_id").sort().str.join(", "))
    )
    absent = (
        grid.units.filter(technology="load")
        .join(days, on="trading_day")
        .join(grid.resource_days, on=RESOURCE_DAY, how="anti")
    )
    no_base = (
        "charge_rates has code {}, which is no shared cost that we know, so it is not used. Add it to charge_bases."
    )
    is_held = "The shared costs of {} are held, since they rest on {}. Fix what holds that first."
    no_data = (
        "It is a load with no awards or meter data on this day, so the shared costs of {} leave it out. Add its meter."
    )
    return outputs.merge(
        outputs.warning(charge_rates.filter(~has_base), "rate_without_base", pl.format(no_base, "charge_code")),
        outputs.error(held, "shared_costs_held", pl.format(is_held, "sc_id", "names")),
        outputs.warning(absent, "load_without_data", pl.format(no_data, "sc_id")),
    )


@step(only=PER, writes=["shared_costs"])
def shared_costs_view(shared_cost_intervals: DataFrame, shared_cost_mw: Expr, rate_usd_per_mwh: Expr) -> Results:
    """The quantity and the rate of each shared cost, by interval."""
    levels = {
        "base_mwh": pl.col("base_mw"),
        "self_provided_mwh": pl.col("self_provided_mw"),
        "quantity_mwh": shared_cost_mw,
    }
    rows = shared_cost_intervals.with_columns(
        interval_start=calendar.start_of(SLOT),
        usd_per_mwh=rate_usd_per_mwh,
        cost_usd=shared_cost_mw * rate_usd_per_mwh / calendar.INTERVALS_PER_HOUR,
        **{name: mw / calendar.INTERVALS_PER_HOUR for name, mw in levels.items()},
    )
    return outputs.result("shared_costs", rows)
