"""Default energy bids (§39.7.1)."""
