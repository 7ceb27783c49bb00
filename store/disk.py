"""Writing so that a crash leaves either the old file or the new one."""

import errno
import os
from pathlib import Path


def write_durably(path: Path, content: bytes | memoryview) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: Path, content: bytes, draft: Path | None = None) -> None:
    draft = draft or draft_of(path)
    write_durably(draft, content)
    swap_in(draft, path)


def is_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def delete(path: Path) -> int:
    """Returns the size that it had."""
    size = path.stat().st_size
    path.unlink()
    return size


def draft_of(path: Path) -> Path:
    """Only the holder of the home's lock writes, so one name will do, and a crash leaves no pile of them."""
    return path.with_name(f"{path.stem}_draft{path.suffix}")


def swap_in(draft: Path, path: Path) -> None:
    draft.replace(path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
