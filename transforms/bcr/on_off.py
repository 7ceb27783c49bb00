"""When a resource was on, for the start-up test alone (§11.8.2.1.1(e)).

It turns on when its meter reaches registered PMin, and stays on until the meter is at zero or below half of PMin, so
that meter noise makes no starts [R]. An interval with no meter data is off.
"""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, MINUTES_PER_INTERVAL
from schemas.input_table import Tables
from schemas.tariff import TariffValues
from transforms.energy.levels import minimum_load_mw
from transforms.exact import above, at_least
from transforms.fleet import RESOURCE_DAY, in_force

# A unit that hovers just under PMin for this long counts as on, with no start. Without such a limit, whether it is on
# could depend on meter data from any distance in the past.
HOVER_MINUTES = 24 * 60 - 120

_MW, _LO, _HI, _STATE = pl.col("mw"), pl.col("lo"), pl.col("hi"), pl.col("state")
_OFF, _BETWEEN, _ON = 0, 1, 2


def reaches(mw: pl.Expr, pmin_mw: pl.Expr, allowance_mwh: pl.Expr) -> pl.Expr:
    return above(mw, 0) & at_least(mw, pmin_mw - allowance_mwh * INTERVALS_PER_HOUR)


def on_runs(tables: Tables, meter: pl.DataFrame, resource_ids: pl.Series, values: TariffValues) -> pl.DataFrame:
    """Each unbroken time on: resource_id, the slots `on_at` and `off_at`, and what is known of its start."""
    stretches = _stretches(tables, meter, resource_ids, values).sort("resource_id", "lo")
    follows = (pl.col("resource_id") == pl.col("resource_id").shift()) & (_HI.shift() == _LO)
    stretches = stretches.with_columns(after_gap=~follows.fill_null(False))
    spell = (pl.col("after_gap") | (_STATE.shift() == _OFF)).cum_sum()
    reached_at, hovered_to = pl.col("reached_at"), pl.col("began_at") + HOVER_MINUTES // MINUTES_PER_INTERVAL
    return (
        stretches.with_columns(spell=spell)
        .filter(_STATE != _OFF)
        .group_by("spell", "resource_id")
        .agg(
            began_at=_LO.min(),
            reached_at=_LO.filter(_STATE == _ON).min(),
            off_at=_HI.max(),
            after_gap=(pl.col("after_gap") & (_STATE == _ON)).any(),
        )
        .with_columns(
            on_at=pl.min_horizontal(reached_at, hovered_to), started=(reached_at <= hovered_to).fill_null(False)
        )
        .filter(pl.col("on_at") < pl.col("off_at"))
        .select("resource_id", "on_at", "off_at", "started", "after_gap")
    )


def _stretches(tables: Tables, meter: pl.DataFrame, resource_ids: pl.Series, values: TariffValues) -> pl.DataFrame:
    """Meter rows with neighbours in the same state joined up, which leaves few to sort."""
    resources = tables["resources"].filter(pl.col("resource_id").is_in(resource_ids.implode()))
    limits = in_force(resources, meter["trading_day"].unique().to_list()).select(
        *RESOURCE_DAY,
        pmin_mw=minimum_load_mw(),
        allowance_mwh=values.number("start_up_allowance_mwh"),
        off_below_mw=minimum_load_mw() * values.number("shut_down_share"),
    )
    state = (
        pl.when(reaches(_MW, pl.col("pmin_mw"), pl.col("allowance_mwh")))
        .then(_ON)
        .when(above(_MW, 0) & at_least(_MW, pl.col("off_below_mw")))
        .then(_BETWEEN)
        .otherwise(_OFF)
    )
    states = meter.join(limits, on=RESOURCE_DAY, maintain_order="left").select("resource_id", "lo", "hi", state=state)
    same = (pl.col("resource_id") == pl.col("resource_id").shift()) & (_STATE.shift() == _STATE) & (_HI.shift() == _LO)
    begins = states.select(~same.fill_null(False)).to_series()
    return states.filter(begins).with_columns(states["hi"].filter(begins.shift(-1, fill_value=True)))
