"""The decorators that declare a node. They leave the function as it is, so that it can still be called and tested.

A docstring's first paragraph is the node's sentence. With a mark, a second paragraph says what is doubtful.
`Declaration` says what each option means.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from types import ModuleType
from typing import Any, Literal, TypedDict, TypeVar, Unpack

from schemas.errors import did_you_mean
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind, Listed, Term

F = TypeVar("F", bound=Callable[..., Any])


_collector: ContextVar[Callable[[object], None] | None] = ContextVar("collector", default=None)


class Options(TypedDict, total=False):
    name: str
    first_day: str
    last_day: str
    reading: tuple[str, str]
    else_absent: bool
    replaces: bool
    only: str
    reads: Sequence[str]
    gathers: Callable[[Declaration], bool]
    whole_day: bool


class ColumnOptions(Options, total=False):
    per: str
    otherwise: object
    adds_up: bool


class ChargeOptions(ColumnOptions, total=False):
    line: str
    listed: Sequence[Listed]
    period: Literal["day", "month"]
    terms: Sequence[Term]
    hourly: str
    needs: Sequence[str]
    code_seen: bool


class StepOptions(Options, total=False):
    writes: Sequence[str]
    shows: Mapping[str, str]


class GrainOptions(Options, total=False):
    columns: Sequence[str]
    groups: str
    across_days: bool
    shows: Mapping[str, str]


class FindingOptions(Options, total=False):
    per: str
    code: str


def determinant(section: str = "", mark: str = "", **options: Unpack[ColumnOptions]) -> Callable[[F], F]:
    """A column of the grain `per`; by default, a quantity of each resource and interval."""
    return _declarer(Kind.DETERMINANT, section, mark, {"per": INTERVALS, **options})


def daily(section: str = "", mark: str = "", **options: Unpack[ColumnOptions]) -> Callable[[F], F]:
    """A quantity of each resource and day. It is made of daily ones, or it aggregates those of the intervals."""
    return _declarer(Kind.DETERMINANT, section, mark, {"per": RESOURCE_DAYS, **options})


def charge(
    section: str, mark: str = "", *, code: int | str | Mapping[str, int], **options: Unpack[ChargeOptions]
) -> Callable[[F], F]:
    """A line of the statement, named CHARGE_usd: negative if paid, and rounded once to the cent.

    It aggregates the rows of the grain `per` that have one trading_day, sc_id and resource_id; by default, a resource's
    intervals. With `code=BY_ROW` it gives a line for each charge and charge_code of those rows.
    """
    finer = options.pop("per", INTERVALS)
    per = RESOURCE_DAYS if finer in (INTERVALS, RESOURCE_DAYS) else lines_of(finer)
    return _declarer(Kind.DETERMINANT, section, mark, {**options, "per": per, "code": code, "is_charge": True})


def grain(
    section: str = "", mark: str = "", *, key: Sequence[str], **options: Unpack[GrainOptions]
) -> Callable[[F], F]:
    """Rows for determinants to be columns of. Each has a trading_day, which chooses the editions and tariff values.

    The function gives the rows. With `groups` it needs no body: there is a row for each key of that finer grain, its
    determinants aggregate the finer one's, and the finer one's can take them.
    """
    return _declarer(Kind.GRAIN, section, mark, {**options, "key": key})


def step(section: str = "", mark: str = "", **options: Unpack[StepOptions]) -> Callable[[F], F]:
    """Work on a day that is no column expression. It gives a frame, a look-up or result tables."""
    return _declarer(Kind.STEP, section, mark, options)


def ledger(section: str = "", mark: str = "", **options: Unpack[StepOptions]) -> Callable[[F], F]:
    """A step that spans days, and is worked out afresh over all history."""
    return _declarer(Kind.LEDGER, section, mark, options)


def rule(section: str, mark: str = "", *, part_of: Sequence[str], **options: Unpack[Options]) -> Callable[[F], F]:
    """A part of some steps that has a section or a reading of its own. They call it, so it can have no dates."""
    return _declarer(Kind.RULE, section, mark, {**options, "part_of": part_of})


def warning(section: str = "", **options: Unpack[FindingOptions]) -> Callable[[F], F]:
    """The rows of the grain `per`, by default intervals, that give their day a warning. The docstring is the message.

    In it, `{ARGUMENT}` is filled, and for intervals `{when}` and `{node}`.
    """
    return _declarer(Kind.WARNING, section, "", {"per": INTERVALS, "writes": ("findings",), **options})


def hold(section: str = "", **options: Unpack[FindingOptions]) -> Callable[[F], F]:
    """The same for an error, which leaves the resource with no amounts for the day."""
    return _declarer(Kind.HOLD, section, "", {"per": INTERVALS, "writes": ("findings",), **options})


def lines_of(finer: str) -> str:
    """The name of the grain that groups another into statement lines."""
    return f"lines of {finer}"


def declarations_of(function: Callable[..., Any]) -> list[Declaration]:
    """The function's own list. Most declare one node."""
    declared: list[Declaration] = vars(function).setdefault("declarations", [])
    return declared


@contextmanager
def collecting(keep: Callable[[object], None]) -> Iterator[None]:
    """Hand on all that is declared meanwhile, so that none is lost where two functions have one name."""
    token = _collector.set(keep)
    try:
        yield
    finally:
        _collector.reset(token)


def collect(declared: object) -> None:
    if keep := _collector.get():
        keep(declared)


def declared_in(modules: Iterable[ModuleType]) -> list[Declaration]:
    """What the modules' own functions declare."""
    functions = (
        each
        for module in modules
        for each in vars(module).values()
        if inspect.isfunction(each) and each.__module__ == module.__name__
    )
    return [each for function in functions for each in declarations_of(function)]


def _declarer(kind: Kind, section: str, mark: str, options: Mapping[str, Any]) -> Callable[[F], F]:
    if callable(section):
        raise TypeError('a declaration needs its brackets, as in @determinant("Agreement 7")')
    if unknown := options.keys() - {each.name for each in fields(Declaration)}:
        raise TypeError(
            f"there is no option {min(unknown)}.{did_you_mean(min(unknown), ChargeOptions.__annotations__)}"
        )

    def declare(function: F) -> F:
        named = {"name": function.__name__, **options}
        declarations_of(function).append(Declaration(function, kind, section, mark, **named))
        collect(declarations_of(function)[-1])
        return function

    return declare
