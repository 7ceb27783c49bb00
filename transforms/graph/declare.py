"""The decorators that declare a node. They leave the function as it is, so that it can still be called and tested.

A docstring's first paragraph is the node's sentence. With a mark, a second paragraph says what is doubtful.
"""

import inspect
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Annotated, Any, TypedDict, TypeVar, Unpack

from polars import Expr

F = TypeVar("F", bound=Callable[..., Any])

R, U = "R", "U"  # our reading of the text; from a text that we do not hold
SEEN, RECALLED = "seen", "recalled"  # a later rule that some document confirms; one that none does

# What a determinant gives, where that is no number.
Flag = Annotated[Expr, "true or false"]
Word = Annotated[Expr, "word"]
Handle = Annotated[Expr, "handle"]  # a working column, such as the number of a curve, which means nothing to a user

_MARK, _SECTION = re.compile(r" ?\[(R|U)\]"), re.compile(r"§\d+A?(\.\d+)*(\(\w+\))*")


class Kind(StrEnum):
    INTERVAL = "interval"
    DAY = "day"
    VALUE = "tariff value"
    STEP = "step"
    LEDGER = "ledger"
    RULE = "rule"
    WARNING = "warning"
    HOLD = "hold"


class Options(TypedDict, total=False):
    name: str
    first_day: str
    last_day: str
    reading: tuple[str, str]
    only: str
    otherwise: object
    reads: Sequence[str]
    writes: Sequence[str]
    shows: Mapping[str, str]
    gathers: Callable[["Declaration"], bool]
    code: str


@dataclass(frozen=True, eq=False)
class Declaration:
    function: Callable[..., Any]
    kind: Kind
    section: str
    mark: str
    name: str
    """The function's, unless it is another edition of a determinant."""
    first_day: str = date.min.isoformat()
    last_day: str = date.max.isoformat()
    reading: tuple[str, str] | None = None
    """The tariff value, and its word, that choose this one among rival readings."""
    only: str | None = None
    """A flag. Where it is false the value is `otherwise`, and where it is false throughout nothing is worked out."""
    otherwise: object = 0.0
    reads: Sequence[str] = ()
    """The tables in its argument `tables` or `history`."""
    writes: Sequence[str] = ()
    """The result tables in what it returns, or in the `results` of that."""
    shows: Mapping[str, str] = field(default_factory=dict)
    """More columns for its argument `intervals` or `resource_days`, each with the determinant that fills it."""
    gathers: Callable[["Declaration"], bool] | None = None
    """Picks the other nodes that it takes, as keyword arguments."""
    code: str | None = None
    """A finding's code, if that is not its name."""
    is_charge: bool = False

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        parameters = inspect.signature(self.function).parameters.values()
        return tuple(each.name for each in parameters if each.kind is not each.VAR_KEYWORD)

    @cached_property
    def paragraphs(self) -> list[str]:
        return [" ".join(_MARK.sub("", each).split()) for each in (self.function.__doc__ or "").split("\n\n")]

    @cached_property
    def doubt(self) -> str:
        """What its mark is about."""
        marked = (at for at, each in enumerate((self.function.__doc__ or "").split("\n\n")) if _MARK.search(each))
        return self.paragraphs[next(marked, -1)] if self.mark else ""

    @cached_property
    def gives(self) -> str:
        """One of number, word, handle, and true or false."""
        return str(getattr(self.function.__annotations__.get("return"), "__metadata__", ["number"])[0])

    @property
    def stage(self) -> str:
        """The package that it is declared in."""
        return self.function.__module__.removeprefix("transforms.").partition(".")[0]


def _declarer(kind: Kind, section: str, mark: str, options: Mapping[str, Any]) -> Callable[[F], F]:
    def declare(function: F) -> F:
        declaration = Declaration(function, kind, section, mark, **{"name": function.__name__, **options})
        function.declaration = declaration  # type: ignore[attr-defined]
        return function

    return declare


def noted_rule(function: Callable[..., Any]) -> Declaration | None:
    """A helper of a cost table or a ledger is a rule too, if its docstring cites a section or has [R] or [U]."""
    text, of_module = function.__doc__ or "", sys.modules[function.__module__].__doc__ or ""
    mark, section = _MARK.search(text), _SECTION.search(text)
    if not (mark or section):
        return None
    section = section or _SECTION.search(of_module)
    return Declaration(
        function, Kind.RULE, section[0] if section else "", mark[1] if mark else "", function.__name__.lstrip("_")
    )


def determinant(section: str = "", mark: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """A quantity of each resource and interval."""
    return _declarer(Kind.INTERVAL, section, mark, options)


def daily(section: str = "", mark: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """A quantity of each resource and day. It is made of daily ones, or it aggregates those of the intervals."""
    return _declarer(Kind.DAY, section, mark, options)


def charge(section: str, mark: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """A daily amount that is a line of the statement, named CHARGE_usd: in whole cents, and negative if paid."""
    return _declarer(Kind.DAY, section, mark, {**options, "is_charge": True})


def step(section: str = "", mark: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """Work on a day that is no column expression. It gives a frame, a look-up or result tables."""
    return _declarer(Kind.STEP, section, mark, options)


def ledger(section: str = "", mark: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """A step that spans days, and is worked out afresh over all history."""
    return _declarer(Kind.LEDGER, section, mark, options)


def rule(section: str, mark: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """A part of a step that has a section or a reading of its own. The step calls it; the manual lists it."""
    return _declarer(Kind.RULE, section, mark, options)


def warning(section: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """The intervals that give their resource's day a warning. The docstring is the message.

    In it, `{when}`, `{node}` and `{ARGUMENT}` are filled.
    """
    return _declarer(Kind.WARNING, section, "", {"writes": ("findings",), **options})


def hold(section: str = "", **options: Unpack[Options]) -> Callable[[F], F]:
    """The same for an error, which leaves the resource with no amounts for the day."""
    return _declarer(Kind.HOLD, section, "", {"writes": ("findings",), **options})
