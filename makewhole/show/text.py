"""Values as text. Users' text stays text: it cannot steer a terminal or become a formula."""

from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

_CONTROL_CHARACTERS = {
    code: "\ufffd"
    for code in (*range(0x20), *range(0x7F, 0xA0), *range(0x202A, 0x202F), *range(0x2066, 0x206A))
    if chr(code) not in "\n\t"
}
_CENT = Decimal("0.01")


def printable(text: str) -> str:
    return text.translate(_CONTROL_CHARACTERS)


def not_a_formula(text: str) -> str:
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def plain(value: object) -> str:
    """For programs: no separators, and times with their offset."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return f"{value:f}"
    return "" if value is None else value.isoformat() if isinstance(value, datetime) else str(value)


def to_the_cent(amount: Decimal | float) -> Decimal:
    return Decimal(str(amount)).quantize(_CENT, ROUND_HALF_UP) + 0


def usd(amount: Decimal | float | None) -> str:
    return "unknown" if amount is None else f"{to_the_cent(amount):,}"


def figure(value: Decimal | float) -> str:
    """A quantity without needless decimals."""
    return f"{round(float(value), 4) + 0:,.4f}".rstrip("0").rstrip(".")


def readable(value: object) -> str:
    """For people."""
    if isinstance(value, Decimal):
        return usd(value) if value == round(value, 2) else f"{value:,f}".rstrip("0")
    if isinstance(value, float):
        return f"{value:,.10g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + f" {value:%Z}".rstrip()
    return printable(plain(value))
