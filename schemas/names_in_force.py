"""The names that some columns accept. They follow from the rules, which hand them down as they are put in force."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Names:
    charges: Mapping[str, int]
    """The code of each."""
    determinants: tuple[str, ...]
    overridable: Mapping[str, str]
    """The unit of each determinant that a user can override."""


_handed_down: list[Names] = []


def hand_down(names: Names) -> None:
    _handed_down[:] = [names]


def names_in_force() -> Names:
    if not _handed_down:
        raise RuntimeError("No rules are in force: import transforms.settling.tariff first.")
    return _handed_down[0]
