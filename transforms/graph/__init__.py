"""The tariff as one graph: a function is named for what it gives, and its arguments for what it depends on."""

from transforms.graph.declare import (
    RECALLED,
    SEEN,
    Flag,
    Handle,
    R,
    U,
    Word,
    charge,
    daily,
    determinant,
    hold,
    ledger,
    rule,
    step,
    warning,
)

__all__ = [
    "RECALLED",
    "SEEN",
    "Flag",
    "Handle",
    "R",
    "U",
    "Word",
    "charge",
    "daily",
    "determinant",
    "hold",
    "ledger",
    "rule",
    "step",
    "warning",
]
