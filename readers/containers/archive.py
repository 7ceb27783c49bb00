"""ZIP archives, read in memory. A member's name is only ever a label: nothing is written or opened by it."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from readers import limits
from readers.reading import Refusal

MARKS = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass
class Unpacked:
    """What one file has unpacked so far, archives inside it included."""

    size: int = 0
    members: int = 0

    def add(self, archive: zipfile.ZipFile) -> None:
        """Goes by the declared sizes, beyond which zipfile does not read."""
        for member in archive.infolist():
            if member.file_size > max(limits.PACKING_RATIO_FROM_BYTES, member.compress_size * limits.PACKING_RATIO):
                raise Refusal(
                    f"{member.filename} unpacks to more than {limits.PACKING_RATIO} times its size, the limit. "
                    "If it is real data, unpack it yourself."
                )
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Refusal(f"{member.filename} is packed by an unusual method. Unpack it yourself.")
            if member.flag_bits & 1:
                raise Refusal("it is protected by a password. Unpack it yourself.")
            self.size += member.file_size
            self.members += 1
        limits.check_size("unpacked, it", self.size, limits.UNPACKED_BYTES)
        limits.check_count("members", self.members, limits.ARCHIVE_MEMBERS)


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Libraries raise all sorts of errors on mangled bytes."""
    try:
        yield
    except (Refusal, MemoryError):
        raise
    except Exception as error:
        why = str(error).partition("\n")[0][:100] or type(error).__name__
        raise Refusal(f"this {kind} is damaged or incomplete ({why}). Save, copy or download it again.") from None


def open_archive(content: bytes, unpacked: Unpacked) -> zipfile.ZipFile:
    with refusing_damage("ZIP or XLSX file"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked.add(archive)
    return archive


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with refusing_damage("ZIP or XLSX file"), archive.open(member) as file:
        return file.read(member.file_size + 1)
