"""Cells to typed values: words, numbers, days and times, as people write them."""
