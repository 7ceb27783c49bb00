"""What is declared of one edition of a node."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Protocol

import polars as pl
from polars import Expr

R, U = "R", "U"  # our reading of the text; from a text that we do not hold
SEEN, RECALLED = "seen", "recalled"  # a later rule that some document confirms; one that none does

INTERVALS, RESOURCE_DAYS = "intervals", "resource_days"
"""The two grains of the grid. The second groups the first."""
BY_ROW = "by row"
"""In place of a charge's code: each line takes its name and code from its grain's columns charge and charge_code."""
USERS_STAGE = "your rules"
OPEN_START, OPEN_END = date.min.isoformat(), date.max.isoformat()

# What a determinant gives, where that is no number.
Flag = Annotated[Expr, "true or false"]
Word = Annotated[Expr, "word"]
Day = Annotated[Expr, "date"]
Internal = Annotated[Expr, "internal"]  # a working column, such as the number of a curve, which means nothing to a user

EMPTY = pl.lit(None, pl.Float64)
"""The `otherwise` of a number that is unknown, and not zero, where its rule does not apply."""
_NOTHING = {
    **dict.fromkeys(("number", "internal"), pl.lit(0.0)),
    "true or false": pl.lit(False),
    "word": pl.lit(None, pl.String),
    "date": pl.lit(None, pl.Date),
}
_MARK = re.compile(r" ?\[(R|U)\]")


class Kind(StrEnum):
    DETERMINANT = "determinant"
    VALUE = "tariff value"
    GRAIN = "grain"
    STEP = "step"
    LEDGER = "ledger"
    RULE = "rule"
    WARNING = "warning"
    HOLD = "hold"


class Term(NamedTuple):
    """A quantity and its price, as the names of two determinants or of a determinant and a tariff value."""

    quantity: str
    price: str
    is_paid: bool
    """Their product is paid to the coordinator, and so is negative on the statement."""


class Listed(Protocol):
    """A line that a charge with `code=BY_ROW` is known to give, before any data says so."""

    @property
    def name(self) -> str: ...
    @property
    def code(self) -> int: ...
    @property
    def section(self) -> str: ...
    @property
    def period(self) -> str: ...
    @property
    def code_seen(self) -> bool: ...


def paid(quantity: str, price: str) -> Term:
    return Term(quantity, price, True)


def charged(quantity: str, price: str) -> Term:
    return Term(quantity, price, False)


@dataclass(frozen=True, eq=False)
class Declaration:
    function: Callable[..., Any]
    kind: Kind
    section: str
    mark: str
    name: str
    """The function's, unless it is another edition of a node."""
    per: str = ""
    """The grain of a determinant, a warning or a hold."""

    first_day: str = OPEN_START
    last_day: str = OPEN_END
    reading: tuple[str, str] | None = None
    """The tariff value that chooses this edition, and its word; for a value that is a switch, "0" or "1"."""
    else_absent: bool = False
    """Before the node's first edition and after its last, it is `otherwise`, or gives no rows."""
    else_unknown: bool = False
    """Outside its editions a user's determinant has no value, and nothing may take it there."""
    replaces: bool = False
    """On its days it stands in place of the built-in editions."""

    only: str | None = None
    """A flag, a grain or a table. If it is false or empty throughout, nothing is worked out."""
    otherwise: object = None
    """A determinant's value where `only` is false, if that is not zero, false or empty."""
    adds_up: bool = True
    """False where a sum of its rows means nothing: a running total, a limit, a price, or a group's value."""
    reads: Sequence[str] = ()
    """The tables in its argument `tables` or `history`, and the tariff values that it looks up in `values`."""
    writes: Sequence[str] = ()
    """The result tables in what it returns, or in the `results` of that."""
    shows: Mapping[str, str] = field(default_factory=dict)
    """More columns for the grains that it takes, each with the determinant that fills it."""
    gathers: Callable[["Declaration"], bool] | None = None
    """Picks the other nodes that it takes, as keyword arguments."""
    whole_day: bool = False
    """It looks across plants, though its grain does not say so. A large day's shares cannot each work it out."""
    part_of: Sequence[str] = ()
    """The nodes that call a rule."""

    key: Sequence[str] = ()
    """The columns that tell a grain's rows apart."""
    columns: Sequence[str] = ()
    """The other columns of a grain's rows that determinants may take."""
    groups: str | None = None
    """The finer grain whose rows this one groups by its key."""
    across_days: bool = False
    """The grain is a ledger's: its rows are those of all history."""

    code: int | str | Mapping[str, int] | None = None
    """A charge's code on the statement, or a finding's if that is not its name."""
    is_charge: bool = False
    line: str | None = None
    """The charge that it adds to, if it is not the one in its name."""
    listed: Sequence[Listed] = ()
    period: Literal["day", "month"] = "day"
    """The statement that bears the charge."""
    terms: Sequence[Term] = ()
    """The quantities and prices of a charge."""
    hourly: str | None = None
    """What a charge pays in each interval, in $/h, if that is not just its terms."""
    needs: Sequence[str] = ()
    """The tables, products and tariff values without which a charge is not settled, as opposed to being zero."""
    code_seen: bool = True
    """The charge's code was seen in a document of CAISO's."""

    file: str = ""
    """The user's rule file that declares it."""
    line_number: int = 0

    # For one function that declares several nodes.
    text: str | None = None
    """In place of the function's docstring."""
    returns: object = None
    """In place of the function's return annotation."""
    bound: Mapping[str, object] = field(default_factory=dict)
    """Parameters that are given these constants."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Parameters that stand for a node of another name."""

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The function's parameter for each name that it takes."""
        own = (each for each in inspect.signature(self.function).parameters.values() if each.kind != each.VAR_KEYWORD)
        return {self.renamed.get(each.name, each.name): each.name for each in own if each.name not in self.bound}

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    def call(self, arguments: Mapping[str, Any]) -> Any:
        return self.function(
            **self.bound, **{self.parameters.get(name, name): each for name, each in arguments.items()}
        )

    @cached_property
    def paragraphs(self) -> list[str]:
        return [" ".join(_MARK.sub("", each).split()) for each in self._docstring.split("\n\n")]

    @cached_property
    def doubt(self) -> str:
        """What its mark is about."""
        marked = (at for at, each in enumerate(self._docstring.split("\n\n")) if _MARK.search(each))
        return self.paragraphs[next(marked, -1)] if self.mark else ""

    @cached_property
    def annotation(self) -> object:
        return self.returns or inspect.get_annotations(self.function, eval_str=True).get("return")

    @cached_property
    def gives(self) -> str:
        """One of number, word, date, internal, and true or false."""
        return str(getattr(self.annotation, "__metadata__", ["number"])[0])

    @property
    def value_otherwise(self) -> Expr:
        if self.otherwise is not None:
            return self.otherwise if isinstance(self.otherwise, Expr) else pl.lit(self.otherwise)
        return _NOTHING[self.gives]

    @cached_property
    def is_dated(self) -> bool:
        return self.first_day != OPEN_START or self.last_day != OPEN_END or self.reading is not None

    @property
    def charge(self) -> str:
        """The name of a charge on the statement."""
        return self.line or self.name.removesuffix("_usd")

    @cached_property
    def stage(self) -> str:
        """The package of `transforms/rules` that it is declared in."""
        module = self.function.__module__
        return module.split(".")[2] if module.startswith("transforms.rules.") else USERS_STAGE

    @property
    def _docstring(self) -> str:
        return self.text or self.function.__doc__ or ""
