"""The tariff as one graph: a function is named for what it gives, and its arguments for what it depends on."""

from transforms.graph.declaration import BY_ROW, EMPTY, RECALLED, SEEN, Day, Flag, Internal, R, U, Word, charged, paid
from transforms.graph.declare import charge, daily, determinant, grain, hold, ledger, rule, step, warning

__all__ = [
    "BY_ROW",
    "EMPTY",
    "RECALLED",
    "SEEN",
    "Day",
    "Flag",
    "Internal",
    "R",
    "U",
    "Word",
    "charge",
    "charged",
    "daily",
    "determinant",
    "grain",
    "hold",
    "ledger",
    "paid",
    "rule",
    "step",
    "warning",
]
