"""Meter data penalties and the other sanctions of §37."""
