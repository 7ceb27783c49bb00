"""Levels by interval, re-rates, energy types and the energy charges (§9.3.3, §11.5, §30.7.10.2)."""
