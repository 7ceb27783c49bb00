"""What is new on the worklist for a reader, and the record of what each reader has been told."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from schemas.errors import MakewholeError
from schemas.hashing import short_hash
from store import disk
from store.home import Home
from store.publishing.worklist import Item, other_errors, read_worklist, standing

FAILURE, DUE, PASSED, ERROR = "failure", "deadline", "deadline_passed", "error"


@dataclass(frozen=True)
class News:
    topic: str
    """A kind of the worklist, or one of the four above."""
    item: Item
    is_last_day: bool = False
    """So a deadline is told as it comes near, and once more on its day."""

    @property
    def mark(self) -> str:
        item = self.item
        why = item.note if item.trading_day is None or self.topic == ERROR else None
        return short_hash((self.topic, self.is_last_day, item.key, item.difference_usd, item.due_on, why))


@dataclass(frozen=True)
class Digest:
    day: date
    standing: str
    """All that is open, new or not, in a sentence."""
    news: list[News]
    is_whole: bool = True
    """False if the worklist could not be read."""


def gather(home: Home, over_usd: float, today: date, failures: Sequence[str] = ()) -> Digest:
    """All that a reader who was never told would be told."""
    failed = [News(FAILURE, Item(FAILURE, note=text)) for text in failures]
    try:
        items, errors = read_worklist(home, only_open=True), other_errors(home)
    except (MakewholeError, OSError) as error:
        if not failures:
            raise
        return Digest(today, f"The worklist is not known: {error}", failed, is_whole=False)
    news = [each for item in items for each in _news_of(item, over_usd, today)]
    return Digest(today, standing(items, today), [*failed, *news, *(News(ERROR, each) for each in errors)])


def _news_of(item: Item, over_usd: float, today: date) -> Iterator[News]:
    if item.kind != "difference" or item.size_usd > over_usd:
        yield News(item.kind, item)
    if item.due_on and item.remind_from and item.remind_from <= today:
        yield News(DUE if today <= item.due_on else PASSED, item, is_last_day=today == item.due_on)


@dataclass
class Reader:
    """Each has a record of its own, so that what one is told, or fails to be, is still news to the others."""

    file: Path
    told: set[str] = field(default_factory=set)
    missed: list[str] = field(default_factory=list)
    """Failures that could not be sent. Unlike the worklist, nothing else keeps them."""

    @classmethod
    def of(cls, home: Home, name: str) -> "Reader":
        file = home.lake / "told" / f"{short_hash(name)}.json"
        try:
            kept = json.loads(file.read_bytes())
            return cls(file, set(kept["told"]), list(kept["missed"]))
        except (OSError, ValueError, KeyError, TypeError):  # without a record everything is new, and nothing is lost
            return cls(file)

    def new_in(self, digest: Digest) -> Digest:
        missed = (News(FAILURE, Item(FAILURE, note=text)) for text in self.missed)
        new = (each for each in digest.news if each.topic == FAILURE or each.mark not in self.told)
        return replace(digest, news=[*missed, *new])

    def was_told(self, digest: Digest) -> None:
        """What has left the worklist is forgotten, so it is news again if it comes back."""
        marks = {each.mark for each in digest.news}
        self._keep(marks if digest.is_whole else self.told, [])

    def was_not_told(self, digest: Digest) -> None:
        failures = (each.item.note or "" for each in digest.news if each.topic == FAILURE)
        self._keep(self.told, list(dict.fromkeys([*self.missed, *failures])))

    def _keep(self, told: set[str], missed: list[str]) -> None:
        if (told, missed) != (self.told, self.missed):
            content = json.dumps({"told": sorted(told), "missed": missed}).encode()
            disk.write_atomically(self.file, content, draft=self.file.with_suffix(f".{os.getpid()}"))
            self.told, self.missed = told, missed
