"""A large file that is past a limit is refused before it is taken into memory."""

import zipfile
from functools import partial
from typing import IO

from readers import limits
from readers.containers import archive, delimited, parquet
from readers.containers.encodings import is_markup, start_as_utf8

LARGE_BYTES = 64 * limits.MIB


def refuse_if_past_a_limit(file: IO[bytes], size: int) -> None:
    if size < LARGE_BYTES:
        return
    start = file.read(limits.MIB)
    if start.startswith(archive.MARKS):
        with archive.refusing_damage("ZIP or XLSX file"):
            archive.Unpacked().add(zipfile.ZipFile(file))
    elif start.startswith(parquet.MARK):
        parquet.opened(file, size)
    elif is_markup(text := start_as_utf8(start)):
        limits.check_size("the XML", size, limits.XML_BYTES)
    else:
        line_end = b"\n" if b"\n" in start else b"\r"
        rest = iter(partial(file.read, limits.MIB), b"")
        delimited.check_extent(text, start.count(line_end) + sum(piece.count(line_end) for piece in rest))
