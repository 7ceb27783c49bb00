"""Bid cost recovery and the allocation of its uplift (§11.8)."""
