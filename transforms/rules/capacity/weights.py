"""Who bears a designation's cost, and by what weight (§43A.8).

Each rule gives a `quantity` for each cost and coordinator, the `added_mw` and `credit_mw` that lower it, and a `basis`.
"""

import polars as pl

from transforms.core.exact import above, total
from transforms.core.fleet import on_days_of
from transforms.graph import R, determinant, ledger, rule
from transforms.rules.capacity.days import DAY, KIND, MW

# One cost to allocate. `areas` is the designation's tac_area with "" for all, since a null would not join.
COST = ["month_end", "designation_id", "resource_id", "kind", "areas"]
BY_ACTUAL_LOAD = KIND.is_in(["significant_event", "exceptional_dispatch", "retirement"])
SYSTEM_WIDE = KIND.is_in(["system", "flexible"])
AREAS, AREA, _ADDED_MW = pl.col("areas"), pl.col("tac_area"), pl.col("added_mw")


@determinant("§43A.8", per="cpm_shares")
def cpm_allocation_weight(quantity: pl.Expr, added_mw: pl.Expr, credit_mw: pl.Expr) -> pl.Expr:
    """The coordinator's load or deficiency, less the capacity that it added and its credits."""
    return (quantity - added_mw - credit_mw).round(9)


WEIGHT = cpm_allocation_weight(pl.col("quantity"), _ADDED_MW, pl.col("credit_mw"))


def area_key(name: pl.Expr) -> pl.Expr:
    """What the spellings of one area share: SCE is also written TAC_SCE and SCE-TAC."""
    return name.str.strip_chars().str.to_uppercase().str.replace_all(r"^TAC[ _-]+|[ _-]+TAC$", "")


NAMED_AREAS = AREAS.str.split("+").list.eval(area_key(pl.element()))
IN_AREA = (AREAS == "") | area_key(AREA).is_in(NAMED_AREAS)


@ledger()
def cpm_daily_load(demand: pl.DataFrame) -> pl.DataFrame:
    """Each coordinator's measured demand, by day and TAC area."""
    return demand.group_by("trading_day", "sc_id", "tac_area").agg(mwh=total(pl.col("measured_mwh")))


@ledger("§43A.8.5, §43A.8.6, §43A.8.7", R)
def by_actual_load(cpm_cost_days: pl.DataFrame, cpm_daily_load: pl.DataFrame) -> pl.DataFrame:
    """Load in a designation's TAC areas and days bears a significant event, exceptional dispatch or retirement risk.

    Measured demand stands for actual load.
    """
    return (
        cpm_cost_days.filter(BY_ACTUAL_LOAD)
        .join(cpm_daily_load, on="trading_day")
        .filter(IN_AREA)
        .group_by(*COST, "sc_id")
        .agg(quantity=total(pl.col("mwh")))
        .with_columns(added_mw=0.0, credit_mw=0.0, basis=pl.lit("actual_load_mwh"), trading_day="month_end")
    )


@rule("§43A.8.1, §43A.8.2, §43A.8.4, §43A.8.8", R, part_of=["cpm_shares"])
def by_deficiency(days: pl.DataFrame, credits: pl.DataFrame, deficiencies: pl.DataFrame) -> pl.DataFrame:
    """Each entity bears a designation for a deficiency by its shortfall: in the TAC areas if local, else anywhere.

    Shortfalls are averaged over the designation's days of the month. The entities of an authority that met its flexible
    need in total bear nothing, and capacity added in a revised plan lowers a shortfall. So do credits, unless they
    leave nobody to bear the cost, which must still be allocated.
    """
    deficiency_mw, authority = pl.col("deficiency_mw"), pl.col("authority")
    authority_is_short = authority.is_null() | above(total(deficiency_mw).over(DAY, authority), 0)
    short = on_days_of(deficiencies, days).filter(authority_is_short & above(deficiency_mw, 0))
    added_mw, credit_mw = pl.min_horizontal(_ADDED_MW, deficiency_mw), pl.col("credit_mw")
    creditable_mw = pl.when("net_of_credits").then(0.0).otherwise(deficiency_mw - added_mw)
    return (
        days.join(short, on=["trading_day", "kind"])
        .filter(SYSTEM_WIDE | IN_AREA)
        .group_by(*COST, DAY, "sc_id", "cost_days")
        .agg(total(deficiency_mw), added_mw=total(added_mw), creditable_mw=total(creditable_mw))
        .join(credits, on=[*COST, "trading_day", "sc_id"], how="left")
        .with_columns(pl.min_horizontal(credit_mw.fill_null(0.0), "creditable_mw"))
        .group_by(*COST, "sc_id")
        .agg(quantity=_daily_mean(deficiency_mw), added_mw=_daily_mean(_ADDED_MW), credit_mw=_daily_mean(credit_mw))
        .with_columns(credit_mw * above(WEIGHT, 0).any().over(COST), basis=pl.lit("deficiency_mw"))
    )


@ledger("§43A.8.3", R)
def by_load_share(cpm_cost_days: pl.DataFrame, cpm_load_shares: pl.DataFrame) -> pl.DataFrame:
    """A coordinator bears a collective deficiency by its load share of it, less the capacity that it added.

    The deficiency is the MW designated for the same areas plus all the MW that coordinators added.
    """
    days = cpm_cost_days.filter(kind="collective")
    days = days.with_columns(designated_mw=total(MW).over(DAY, NAMED_AREAS.list.sort()))
    cost_day, load_mw = [*COST, "trading_day"], pl.col("load_mw")
    deficiency_mw = pl.col("designated_mw") + total(_ADDED_MW).over(cost_day)
    return (
        days.join(on_days_of(cpm_load_shares, days), on="trading_day")
        .filter(IN_AREA, above(load_mw, 0))
        .with_columns(share_mw=deficiency_mw * load_mw / total(load_mw).over(cost_day))
        .group_by(*COST, "sc_id")
        .agg(quantity=_daily_mean(pl.col("share_mw")), added_mw=_daily_mean(_ADDED_MW))
        .with_columns(added_mw=pl.min_horizontal(_ADDED_MW, "quantity"), credit_mw=0.0, basis=pl.lit("load_share_mw"))
        .with_columns(trading_day="month_end")
    )


def _daily_mean(mw: pl.Expr) -> pl.Expr:
    return total(mw) / pl.col("cost_days").first()
