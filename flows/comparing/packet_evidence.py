"""The parts of a dispute packet that are worked out again from the stored inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from flows.comparing.iso_inputs import IsoInputs
from flows.history.replay import stored_inputs
from schemas.tariff.values import RIVAL_READINGS, TariffValues
from store.home import Home
from store.lake.inputs import InputLake
from store.views.disputes import COMPARED_LINES
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes.comparison import UNKNOWN_RESOURCE
from transforms.disputes.evidence import intervals_and_hours
from transforms.disputes.what_if import readings_of
from transforms.settling.tariff import charge_codes, graph_in_force

MOST_RESOURCE_DAYS = 200


@dataclass(frozen=True)
class PacketEvidence:
    intervals: pl.DataFrame
    hours: pl.DataFrame
    readings: list[tuple[object, ...]]
    left_out: int
    """Resource-days beyond the largest, which have no intervals."""


def packet_evidence(home: Home, compared_lines: Sequence[Sequence[object]]) -> PacketEvidence:
    """For rows of compared_lines, largest first."""
    catalog = home.catalog()
    shown_versions = catalog.published_versions()
    iso, lines = IsoInputs(catalog, InputLake(home, catalog)), COMPARED_LINES.frame(compared_lines)
    of_resources = lines.filter(pl.col("resource_id").is_not_null(), pl.col("note").ne_missing(UNKNOWN_RESOURCE))
    resource_days = of_resources.select(RESOURCE_DAY).unique(maintain_order=True)
    intervals, hours = [pl.DataFrame()], [pl.DataFrame()]
    shown = of_resources.join(resource_days.head(MOST_RESOURCE_DAYS), on=RESOURCE_DAY, how="semi")
    for (day,), of_day in shown.sort("trading_day").group_by("trading_day", maintain_order=True):
        if day in shown_versions and shown_versions[day].own:
            inputs = stored_inputs(home, catalog, day, set(of_day["resource_id"]), shown_versions[day].number)
            found = intervals_and_hours(inputs, of_day, iso.determinants(day, of_day), iso.statements(day)[0])
            intervals.append(found[0])
            hours.append(found[1])
    values = iso.lake.values
    by_code = lines.group_by("charge_code").agg(pl.col("trading_day").unique()).sort("charge_code").rows()
    return PacketEvidence(
        pl.concat(intervals, how="diagonal"),
        pl.concat(hours, how="diagonal"),
        [row for code, days in by_code for row in _readings(code, days, values)],
        max(resource_days.height - MOST_RESOURCE_DAYS, 0),
    )


READING_COLUMNS = ("charge_code", "name", "section", "mark", "reading", "rival_reading", "what_is_doubtful")


def _readings(charge_code: int, days: Sequence[date], values: TariffValues) -> Iterator[tuple[object, ...]]:
    """The rival readings that a code's lines depend on."""
    charges = (f"{name}_usd" for name, code in charge_codes().items() if code == charge_code)
    is_a_node = charge_code == charge_codes()["exceptional_dispatch_uplift"] or any(
        n in graph_in_force().nodes for n in charges
    )
    for name in readings_of(charge_code) if is_a_node else []:
        for value in dict.fromkeys(value for day in days if (value := values.on(name, day))):
            rivals = ", ".join(word for word in RIVAL_READINGS[name] if word != value.value)
            yield charge_code, name, value.section, value.mark, value.value, rivals, value.description
