"""Outage cards: re-rates of minimum load, and derates (§9.3.3, §30.7.10.2)."""
