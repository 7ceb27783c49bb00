"""Which default energy bid options a unit has, and in what order (§39.7.1)."""

import polars as pl

from schemas.tables.input_table import Tables
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.rules.costs.lookups import UNIT, of_units, unit_column

METHOD = pl.col("method")
IS_RMR = METHOD == "rmr"
CHOICES = ("first_choice", "second_choice", "third_choice")
_DEFAULT_ORDER = ("storage", "variable_cost", "negotiated", "lmp", "temporary")
_RMR_DEFAULT_ORDER = ("storage", "variable_cost", "lmp", "negotiated", "temporary")  # §39.7.1.6


def given_curves(tables: Tables, units: pl.DataFrame) -> pl.DataFrame:
    """The negotiated, temporary and RMR curves, which are the same in both markets."""
    segment = ("unit", "from_mw", "to_mw", "usd_per_mwh")
    negotiated = of_units(tables["negotiated_bids"], units).select(*segment, method=pl.lit("negotiated"))
    return pl.concat([negotiated, of_units(tables["deb_curves"], units).select(*segment, method="kind")])


def elections(tables: Tables, units: pl.DataFrame, curves: pl.DataFrame) -> pl.DataFrame:
    """One row for each unit, in the order of `units`, with its row of `deb_options` and whether it is an RMR unit."""
    elected = on_days_of(tables["deb_options"], units).select(*RESOURCE_DAY, *CHOICES, "changed_on")
    return (
        units.select("unit", *RESOURCE_DAY, "node", "pmin_mw", "pmax_mw")
        .join(elected, on=RESOURCE_DAY, how="left", maintain_order="left")
        .with_columns(rmr=UNIT.is_in(curves.filter(method="rmr")["unit"].implode()))
    )


def is_chosen(option: str) -> pl.Expr:
    """Whether the coordinator's own rank order names an option."""
    return pl.any_horizontal(pl.col(choice).eq_missing(option) for choice in CHOICES)


def rank(method: pl.Expr, elected: pl.DataFrame) -> pl.Expr:
    """An option's place for each row's unit: the coordinator's choices, then the default order, then temporary."""
    chosen = (pl.when(unit_column(elected, choice) == method).then(place) for place, choice in enumerate(CHOICES))
    default, rmr_default = (
        pl.coalesce(pl.when(method == option).then(place) for place, option in enumerate(order, len(CHOICES)))
        for order in (_DEFAULT_ORDER, _RMR_DEFAULT_ORDER)
    )
    return pl.coalesce(*chosen, pl.when(unit_column(elected, "rmr")).then(rmr_default).otherwise(default))
