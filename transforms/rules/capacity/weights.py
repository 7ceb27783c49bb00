"""Who bears a designation's cost, and by what weight (§43A.8).

Each function takes designated days and gives, for each cost and coordinator, a `quantity`, the `added_mw` and
`credit_mw` that lower it, and the `basis`.
"""

import polars as pl

from schemas.inputs.capacity import DEFICIENCY_KINDS
from schemas.tables.input_table import Tables
from transforms.core.exact import above, total
from transforms.core.fleet import in_force
from transforms.rules.capacity.days import DAY, KIND, MW

# One cost to allocate. `areas` is the designation's tac_area with "" for all, since a null would not join.
COST = ["month_end", "designation_id", "resource_id", "kind", "areas"]
BY_ACTUAL_LOAD = KIND.is_in(["significant_event", "exceptional_dispatch", "retirement"])
SYSTEM_WIDE = KIND.is_in(["system", "flexible"])
AREAS, AREA, _ADDED_MW = pl.col("areas"), pl.col("tac_area"), pl.col("added_mw")
WEIGHT = (pl.col("quantity") - _ADDED_MW - pl.col("credit_mw")).round(9)


def area_key(name: pl.Expr) -> pl.Expr:
    """What the spellings of one area share: SCE is also written TAC_SCE and SCE-TAC."""
    return name.str.strip_chars().str.to_uppercase().str.replace_all(r"^TAC[ _-]+|[ _-]+TAC$", "")


NAMED_AREAS = AREAS.str.split("+").list.eval(area_key(pl.element()))
IN_AREA = (AREAS == "") | area_key(AREA).is_in(NAMED_AREAS)


def daily_load(tables: Tables) -> pl.DataFrame:
    return tables["demand"].group_by("trading_day", "sc_id", "tac_area").agg(mwh=total(pl.col("measured_mwh")))


def by_actual_load(days: pl.DataFrame, load: pl.DataFrame) -> pl.DataFrame:
    """Load in the TAC areas on the designation's days of the month (§43A.8.5, .6, .7)."""
    return (
        days.filter(BY_ACTUAL_LOAD)
        .join(load, on="trading_day")
        .filter(IN_AREA)
        .group_by(*COST, "sc_id")
        .agg(quantity=total(pl.col("mwh")))
        .with_columns(added_mw=0.0, credit_mw=0.0, basis=pl.lit("actual_load_mwh"))
    )


def by_deficiency(days: pl.DataFrame, credits: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Each entity's shortfall: in the TAC areas if local (§43A.8.1, .2), else anywhere (§43A.8.4, .8).

    The entities of an authority that met its flexible need in total bear nothing (§43A.8.8(b)(1)), and capacity added
    in a revised plan lowers a shortfall (§43A.8.8(d)). So do `credits` (§43A.9(e)), unless they leave nobody to bear
    the cost, which must still be allocated [R].
    """
    days = days.filter(KIND.is_in(DEFICIENCY_KINDS))
    deficiency_mw, authority = pl.col("deficiency_mw"), pl.col("authority")
    authority_is_short = authority.is_null() | above(total(deficiency_mw).over(DAY, authority), 0)
    short = on_days(tables["cpm_deficiencies"], days).filter(authority_is_short & above(deficiency_mw, 0))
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


def by_load_share(days: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """A load share of the collective deficiency, less what the coordinator itself added (§43A.8.3).

    The deficiency is the MW designated for the same areas plus all the MW that coordinators added [R].
    """
    days = days.filter(kind="collective").with_columns(designated_mw=total(MW).over(DAY, NAMED_AREAS.list.sort()))
    cost_day, load_mw = [*COST, "trading_day"], pl.col("load_mw")
    deficiency_mw = pl.col("designated_mw") + total(_ADDED_MW).over(cost_day)
    return (
        days.join(on_days(tables["cpm_load_shares"], days), on="trading_day")
        .filter(IN_AREA, above(load_mw, 0))
        .with_columns(share_mw=deficiency_mw * load_mw / total(load_mw).over(cost_day))
        .group_by(*COST, "sc_id")
        .agg(quantity=_daily_mean(pl.col("share_mw")), added_mw=_daily_mean(_ADDED_MW))
        .with_columns(added_mw=pl.min_horizontal(_ADDED_MW, "quantity"), credit_mw=0.0, basis=pl.lit("load_share_mw"))
    )


def on_days(dated: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    return in_force(dated, days["trading_day"].unique().to_list())


def _daily_mean(mw: pl.Expr) -> pl.Expr:
    return total(mw) / pl.col("cost_days").first()
