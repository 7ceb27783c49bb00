"""The plain data that a derivation gives, and that the text, JSON and the packet all show."""

from dataclasses import dataclass, field
from typing import Any

Span = dict[str, Any]
"""`of` names a row by its key, and `start` and `end` are its time if it has one. The rest are its values."""


@dataclass
class Priced:
    """A quantity and its price, wherever there is a quantity."""

    quantity: "Derived"
    price: "Derived"
    is_paid: bool
    total_unit: str
    spans: list[Span]
    """Each has a `quantity`, its `total` over the span, the `parts` that it is made of, and a `price`."""


@dataclass
class Derived:
    name: str
    kind: str
    value: object = None
    """If all its rows have the same."""
    unit: str = ""
    section: str = ""
    mark: str = ""
    sentence: str = ""
    doubt: str = ""
    is_users: bool = False
    spans: list[Span] = field(default_factory=list)
    """Each has a `value`. Neighbours in time that are alike are one."""
    total: float | None = None
    """Over its rows, in `total_unit`, if they can be added up."""
    total_unit: str = ""
    terms: list[Priced] = field(default_factory=list)
    skipped_by: str | None = None
    """The flag that is false here, so that the rule does not apply."""
    override: dict[str, Any] | None = None
    """The rule's own value, its highest too if it varies, and the user's note."""
    is_repeat: bool = False
    is_closed: bool = False
    """Its inputs are left out. Ask for it by name to have them."""
    rows: list[dict[str, str]] = field(default_factory=list)
    """The `file` and `lines` that it reads."""
    inputs: list["Derived"] = field(default_factory=list)
