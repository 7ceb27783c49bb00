"""The parts of a dispute packet that are worked out again from the stored inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from flows.comparing.batches import batches, inputs_of, iso_side, lines_of
from flows.comparing.iso_inputs import IsoInputs
from schemas.tariff.values import RIVAL_READINGS, TariffValues
from store.home import Home
from store.lake.inputs import InputLake
from store.views.disputes import COMPARED_LINES, DIFFERENCE_CAUSES
from transforms.disputes.causes import why_not_settled_again
from transforms.disputes.evidence import intervals_and_hours
from transforms.disputes.inquiry import Inquiry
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


def packet_evidence(
    home: Home, compared_lines: Sequence[Sequence[object]], causes: Sequence[Sequence[object]]
) -> PacketEvidence:
    """For rows of compared_lines, largest first, and their rows of difference_causes."""
    catalog = home.catalog()
    versions = {day: version for day, version in catalog.published_versions().items() if version.own}
    iso, lines = IsoInputs(catalog, InputLake(home, catalog)), COMPARED_LINES.frame(compared_lines)
    every = [Inquiry(line) for line in lines.iter_rows(named=True)]
    every = [each for each in every if each.day in versions and not why_not_settled_again(each)]
    resource_days = list(dict.fromkeys(each.trial() for each in every))
    shown = set(resource_days[:MOST_RESOURCE_DAYS])
    earlier = (day for day, version in versions.items() if version.number != catalog.days[day].versions[-1].number)
    found = [
        intervals_and_hours(
            inputs_of(iso, batch, versions[batch[0].day].number),
            lines_of(batch),
            DIFFERENCE_CAUSES.frame(causes),
            *iso_side(iso, batch),
        )
        for batch in batches(
            iso, [each for each in every if each.trial() in shown], {*earlier, *catalog.outdated_days()}
        )
    ]
    intervals, hours = (pl.concat([pl.DataFrame(), *(each[at] for each in found)], how="diagonal") for at in (0, 1))
    values = iso.lake.values
    by_code = lines.group_by("charge_code").agg(pl.col("trading_day").unique()).sort("charge_code").rows()
    return PacketEvidence(
        intervals.select(column for column in intervals if column.count()),
        hours,
        [row for code, days in by_code for row in _readings(code, days, values)],
        max(len(resource_days) - MOST_RESOURCE_DAYS, 0),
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
