"""Wiring: which step follows which, with or without Prefect. No arithmetic."""
