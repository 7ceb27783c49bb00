"""What a user may have, with the tables and the advice to begin with."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from schemas.errors import UsageError, did_you_mean


@dataclass(frozen=True)
class StartingPoint:
    what: str
    tables: tuple[str, ...]
    steps: tuple[str, ...]
    other_tables: tuple[str, ...] = ()
    """Those that some users will want next."""


_ENERGY = ("resources", "lmps", "awards", "meter")
_PRICES = "Put OASIS's price files into the inbox as they are, or run `makewhole fetch` once the awards are in."
_AWARDS = "Give the IFM, FMM and RTD levels in `awards`, in MW, and what was delivered in `meter`, in MWh."
_FEES = "Give `system_operations_usd_per_mwh` in `tariff_values`: no rate is built in."


def _weather(technology: str) -> StartingPoint:
    return StartingPoint(
        f"A {technology} farm",
        (*_ENERGY, "forecasts", "energy_bids", "tariff_values"),
        (
            f"Register it in `resources`, with the technology `{technology}`.",
            _AWARDS,
            "Give the forecasts that the market used in `forecasts`. They tell the weather from a dispatch, which may "
            "earn bid cost recovery, and they bring the forecast fee.",
            "Give its bids in `energy_bids`, or its `self_schedule_mw` in `awards`.",
            _PRICES,
            _FEES,
        ),
        ("outages", "exceptional_dispatches"),
    )


STARTING_POINTS = {
    "generator": StartingPoint(
        "A generator that is started and stopped, such as a gas unit",
        (
            *(*_ENERGY, "commitments", "energy_bids", "operating_points", "start_ups"),
            *("gas_prices", "ghg_prices", "outages", "tariff_values"),
        ),
        (
            "Register it in `resources`. A gas unit needs its `fuel_region`.",
            _AWARDS,
            _PRICES,
            "For bid cost recovery, say who committed it in `commitments`, and give its `energy_bids`. Its start-up "
            "and minimum load costs follow from `operating_points`, `start_ups`, `gas_prices` and `ghg_prices`.",
            "Give its re-rates and derates in `outages`.",
            _FEES,
        ),
        (
            "configurations",
            "min_load_bids",
            "start_up_bids",
            "instructed_energy",
            "exceptional_dispatches",
            "reserve_prices",
        ),
    ),
    "battery": StartingPoint(
        "A battery",
        (*_ENERGY, "energy_bids", "reserve_prices", "mileage", "storage_limits", "tariff_values"),
        (
            "Register it in `resources`, with the technology `battery`, a negative `pmin_mw`, its `storage_mwh` and "
            "its `round_trip_efficiency`.",
            f"{_AWARDS} Charging is negative, there and in `energy_bids`.",
            "Reserves are rows of `awards` too. They need `reserve_regions` in `resources`, and `reserve_prices`; "
            "regulation also needs `mileage`.",
            _PRICES,
            "Say in `storage_limits` when its state of charge bound its dispatch, or its recovery may be too high.",
            _FEES,
        ),
        ("instructed_energy", "reserve_bids", "no_pay", "outages"),
    ),
    "wind": _weather("wind"),
    "solar": _weather("solar"),
    "load": StartingPoint(
        "Load, and its share of the market's costs",
        (*_ENERGY, "charge_rates", "tariff_values"),
        (
            "Register it in `resources`, with the technology `load`, its aggregation point as `node`, a negative "
            "`pmin_mw` and a `pmax_mw` of 0.",
            "Give its IFM schedule in `awards`, in MW, and its consumption in `meter`, in MWh. Both are negative.",
            f"It needs `lmps` of the markets `IFM` and `LAP`, the hourly real-time price. {_PRICES}",
            "Give CAISO's rates of shared costs in `charge_rates`. Without a rate there is no line.",
            _FEES,
        ),
        ("charge_bases",),
    ),
    "import": StartingPoint(
        "Imports or exports",
        (*_ENERGY, "energy_bids", "tariff_values"),
        (
            "Register each in `resources`, with the technology `import`. Its `node` is the scheduling point and the "
            "tie, with a space between.",
            "Give its schedules in `awards`, in MW, and its final tags in `meter`, in MWh. An export is negative.",
            "Give its bids in `energy_bids`, or its `self_schedule_mw` in `awards`.",
            _PRICES,
            _FEES,
        ),
        ("charge_rates",),
    ),
    "trades": StartingPoint(
        "Trades of energy with other coordinators",
        ("trades", "lmps"),
        (
            "Give your side of each trade in `trades`.",
            "It needs `lmps` at its node, in its market. Put OASIS's files into the inbox, or run `makewhole fetch`.",
        ),
    ),
    "rights": StartingPoint(
        "Congestion revenue rights",
        ("crrs", "lmps", "tariff_values"),
        (
            "Give each right in `crrs`.",
            "It needs the IFM's `lmps` at its source and sink, with `congestion_usd_per_mwh`. OASIS's PRC_LMP has "
            "that, and `makewhole fetch` brings it.",
            "Give `crr_services_usd_per_mwh` in `tariff_values`: no rate is built in.",
        ),
    ),
    "statements": StartingPoint(
        "CAISO's statements, to compare with",
        ("iso_statement", "iso_determinants"),
        (
            "Give CAISO's amounts in `iso_statement`. For an export in another form, XML too, `makewhole check FILE` "
            "drafts a layout.",
            "Its own quantities and prices, in `iso_determinants`, show why a line differs.",
            "After a run, `makewhole reconcile` lists the differences.",
        ),
        ("determinant_names", "disputes"),
    ),
}


def named(answers: Iterable[str]) -> list[str]:
    """Each answer may name several, in the singular or the plural."""
    names = {name.removesuffix("s"): name for name in STARTING_POINTS} | {"batterie": "battery"}
    words = [word for answer in answers for word in re.findall(r"[^\s,]+", answer.lower())]
    for word in words:
        if word.removesuffix("s") not in names:
            known = ", ".join(STARTING_POINTS)
            raise UsageError(f"{word} is not one of {known}.{did_you_mean(word, STARTING_POINTS)}")
    return list(dict.fromkeys(names[word.removesuffix("s")] for word in words))
