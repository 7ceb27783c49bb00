"""The paths by which a layout describes XML: a small part of XPath, without namespaces or case."""

import re
from functools import lru_cache
from typing import NamedTuple

_NAME = r"@?(?:[\w.-]+:)?\w[\w.-]*"
_STEP = re.compile(
    rf"(?P<name>{_NAME}|\*)(?:\[(?:(?P<place>[1-9]\d{{0,5}})|(?P<field>{_NAME}) *= *(?P<value>[^\]]*))\])?(?:/|$)"
)
ANCESTOR = "ancestor::"


class Step(NamedTuple):
    """An element, or with `@` an attribute: the one at `place` among its like, or whose `field` has `value`."""

    name: str
    place: int | None = None
    field: str | None = None
    value: str | None = None


class XmlPath(NamedTuple):
    """From the record: up so many elements or to the nearest `ancestor` that gives a value, and then down the steps."""

    up: int
    ancestor: Step | None
    steps: tuple[Step, ...]


@lru_cache(maxsize=10_000)
def local_name(tag: str) -> str:
    return "@" * tag.startswith("@") + tag.removeprefix("@").rpartition(":")[2]


def path_of(text: str) -> XmlPath:
    rest, up, steps = text.strip().removeprefix("./"), 0, []
    while rest.startswith("../"):
        rest, up = rest[3:], up + 1
    is_named = rest.startswith(ANCESTOR) and not up
    rest = "" if rest == "." else rest.removeprefix(ANCESTOR) if is_named else rest or "?"
    while rest:
        if not (found := _STEP.match(rest)):
            raise ValueError(
                f"{text} is no path; write one such as amount, @id, ../Header/day or Field[name=unit]/value"
            )
        field, value = found["field"], found["value"]
        steps.append(
            Step(
                local_name(found["name"]).lower(),
                int(found["place"]) if found["place"] else None,
                field and local_name(field).lower(),
                value and value.strip(" '\"").lower(),
            )
        )
        rest = rest[found.end() :]
    return XmlPath(up, steps.pop(0) if is_named and steps else None, tuple(steps))


def names_of_records(text: str) -> tuple[str, ...]:
    """The record's name, after those of as many of the elements around it as are given."""
    path = path_of(text.lstrip("/"))
    if path.up or path.ancestor or not path.steps or any(s != Step(s.name) or "@" in s.name for s in path.steps):
        raise ValueError("records takes only the names of elements, such as Statement/Line; pick rows with keep")
    return tuple(step.name for step in path.steps)
