"""The packet of a dispute."""
