"""Walking XML safely, and gathering its rows as sheets."""

from collections import defaultdict
from typing import NoReturn
from xml.parsers import expat

import polars as pl

from readers import limits
from readers.reading import Problem, Refusal
from readers.sheets.sheet import Sheet

Row = dict[str, str | None]


class Document:
    """Expat is used directly for its line numbers. It is never let see an entity, since a DOCTYPE is refused."""

    def __init__(self) -> None:
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._text: list[str] = []
        self._parser.CharacterDataHandler = self._text.append
        self._depth = 0
        self.attributes: dict[str, str] = {}
        """Those of the element that was opened last."""
        self.rows: dict[tuple[str, ...], list[tuple[object, ...]]] = defaultdict(list)

    def opened(self, name: str, line: int) -> None:
        """An element begins. Its name has no namespace."""

    def closed(self, name: str, text: str) -> None:
        """An element ends."""

    def add(self, row: Row, line: int) -> None:
        self.rows[tuple(row)].append((*row.values(), line))

    def refuse(self, fix: str) -> NoReturn:
        raise Refusal([Problem(fix, self._parser.CurrentLineNumber)])

    def read(self, content: bytes) -> list[Sheet]:
        """One sheet for each set of columns."""
        try:
            self._parser.Parse(content.lstrip(), True)
        except expat.ExpatError as error:
            fix = f"this XML is damaged or incomplete ({expat.ErrorString(error.code)}). Download it again."
            raise Refusal([Problem(fix, error.lineno)]) from None
        sheets = []
        for names, rows in self.rows.items():
            cells = pl.DataFrame(rows, {**dict.fromkeys(names, pl.String), "line": pl.UInt32}, orient="row")
            sheets.append(Sheet.of(names, cells, cells["line"]))
        return sheets

    def _doctype(self, *_: object) -> None:
        self.refuse("XML with a DOCTYPE or entities is not read. Use the file as CAISO serves it.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.attributes = attributes
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            self.refuse(f"elements may be nested {limits.XML_DEPTH} deep at most. Use the file as CAISO serves it.")
        self._text.clear()
        self.opened(tag.rpartition(":")[2], self._parser.CurrentLineNumber)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self.closed(tag.rpartition(":")[2], "".join(self._text).strip())
