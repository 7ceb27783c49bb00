"""The reasons that a view of a charge's rows gives, such as why a penalty is not imposed."""

from collections.abc import Iterator

from makewhole.explain.steps import Step, Subject, filled
from makewhole.show.clock import HOUR, clock_span, later
from schemas.results import RESULT_TABLES
from transforms.settling.inspection import GRID
from transforms.settling.tariff import graph_in_force

_ERROR = "{error_mwh:n} MWh, sent {submitted_on} after the deadline {deadline}"
_OF_AN_HOUR = "{stood_mwh:n} became {newest_mwh:n} MWh, at {price_usd_per_mwh:usd} $/MWh, worth {value_usd:usd}"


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
    all_hours = subject.rows("meter_penalty_hours", "hour_start")
    for error in subject.rows("meter_penalties"):
        hours = [
            Step(f"{clock_span(row['hour_start'], later(row['hour_start'], HOUR))}: {filled(_OF_AN_HOUR, row)}")
            for row in all_hours
            if row["error_id"] == error["error_id"]
        ]
        text = f"{filled(_ERROR, error)}, {'re-run' if error['rerun'] else 'not re-run'}"
        readings = ["applicable_price_usd_per_mwh", "market_adjustment_usd"] * (not error["rerun"])
        yield Step(text, None, "meter_error_hours", ["hourly_lmps", *readings], hours)
