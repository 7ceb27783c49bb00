"""Records what a release promised, for `tests/promises/`: `python -m tools.release COMMIT`."""
