"""Step curves: lists of (from MW, to MW, $/MWh)."""

from itertools import pairwise


def edges(*curves):
    return [mw for curve in curves for low, high, _ in curve for mw in (low, high)]


def slices(low, high, cuts):
    """The range from low to high, cut wherever something changes. Empty unless high > low."""
    if high <= low:
        return []
    return list(pairwise(sorted({low, high, *(mw for mw in cuts if low < mw < high)})))


def joined(lower, upper, at):
    """One curve below a level, and another above it."""
    below = [(low, min(high, at), price) for low, high, price in lower if low < at]
    return below + [(max(low, at), high, price) for low, high, price in upper if high > at]


def price_above(curve, mw):
    """The price of the MW just above a level, or None where the curve does not reach or has no price."""
    for low, high, price in curve:
        if low <= mw < high:
            return price
    return None


def first_given(*values):
    return next(value for value in values if value is not None)
