"""The rows of the tables that follow from the plans."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from random import Random

from . import operation
from .clock import INTERVALS, PER_HOUR, Clock
from .plans import Plan, Sample
from .prices import Prices, Row, reserve_prices, usual_price


def worked_tables(sample: Sample, prices: dict[str, Prices], random: Random) -> dict[str, list[Row]]:
    """By file name, less its suffix."""
    clock = sample.clock
    resources = {row["resource_id"]: row for row in csv.DictReader(sample.fixed_tables["resources"].split())}
    tables = defaultdict(list, demand=list(_demand(sample, random)), reserve_prices=reserve_prices(sample))
    for plan in sample.plans:
        resource = resources[plan.resource_id]
        ramp_mw = 5 * float(resource["ramp_mw_per_minute"] or 0)
        levels = operation.levels(plan, resource["technology"], prices[resource["node"]], ramp_mw, random)
        mwh = operation.metered_mwh(plan, levels["RTD"], random)
        solar = resource["technology"] == "solar"
        meter = _meter(clock, mwh, sample.corrected_on if solar else None)
        for name, row in (*_planned(clock, plan), *_awards(clock, plan, levels, solar), *meter):
            tables[name].append({"resource_id": plan.resource_id} | row)
    return {name: rows for name, rows in tables.items() if rows}


def _planned(clock: Clock, plan: Plan) -> Iterator[tuple[str, Row]]:
    for market in ("IFM", "RTM"):
        for config_id, curve in plan.bids.items():
            for from_mw, to_mw, price in curve:
                segment = {"from_mw": from_mw, "to_mw": to_mw, "usd_per_mwh": price}
                yield "energy_bids", {"config_id": config_id, "market": market, **clock.span(INTERVALS), **segment}
    for each in plan.commitments:
        unit = {"config_id": each.config_id, "market": each.market}
        yield "commitments", {**unit, **clock.span(each.when), "committed_by": each.committed_by}
    for card in plan.rerates:
        details = {"reason": card.reason, "pmin_mw": card.pmin_mw, "submitted_at": card.submitted_at}
        yield "outages", {"config_id": card.config_id, "outage_id": card.outage_id, **clock.span(card.when), **details}
    for dispatch in plan.dispatches:
        instruction = {"mw": dispatch.mw, "reason": "non_competitive_constraint"}
        yield (
            "exceptional_dispatches",
            {"dispatch_id": dispatch.dispatch_id, **clock.span(dispatch.when), **instruction},
        )


def _awards(clock: Clock, plan: Plan, levels: operation.Levels, self_scheduled: bool) -> Iterator[tuple[str, Row]]:
    for market, level_mw in levels.items():
        for mw, run in groupby(INTERVALS, level_mw.__getitem__):
            when = _as_range(run)
            if mw or any(levels["IFM"][interval] for interval in when):
                own = {"self_schedule_mw": mw if self_scheduled and market == "IFM" else ""}
                yield "awards", {"market": market, "product": "energy", **clock.span(when), "mw": mw, **own}
    if plan.commitments:  # the toy market has no standard ramp
        yield "instructed_energy", {**clock.span(INTERVALS), "energy_type": "standard_ramping", "mwh": 0}
    for each in plan.reserves:
        yield "awards", {"market": "IFM", "product": each.product, **clock.span(each.when), "mw": each.mw}
        if each.product == "regulation_up":  # the signal is taken to even out
            yield "instructed_energy", {**clock.span(each.when), "energy_type": "regulation", "mwh": 0}


def _meter(clock: Clock, mwh: list[float], corrected_on: str | None) -> Iterator[tuple[str, Row]]:
    """A row for each interval with output, and one for each stretch without."""
    for _, run in groupby(INTERVALS, lambda interval: interval if mwh[interval] else None):
        when = _as_range(run)
        value = mwh[when.start] or 0
        if corrected_on and when.start in operation.UNDER_READ:
            yield "meter_correction", {**clock.span(when), "mwh": value, "submitted_on": corrected_on}
            value = round(value * operation.UNDER_READ_SHARE, 3)
        yield "meter", {**clock.span(when), "mwh": value}


def _demand(sample: Sample, random: Random) -> Iterator[Row]:
    for sc_id, (usual_mw, tac_area) in sample.demand.items():
        for interval in INTERVALS[::PER_HOUR]:
            mwh = usual_mw * (0.5 + usual_price(sample, interval) / 80)
            yield {
                "sc_id": sc_id,
                "tac_area": tac_area,
                **sample.clock.span(range(interval, interval + PER_HOUR)),
                "measured_mwh": round(mwh * random.uniform(0.98, 1.03), 1),
                "day_ahead_mwh": round(mwh),
            }


def _as_range(run: Iterator[int]) -> range:
    intervals = list(run)
    return range(intervals[0], intervals[-1] + 1)
