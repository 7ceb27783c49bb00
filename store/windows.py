"""What Python does not tell of a file on Windows. Import this only there."""

import ctypes
import sys
from ctypes import wintypes

assert sys.platform == "win32"

_READ_ATTRIBUTES, _SHARE_ALL, _OPEN_EXISTING, _BASIC_INFO = 0x80, 7, 3, 0
_TICK_NS, _TICKS_TO_1970 = 100, 116_444_736_000_000_000

_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateFileW.restype = wintypes.HANDLE


def change_time_ns(path: str) -> int:
    """NTFS keeps it as Linux does. 0 if the file system has none, as FAT."""
    handle = wintypes.HANDLE(_kernel.CreateFileW(path, _READ_ATTRIBUTES, _SHARE_ALL, None, _OPEN_EXISTING, 0, None))
    if handle.value == wintypes.HANDLE(-1).value:
        return 0
    info = (ctypes.c_int64 * 5)()  # FILE_BASIC_INFO: created, read, written, changed, attributes
    _kernel.GetFileInformationByHandleEx(handle, _BASIC_INFO, info, ctypes.sizeof(info))
    _kernel.CloseHandle(handle)
    return max(int(info[3]) - _TICKS_TO_1970, 0) * _TICK_NS
