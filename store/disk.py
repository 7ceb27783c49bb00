"""Writing so that a crash leaves either the old file or the new one."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

WAIT_SECONDS = 10.0
"""For a reader or a virus scanner to let go of a file."""
_IN_USE = (5, 32)  # Windows' "access is denied" and "used by another process": an open file gives either


class InUseError(PermissionError):
    """Windows neither replaces nor deletes a file that is open."""


def write_durably(path: Path, content: bytes | memoryview) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_for_now(path: Path, content: bytes | memoryview) -> None:
    """It need not outlast a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def write_atomically(path: Path, content: bytes, draft: Path | None = None) -> None:
    draft = draft or draft_of(path)
    draft.unlink(missing_ok=True)  # a crash may have left it with the mode of a read-only file
    write_durably(draft, content)
    swap_in(draft, path)


def is_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def delete(path: Path) -> int:
    """Returns the size that it had."""
    size = path.stat().st_size
    patiently(path.unlink, path)
    return size


if sys.platform == "win32":  # where st_ctime is when a file was created
    import ctypes
    from ctypes import wintypes

    _READ_ATTRIBUTES, _SHARE_ALL, _OPEN_EXISTING, _BASIC_INFO = 0x80, 7, 3, 0
    _TICK_NS, _TICKS_TO_1970 = 100, 116_444_736_000_000_000
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateFileW.restype = wintypes.HANDLE

    def _ntfs_changed_ns(path: str) -> int:
        """NTFS keeps it as Linux does. 0 if the file system has none, as FAT."""
        handle = wintypes.HANDLE(_kernel.CreateFileW(path, _READ_ATTRIBUTES, _SHARE_ALL, None, _OPEN_EXISTING, 0, None))
        if handle.value == wintypes.HANDLE(-1).value:
            return 0
        info = (ctypes.c_int64 * 5)()  # FILE_BASIC_INFO: created, read, written, changed, attributes
        _kernel.GetFileInformationByHandleEx(handle, _BASIC_INFO, info, ctypes.sizeof(info))
        _kernel.CloseHandle(handle)
        return max(int(info[3]) - _TICKS_TO_1970, 0) * _TICK_NS


def changed_ns(path: str | Path, stat: os.stat_result) -> int:
    """When a file last changed, even if it was then given an old modification time."""
    if sys.platform == "win32":
        return _ntfs_changed_ns(str(path)) or max(stat.st_ctime_ns, stat.st_mtime_ns)
    return stat.st_ctime_ns


def patiently(change: Callable[[], object], path: Path) -> None:
    """Replace or delete a file, once no other program has it open."""
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            change()
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
            if time.monotonic() >= deadline:
                raise InUseError(errno.EACCES, "it is open in another program, or read-only", str(path)) from None
        time.sleep(0.05)


def draft_of(path: Path) -> Path:
    """Only the holder of the home's lock writes, so one name will do, and a crash leaves no pile of them."""
    return path.with_name(f"{path.stem}_draft{path.suffix}")


def swap_in(draft: Path, path: Path) -> None:
    _keep_rights(path, draft)
    patiently(lambda: draft.replace(path), path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _keep_rights(old: Path, new: Path) -> None:
    """The mode and group that someone chose. On Windows a file has its folder's rights."""
    if sys.platform != "win32":
        with suppress(OSError):  # there is no old file, the writer is not in its group, or the disk has no groups
            os.chown(new, -1, old.stat().st_gid)
        with suppress(OSError):
            shutil.copymode(old, new)
