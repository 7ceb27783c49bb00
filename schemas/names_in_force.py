"""What the layers below the rules must know of them. It is handed down as a graph is put in force."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True, eq=False)
class Names:
    charges: Mapping[str, int]
    """The code of each."""
    determinants: tuple[str, ...]
    overridable: Mapping[str, str]
    """The unit of each determinant that a user can override."""
    rule_files_on: Callable[[date], Mapping[str, str]]
    """The user's rule files that bear on a day, each with a hash of the parts that do."""
    monthly_codes: frozenset[int]
    declared_by_user: frozenset[str]


_handed_down: list[Names] = []
_forget: list[Callable[[], None]] = []


def hand_down(names: Names) -> None:
    _handed_down[:] = [names]
    for forget in _forget:
        forget()


def names_in_force() -> Names:
    if not _handed_down:
        raise RuntimeError("No rules are in force: import transforms.settling.tariff first.")
    return _handed_down[0]


def cached_for_these_rules(function: F) -> F:
    """For what follows from the input tables, to which a user's rules can add."""
    cached = lru_cache(maxsize=10_000)(function)
    _forget.append(cached.cache_clear)
    return cast(F, cached)
