"""Bid cost recovery (§11.8)."""
