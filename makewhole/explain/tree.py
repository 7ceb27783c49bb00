"""A day, or one interval of it, as a tree of determinants."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime

from makewhole.explain.charges import overridden, summary
from makewhole.explain.hours import Hours
from makewhole.explain.replayed import Replay
from makewhole.published import Published
from makewhole.show.clock import INTERVAL, clock_span, later
from makewhole.show.text import printable
from schemas.errors import UsageError
from transforms.settling.derivations.derived import Derived
from transforms.settling.inspection import known_names

_DEEPEST_INDENT = 24


@dataclass(frozen=True)
class Tree:
    resource_id: str | None
    sc_id: str | None
    trading_day: date
    interval_start: datetime | None
    notes: list[str]
    determinants: list[Derived]


def explain_tree(
    views: Published, name: str, day: date, at: str | None, determinant: str | None, code: int | None = None
) -> Tree:
    """From one determinant, or else from each charge, or each of one code."""
    moment = Hours(day).moment(at) if at else None
    replay = Replay(views, name, day, moment and moment.astimezone(UTC))
    if determinant:
        (root,) = known_names([determinant])
        roots = list(filter(None, [replay.derivation_of(root).tree(root)]))
    else:
        wanted = [charge for charge, own in replay.codes().items() if code in (None, own)]
        roots = [tree for trees in replay.charges(wanted, whole=True, afresh=False).values() for tree in trees]
    if not roots:
        raise UsageError(replay.nothing_of([determinant] if determinant else []))
    return Tree(name if replay.is_resource else None, replay.sc_id, day, moment, replay.notes(), roots)


def as_text(tree: Tree, width: int) -> str:
    when = f"{tree.trading_day}, times"
    if start := tree.interval_start:
        when = f"{tree.trading_day}, {clock_span(start, later(start, INTERVAL))}"
    head = f"{tree.resource_id or tree.sc_id} on {when} Pacific."
    lines = [f"{head} Each value is made of those below it. An interval is a twelfth of an hour."]
    for root in tree.determinants:
        lines += ["", *_lines(root, 0, width)]
    return "".join(f"{printable(line).rstrip()}\n" for line in lines)


def _lines(node: Derived, depth: int, width: int) -> Iterator[str]:
    guide = "| " * min(depth, _DEEPEST_INDENT)
    value = f" = {summary(node)}" if node.spans or node.value is not None else ""
    if node.is_repeat:
        yield from [f"{guide}{node.name}{value} (above)"] * bool(value)
        return
    of_the_day = " for the day" * (node.kind == "day" and node.unit == "$")
    marks = "".join(f" [{each}]" for each in (node.mark, "your rule" * node.is_users) if each)
    yield f"{guide}{node.name}{value}{of_the_day}  {node.section}{marks}"
    remarks = [f"{node.sentence} {node.doubt}", overridden(node)]
    remarks += [f"It applies only where {node.skipped_by} is true."] * bool(node.skipped_by)
    remarks += [f"From {each['file']}, {each['lines']}" for each in node.rows]
    indent = guide + ("|   " if node.inputs else "    ")
    wrapper = textwrap.TextWrapper(
        max(width, len(indent) + 60), indent, indent, break_long_words=False, break_on_hyphens=False
    )
    for remark in remarks:
        yield from wrapper.wrap(remark)
    for each in node.inputs:
        yield from _lines(each, depth + 1, width)
