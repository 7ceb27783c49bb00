"""One interval as a tree of determinants. Unlike the day's narrative, it is worked out again from the inputs."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from makewhole.explain.replayed import replayed
from makewhole.explain.sources import stretches
from makewhole.explain.steps import INTERVAL, clock_span, later
from makewhole.published import Published
from makewhole.show.text import figure, plain, printable, usd
from schemas.calendar import PACIFIC
from schemas.errors import UsageError
from transforms.settling.derivation import Derivation, Derived
from transforms.settling.inspection import known_names

Tree = dict[str, Any]
_DEEPEST_INDENT = 24


def explain_interval(views: Published, resource_id: str, day: date, at: str, name: str | None) -> Tree:
    moment = _moment(day, at)
    names = known_names([name]) if name else []
    inputs, notes = replayed(views, resource_id, day)
    derivation = Derivation(inputs, moment.astimezone(UTC))
    files = {delivery.number: delivery.path for delivery in views.catalog.deliveries}
    roots = [derivation.of(each) for each in names] or derivation.of_charges()
    return {
        "resource_id": resource_id,
        "interval_start": moment,
        "notes": notes,
        "determinants": [_with_files(root, files) for root in roots],
    }


def _moment(day: date, at: str) -> datetime:
    """The start of the interval that holds a clock time, which may name its zone."""
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d) ?(P[SD]T)?", at.strip().upper())
    if not found:
        raise UsageError(f"--at {at}: give a Pacific time from 00:00 to 23:59, such as 14:05.")
    wanted = time(int(found[1]), int(found[2]) // 5 * 5)
    midnight = datetime.combine(day, time(), ZoneInfo(PACIFIC))
    starts = (later(midnight, timedelta(minutes=minutes)) for minutes in range(0, 25 * 60, 5))
    fitting = [
        each for each in starts if (each.date(), each.time()) == (day, wanted) and found[3] in (None, each.tzname())
    ]
    if len(fitting) > 1:
        raise UsageError(f"--at {at}: {day} has that time twice. Write '{at} PDT' for the first, or '{at} PST'.")
    if not fitting:
        raise UsageError(f"--at {at}: {day} has no such time. Give one that the Pacific clock showed on that day.")
    return fitting[0]


def _with_files(derived: Derived, files: dict[int, str]) -> Tree:
    lines = defaultdict(list)
    for delivery, member, line in sorted(derived.rows, key=lambda row: (row[0], row[2])):
        lines[", ".join(filter(None, (files[delivery], member)))].append(line)
    return vars(derived) | {
        "rows": [{"file": file, "lines": stretches(numbers)} for file, numbers in lines.items()],
        "inputs": [_with_files(each, files) for each in derived.inputs],
    }


def as_text(tree: Tree, width: int) -> str:
    start = tree["interval_start"]
    head = f"{tree['resource_id']} on {start:%Y-%m-%d}, {clock_span(start, later(start, INTERVAL))} Pacific."
    lines = [f"{head} Each value is made of those below it. An interval is a twelfth of an hour."]
    for root in tree["determinants"]:
        lines += ["", *_lines(root, 0, width)]
    return "".join(f"{printable(line).rstrip()}\n" for line in lines)


def _lines(node: Tree, depth: int, width: int) -> Iterator[str]:
    guide = "| " * min(depth, _DEEPEST_INDENT)
    value = "" if node["kind"] == "step" else f" = {_shown(node['value'], node['unit'])}"
    if node["is_repeat"]:
        yield from [f"{guide}{node['name']}{value} (above)"] * bool(value)
        return
    of_the_day = " for the day" * (node["kind"] == "day" and node["unit"] == "$")
    mark = f"[{node['mark']}]" * bool(node["mark"])
    yield f"{guide}{node['name']}{value}{of_the_day}  {node['section']} {mark}"
    remarks = [f"{node['sentence']} {node['doubt']}"]
    if override := node["override"]:
        note = f" Note: {override['note']}" * bool(override["note"])
        remarks.append(f"OVERRIDDEN: the rule gives {_shown(override['rule_value'], node['unit'])}.{note}")
    remarks += [f"It applies only where {node['skipped_by']} is true."] * bool(node["skipped_by"])
    remarks += [f"From {each['file']}, {each['lines']}" for each in node["rows"]]
    indent = guide + ("|   " if node["inputs"] else "    ")
    for remark in remarks:
        yield from textwrap.wrap(
            remark,
            max(width, len(indent) + 60),
            initial_indent=indent,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
    for each in node["inputs"]:
        yield from _lines(each, depth + 1, width)


def _shown(value: object, unit: str) -> str:
    if not isinstance(value, float):
        return plain(value) or "empty"
    return f"{usd(value) if unit in ('$', '$/h') else figure(value)} {unit.replace('ratio', '')}".rstrip()
