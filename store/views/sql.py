"""Text and paths as SQL."""

import re
from pathlib import Path


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def exact_path(path: Path) -> str:
    """DuckDB reads a file name as a pattern, so the characters that mean something there are bracketed."""
    return re.sub(r"[*?\[]", r"[\g<0>]", path.as_posix())
