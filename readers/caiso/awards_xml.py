"""The XML of CAISO's market results service: awards, or an event log in their place."""

import re

from readers.caiso.market_awards import FIELDS
from readers.containers.markup import Document, Row

_NO_DATA = "FMWK0008"


def is_of_market_results(content: bytes) -> bool:
    return re.search(rb"<(\w+:)?(MarketAwards|outputDataType)[\s/>]", content[:20_000]) is not None


class Awards(Document):
    """A row for each interval of each record. An answer of no data is a sheet without rows."""

    def __init__(self) -> None:
        super().__init__()
        self.rows[FIELDS] = []
        self._record: Row = {}
        self._fields = self._record
        self._intervals: list[tuple[Row, int]] = []

    def opened(self, name: str, line: int) -> None:
        if name in ("MarketResultRecord", "Event"):
            self._fields = self._record = {}
            self._intervals = []
        elif name == "TradeIntervalData":
            self._fields = {}
            self._intervals.append((self._fields, line))

    def closed(self, name: str, text: str) -> None:
        if name == "TradeIntervalData":
            self._fields = self._record
        elif name == "MarketResultRecord":
            for interval, line in self._intervals:
                self.add({field: interval.get(field, self._record.get(field)) for field in FIELDS}, line)
        elif name == "Event" and (result := self._record.get("result")) != _NO_DATA:
            said = f"{result}: {self._record.get('description')}"[:300]
            self.refuse(f"this is not data: CAISO's service answered {said}. Remove it, and ask again.")
        else:
            self._fields[name] = text
