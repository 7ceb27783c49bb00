"""An open settlement engine for the California ISO.

`read`, `settle` and `determinants` work on frames in memory, with no home and no Prefect. See docs/python.md.
"""

from typing import TYPE_CHECKING, Any

from makewhole import name_clashes as _name_clashes  # noqa: F401  (it checks as it is imported, and must come first)
from schemas.errors import MakewholeError

if TYPE_CHECKING:
    from makewhole.api import determinants, read, settle

__all__ = ["MakewholeError", "determinants", "read", "settle"]


def __getattr__(name: str) -> Any:
    """Import polars only on first use, so that commands which only read start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'makewhole' has no attribute '{name}'")
    from makewhole import api

    return getattr(api, name)
