"""Withdrawing, pruning, repairing and upgrading."""
