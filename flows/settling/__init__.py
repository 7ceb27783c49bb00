"""Settling the stale days of a home, and running its ledgers."""
