"""A layout's patterns. Case and the kind of space never matter, and no pattern is a regular expression."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from schemas.layouts import NUMBERED, PLACEHOLDER, Layout

_COUNTED = {NUMBERED: r"\d*", **dict.fromkeys(("hour_ending", "hour_beginning", "interval"), r"\d+")}
_DAY = r"\d{8}|\d{1,4}[-._]\w{1,3}[-._]\d{1,4}"
_HAVE_UNDERSCORES = ("resource_id", "config_id", "node")
_GAP = r"[\W_]*"


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("\0", "").split())


def fit(text: str, pattern: str) -> dict[str, str] | None:
    """Of a name or a value. `*` is any text, and so is a placeholder; what each of those stands for is returned."""
    stars = (f"(?:{_DAY})", ".*?") if "{" in pattern else (".*?",)  # a day in the name is no part of an identifier
    found = next(filter(None, (_of_a_name(tidy(pattern), star).fullmatch(tidy(text)) for star in stars)), None)
    return found.groupdict() if found else None


def fits_any(text: str, patterns: Sequence[str]) -> bool:
    return any(fit(text, pattern) is not None for pattern in patterns)


@lru_cache(maxsize=1_000)
def _of_a_name(pattern: str, star: str) -> re.Pattern[str]:
    def piece(at: int, part: str) -> str:
        if at % 2:
            text = ".+" if part in _HAVE_UNDERSCORES else ".+?"
            return f"(?P<{part}>{_DAY if part.endswith(('_day', '_date', '_on')) else text})"
        return star.join(map(re.escape, re.split(r"\*+", part)))

    return re.compile("".join(piece(*each) for each in enumerate(PLACEHOLDER.split(pattern))), re.IGNORECASE)


def of_a_heading(heading: str, layout: Layout) -> re.Pattern[str]:
    """Here spaces and punctuation do not matter at all. Each placeholder is a group."""

    def piece(at: int, part: str) -> str:
        if at % 2:
            words = [*map(re.escape, filter(None, layout.values.get(part, ()))), _COUNTED.get(part, ".+?")]
            return f"(?P<{part}>{'|'.join(words)})"
        return _GAP.join(re.findall(r"[^\W_]", part))

    whole = PLACEHOLDER.fullmatch(heading)
    edge = "" if whole and whole[1] not in _COUNTED else _GAP  # a name keeps its punctuation
    pieces = filter(None, (piece(*each) for each in enumerate(PLACEHOLDER.split(heading))))
    return re.compile(edge + _GAP.join(pieces) + edge, re.IGNORECASE)
