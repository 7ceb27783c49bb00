"""The assignment of import capability (§40.4.6.2.1)."""
