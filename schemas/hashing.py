"""Telling whether something has changed, without keeping it."""

import hashlib


def short_hash(plain: object) -> str:
    """Of values that print alike in every process: no sets, and no objects that print their address."""
    return hashlib.sha256(repr(plain).encode()).hexdigest()[:16]
