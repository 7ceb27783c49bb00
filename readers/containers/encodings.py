"""Text in any encoding, as UTF-8 with plain line ends."""

import codecs
import re

from readers.reading import Problem, Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ASSUMED = "cp1252"
ENCODING_FIX = "Save it as UTF-8, or name its code page with --encoding (the setting reading.encoding)."


def as_utf8(content: bytes, code_page: str | None) -> tuple[bytes, bool]:
    """Also whether the code page was assumed, in which case text other than ASCII is in doubt."""
    content, assumed = content.removeprefix(codecs.BOM_UTF8), False
    if wide := _wide_encoding(content):
        content = _recoded(content, wide)
    elif not content.isascii() and not _is_utf8(content):
        assumed = code_page is None
        content = _recoded(content, code_page) if code_page else content.decode(ASSUMED, "replace").encode()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, assumed


def start_as_utf8(start: bytes) -> bytes:
    """Of a file's first bytes, which may end within a character."""
    return as_utf8(start.decode(_wide_encoding(start) or "utf-8", "ignore").encode(), None)[0]


def is_markup(text: bytes) -> bool:
    return re.match(rb"\s*<[?!a-zA-Z]", text) is not None


def _wide_encoding(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    even, odd = content[0:40:2], content[1:40:2]
    if odd and not any(odd) and all(even):
        return "utf-16-le"
    return "utf-16-be" if odd and not any(even) and all(odd) else None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _recoded(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Refusal([Problem(f"this is not {encoding} text. {ENCODING_FIX}", line)]) from None
