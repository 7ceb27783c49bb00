"""Determinants, values and hours as an analyst says them."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

from schemas.calendar import INTERVALS_PER_HOUR, MINUTES_PER_INTERVAL, PACIFIC
from transforms.graph.nodes import UNITS, value_node
from transforms.settling.tariff import graph_in_force

_NAMES = {
    "ifm_mw": "day-ahead schedule",
    "fmm_mw": "FMM schedule",
    "rtd_mw": "RTD dispatch",
    "metered_mw": "meter value",
    "fmm_step_mw": "FMM instructed energy",
    "rtd_paid_mw": "RTD instructed energy",
    "uninstructed_mw": "uninstructed energy",
    "uninstructed_usd_per_mwh": "price of uninstructed energy",
    "market_services_mw": "quantity of market services",
    "system_operations_mw": "quantity of system operations",
    "forecast_fee_mw": "quantity of the forecast fee",
    "shared_cost_mw": "quantity",
    "rate_usd_per_mwh": "rate",
    "mw": "quantity",
    "is_on": "On test",
    "adjustment_factor": "metered energy adjustment factor",
    "factor_12": "factor of 12",
    "factor_1000": "factor of 1,000",
    "true_up": "true-up",
    "factor_when_decommitted": "factors for a decommitted resource",
    "metric_while_starting": "the performance metric while starting",
    "start_up_on_test": "what counts as a start",
    "rtm_cost_without_bid": "real-time commitment cost without a bid",
    "drop_without_forecast": "a drop in output without a forecast",
}
_WORDS = {
    "ifm": "day-ahead",
    "day ahead": "day-ahead",
    "rt": "real-time",
    "real time": "real-time",
    "min load": "minimum load",
    "start up": "start-up",
    "rerate": "re-rate",
    "non spinning": "non-spinning",
    "rescinded": "no-pay",
    "no pay": "no-pay",
    "spinning": "spinning reserve",
    "paid": "award",
    "pmin": "PMin",
    "pmax": "PMax",
    **{each: each.upper() for each in ("fmm", "rtd", "rtm", "ruc", "lap", "crr", "cpm", "lmp", "ghg")},
}
_PRICES = ("_usd_per_mwh", "_usd_per_mw")
_MOST_RUNS = 4


def in_words(name: str) -> str:
    """Of a determinant, a tariff value, a charge or a pattern."""
    if " + " in name:
        return " and ".join(map(in_words, name.split(" + ")))
    if name in _NAMES:
        return _NAMES[name]
    ending = _ending(name)
    text = f" {name.removesuffix(ending).replace('_', ' ')} "
    for ours, theirs in _WORDS.items():
        text = text.replace(f" {ours} ", f" {theirs} ")
    kind = " rate" if is_tariff_value(name) else " price"
    return text.strip() + kind * (ending in _PRICES)


def is_tariff_value(name: str) -> bool:
    return name not in graph_in_force().nodes and value_node(name) in graph_in_force().nodes


def number(value: float, places: int = 5) -> str:
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")


def dollars(value: float) -> str:
    """With cents, and up to five decimals if it has them."""
    whole, _, decimals = f"{abs(value):,.5f}".partition(".")
    return f"{'-' * (round(value, 5) < 0)}${whole}.{decimals.rstrip('0'):0<2}"


def with_unit(name: str, low: float, high: float) -> str:
    """A determinant's value, or the range of its values."""
    unit = UNITS.get(_ending(name), "")
    if unit.startswith("$"):
        return " to ".join(dict.fromkeys(map(dollars, (low, high)))) + unit.removeprefix("$")
    return f"{' to '.join(dict.fromkeys(map(number, (low, high))))} {unit}".strip()


def _runs_of(slots: Iterable[int]) -> list[range]:
    groups = groupby(enumerate(sorted(set(slots))), lambda each: each[1] - each[0])
    runs = ([slot for _, slot in group] for _, group in groups)
    return [range(run[0], run[-1] + 1) for run in runs]


def hours(slots: Iterable[int]) -> str:
    """HE9-10 for whole hours, and HE19.5 for the fifth interval of one. The long day's repeated hour is 25."""
    runs = _runs_of(slots)
    if len(runs) > _MOST_RUNS:
        count = sum(map(len, runs))
        return f"{count} intervals of {_label(range(runs[0][0], runs[-1].stop))}"
    return ", ".join(map(_label, runs))


def start_of(slot: int) -> datetime:
    return datetime.fromtimestamp(slot * MINUTES_PER_INTERVAL * 60, ZoneInfo(PACIFIC))


def hour_ending(slot: int) -> int:
    hour = start_of(slot).hour
    return 25 if start_of(slot - INTERVALS_PER_HOUR).hour == hour else hour + 1


def _label(run: range) -> str:
    is_whole = run.start % INTERVALS_PER_HOUR == 0 == run.stop % INTERVALS_PER_HOUR
    ends = (f"{hour_ending(slot)}{f'.{slot % INTERVALS_PER_HOUR + 1}' * (not is_whole)}" for slot in (run[0], run[-1]))
    label, first = "HE" + "-".join(dict.fromkeys(ends)), start_of(run.start)
    midnight = first.replace(hour=0, minute=0, fold=0)
    if midnight.utcoffset() == (midnight + timedelta(days=1)).utcoffset():
        return label
    # When the clocks change, CAISO's own systems number the hours in two ways.
    return f"{label} ({first:%H:%M %Z} to {start_of(run.stop):%H:%M %Z})"


def _ending(name: str) -> str:
    """Its unit, unless that is a word of the name, as in `performance_metric`."""
    endings = (each for each, unit in UNITS.items() if unit not in ("ratio", "count", "weight"))
    return next((each for each in endings if name.endswith(each)), "")
