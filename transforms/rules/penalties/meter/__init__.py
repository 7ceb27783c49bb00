"""Meter data penalties (§37.5.2, §37.11)."""
