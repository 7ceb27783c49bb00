"""The version of the code that works amounts out."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("schemas", "transforms", "store")


@cache
def code_version() -> str:
    """The release, and a hash of the rules' source, so that a change between releases counts too."""
    root, source = Path(__file__).parent.parent, hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(path for path in (root / package).rglob("*") if path.suffix in (".py", ".csv")):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('makewhole')}+{source.hexdigest()[:8]}"
