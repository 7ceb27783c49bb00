"""A layout's patterns. Case and the kind of space never matter, and no pattern is a regular expression."""

import fnmatch
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from schemas.settings.layouts import NUMBERED, PLACEHOLDER, Layout

_COUNTED = {NUMBERED: r"\d*", **dict.fromkeys(("hour_ending", "hour_beginning", "interval"), r"\d+")}
_DAY, _LONGEST_DAY = re.compile(r"\d{8}|\d{1,4}[-._]\w{1,3}[-._]\d{1,4}"), 13
_PIECE = re.compile(r"(\*+|\{[A-Za-z_][A-Za-z0-9_]*\})")
_HAVE_UNDERSCORES = ("resource_id", "config_id", "node")
_GAP = r"[\W_]*"


@lru_cache(maxsize=4_096)
def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("\0", "").split())


def fit(text: str, pattern: str) -> dict[str, str] | None:
    """Of a name. `*` is any text, and so is a placeholder; what each of those stands for is returned."""
    if not PLACEHOLDER.search(pattern):
        return {} if fits_any(text, [pattern]) else None
    # A day in the name is no part of an identifier.
    return _placeholders(tidy(text), tidy(pattern), True) or _placeholders(tidy(text), tidy(pattern), False)


def fits_any(text: str, patterns: Sequence[str]) -> bool:
    return any(_with_stars(pattern).match(tidy(text)) for pattern in patterns)


@lru_cache(maxsize=1_000)
def _with_stars(pattern: str) -> re.Pattern[str]:
    """What fnmatch makes never backtracks over a star."""
    return re.compile(fnmatch.translate(re.sub(r"[?[]", r"[\g<0>]", tidy(pattern))), re.IGNORECASE)


def _placeholders(text: str, pattern: str, star_is_a_day: bool) -> dict[str, str] | None:
    """Each piece is tried once at each place. A regular expression would try every way of getting there."""
    pieces = list(filter(None, _PIECE.split(pattern)))

    def ends(piece: str, at: int) -> Iterable[int]:
        name = piece[1:-1] if PLACEHOLDER.fullmatch(piece) else ""
        if name.endswith(("_day", "_date", "_on")) or (piece[0] == "*" and star_is_a_day):
            return (
                end for end in range(at + _LONGEST_DAY, at, -1) if end <= len(text) and _DAY.fullmatch(text, at, end)
            )
        if name in _HAVE_UNDERSCORES:
            return range(len(text), at, -1)
        if name or piece[0] == "*":
            return range(at + bool(name), len(text) + 1)
        return [at + len(piece)] if text[at : at + len(piece)].lower() == piece.lower() else []

    @cache
    def rest(number: int, at: int) -> dict[str, str] | None:
        if number == len(pieces):
            return {} if at == len(text) else None
        for end in ends(pieces[number], at):
            if (found := rest(number + 1, end)) is not None:
                named = PLACEHOLDER.fullmatch(pieces[number])
                return {named[1]: text[at:end], **found} if named else found
        return None

    return rest(0, 0)


def of_a_heading(heading: str, layout: Layout) -> re.Pattern[str]:
    """Here spaces and punctuation do not matter at all. Each placeholder is a group."""

    def piece(at: int, part: str) -> str:
        if at % 2:
            words = [*map(re.escape, filter(None, layout.values.get(part, ()))), _COUNTED.get(part, ".+?")]
            return f"(?P<{part}>{'|'.join(words)})"
        return _GAP.join(re.findall(r"[^\W_]", part))

    whole = PLACEHOLDER.fullmatch(heading)
    begins_with_a_mark = any(not word[:1].isalnum() for words in layout.values.values() for word in words if word)
    gap = _GAP if begins_with_a_mark else f"{_GAP}+"  # which gives nothing back, and so is quick
    edge = "" if whole and whole[1] not in _COUNTED else gap  # a name keeps its punctuation
    pieces = filter(None, (piece(*each) for each in enumerate(PLACEHOLDER.split(heading))))
    return re.compile(edge + gap.join(pieces) + edge, re.IGNORECASE)
