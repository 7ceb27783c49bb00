"""The reasons that a view of a charge's rows gives, such as why a penalty is not imposed."""

from collections.abc import Iterator

from makewhole.explain.steps import Step, Subject
from makewhole.published import Row
from makewhole.show.clock import HOUR, clock_span, later
from makewhole.show.text import figure, usd
from schemas.results import RESULT_TABLES
from transforms.settling.inspection import GRID
from transforms.settling.tariff import graph_in_force


def reasons(subject: Subject, charge: str) -> Iterator[Step]:
    """Of several charges on one grain, the first has them."""
    graph, scope = graph_in_force(), subject.replay.scope
    per = graph.nodes[charge].first.per
    if per in GRID or charge != next(each.name for each in graph.declarations if each.is_charge and each.per == per):
        return
    grain = graph.finer(per) or ""
    views = (each for each in graph.declarations if grain in each.arguments)
    for table in (table for each in views for table in each.writes):
        columns = RESULT_TABLES[table].columns
        if "reason" not in columns or scope.column not in columns or not subject.replay.views.has(table):
            continue
        events = [name for name in graph.nodes[grain].first.key if name in columns and name.endswith("_id")]
        for row in subject.rows(table):
            if subject.replay.is_resource or not row.get("resource_id"):
                named = [row[name] for name in events if row[name] not in (None, scope.name)]
                yield Step(": ".join([*named, row["reason"]]), section=row.get("section"))
        if table == "meter_penalties":
            yield from _meter_errors(subject)


def _meter_errors(subject: Subject) -> Iterator[Step]:
    """A ledger reads a day's totals, so its derivation does not reach the hours."""
    for error in subject.rows("meter_penalties"):
        hours = [
            row for row in subject.rows("meter_penalty_hours", "hour_start") if row["error_id"] == error["error_id"]
        ]
        text = f"{figure(error['error_mwh'])} MWh, sent {error['submitted_on']} after the deadline {error['deadline']}"
        text += ", re-run" if error["rerun"] else ", not re-run"
        readings = ["applicable_price_usd_per_mwh", "market_adjustment_usd"] * (not error["rerun"])
        yield Step(text, None, "meter_error_hours", ["hourly_lmps", *readings], list(map(_hour_in_error, hours)))


def _hour_in_error(row: Row) -> Step:
    when = clock_span(row["hour_start"], later(row["hour_start"], HOUR))
    change = f"{figure(row['stood_mwh'])} became {figure(row['newest_mwh'])} MWh"
    return Step(f"{when}: {change}, at {usd(row['price_usd_per_mwh'])} $/MWh, worth {usd(row['value_usd'])}")
