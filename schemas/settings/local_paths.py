"""Files and folders as a user writes them."""

import re
import shlex
import sys
from pathlib import Path, PurePath

from schemas.errors import UsageError

# A Path keeps one slash of the two. One letter is a drive, and what has a colon is no folder's name on Windows.
_URL = re.compile(r"([a-z][a-z0-9+.-]+):[/\\]+(.*)", re.IGNORECASE)


def local_path(path: str | PurePath) -> Path:
    """Refuses a URL, which would else become a folder named `s3:` on this disk."""
    if url := _URL.match(str(path)):
        made = f" To use the one of that name on this disk, write {Path(path).absolute()}." * Path(path).exists()
        raise UsageError(
            f"{url[1]}://{PurePath(url[2]).as_posix()} is a URL, and makewhole uses only files and folders. "
            f"Name one on this machine or on a mounted drive, and copy to or from it.{made}"
        )
    return Path(path)


def for_shell(path: PurePath) -> str:
    """In a command to paste. cmd.exe knows only double quotes, and PowerShell takes them too."""
    if sys.platform == "win32":
        return str(path) if re.fullmatch(r"[\w.:\\-]+", str(path)) else f'"{path}"'
    return shlex.quote(str(path))
