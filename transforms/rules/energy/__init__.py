"""Energy by type, and the energy charges (§11.2, §11.5)."""
