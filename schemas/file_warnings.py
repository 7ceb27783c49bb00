"""A meter file with only a LOAD channel is a fault in a generator's, and right in a load's.

Its reader cannot tell which it is, and resources may come later. So it warns, and the warning is weighed when shown.
"""

import re
from collections.abc import Callable, Iterable, Sequence

import polars as pl

ONLY_LOAD = "only LOAD rows, so it is taken to generate nothing. If it has GEN rows, put them in this file"
_OTHERS = " The same holds for "
_WARNING = re.compile(rf" Pacific, (.+) has {re.escape(ONLY_LOAD)}\.(?:{_OTHERS}(.+)\.)?$")


def others_text(resource_ids: Sequence[str]) -> str:
    return f"{_OTHERS}{', '.join(resource_ids)}." if resource_ids else ""


def without_those_of_loads(warnings: Iterable[str], resources: Callable[[], pl.DataFrame]) -> list[str]:
    """Warnings of files, less those that only say that registered loads have no GEN rows."""
    found = [(text, _WARNING.search(text)) for text in warnings]
    loads = set(resources().filter(technology="load")["resource_id"]) if any(match for _, match in found) else set()
    return [text for text, match in found if not (match and {match[1], *(match[2] or match[1]).split(", ")} <= loads)]
