"""Exceptional dispatch, supplemental revenues and competitive paths (§39.7.2, §39.7.3, §39.10)."""
