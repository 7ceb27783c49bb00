"""OASIS's XML, as sheets with the columns of its CSV form; and its error and throttling pages, named as such."""

import re
from collections import defaultdict
from typing import NoReturn
from xml.parsers import expat

import polars as pl

from readers import limits
from readers.reading import Problem, Refusal
from readers.sheet import Sheet

NO_DATA = 1000
_LMP_TYPES = {
    "LMP_PRC": "LMP",
    "LMP_ENE_PRC": "MCE",
    "LMP_CONG_PRC": "MCC",
    "LMP_LOSS_PRC": "MCL",
    "LMP_GHG_PRC": "MGHG",
}
_ANC_TYPES = {"NS": "NR", "SP": "SR"}
_MARKETS = {"PRC_RTPD_LMP": "RTPD", "PRC_INTVL_LMP": "RTM"}
_Row = dict[str, str | None]


class OasisError(Refusal):
    """An answer of OASIS that holds an error in place of data."""

    def __init__(self, code: int, description: str) -> None:
        self.code, self.description = code, description
        what = "that it has no data for the request" if code == NO_DATA else "an error"
        super().__init__(
            f"this is not data: OASIS answered {what} (ERR_CODE {code}: {description}). Remove it, and ask again."
        )


def is_throttling(content: bytes) -> bool:
    return re.search(rb"(?i)acceptable use policy|too many requests", content[:5000]) is not None


def is_web_page(content: bytes) -> bool:
    return re.search(rb"(?i)<html|<!doctype html", content[:1000]) is not None


def raise_oasis_error(content: bytes) -> None:
    if code := re.search(rb"ERR_CODE>\s*(\d{1,9})", content):
        description = re.search(rb"ERR_DESC>([^<]{0,300})", content)
        raise OasisError(int(code[1]), description[1].decode(errors="replace").strip() if description else "")


def read_markup(content: bytes) -> list[Sheet]:
    """`content` is UTF-8. One sheet for each kind of price."""
    limits.check_size("the XML", len(content), limits.XML_BYTES)
    if is_web_page(content):
        what = "OASIS's page that says requests came too fast" if is_throttling(content) else "a web page"
        raise Refusal(f"this is not data but {what}. Remove it, and download the file again.")
    raise_oasis_error(content)
    by_layout = _Report().read(content)
    if not by_layout:
        raise Refusal("this XML holds no OASIS prices. Of other reports and tables, give the CSV form.")
    sheets = []
    for names, rows in by_layout.items():
        cells = pl.DataFrame(rows, {**dict.fromkeys(names, pl.String), "line": pl.UInt32}, orient="row")
        sheets.append(Sheet.of(names, cells, cells["line"]))
    return sheets


class _Report:
    """Expat is used directly for its line numbers. It is never let see an entity, since a DOCTYPE is refused."""

    def __init__(self) -> None:
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._text: list[str] = []
        self._parser.CharacterDataHandler = self._text.append
        self._header: _Row = {}
        self._fields: _Row = {}
        self._depth = self._line = 0
        self._rows: dict[tuple[str, ...], list[tuple[object, ...]]] = defaultdict(list)

    def read(self, content: bytes) -> dict[tuple[str, ...], list[tuple[object, ...]]]:
        try:
            self._parser.Parse(content.lstrip(), True)
        except expat.ExpatError as error:
            cure = f"this XML is damaged or incomplete ({expat.ErrorString(error.code)}). Download it again."
            raise Refusal([Problem(cure, error.lineno)]) from None
        return self._rows

    def _refuse(self, cure: str) -> NoReturn:
        raise Refusal([Problem(cure, self._parser.CurrentLineNumber)])

    def _doctype(self, *_: object) -> None:
        self._refuse("XML with a DOCTYPE or entities is not read. Use the file as OASIS serves it.")

    def _start(self, tag: str, _: object) -> None:
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            self._refuse(f"elements may be nested {limits.XML_DEPTH} deep at most. Use the file as OASIS serves it.")
        self._text.clear()
        if tag.endswith(("REPORT_DATA", "REPORT_HEADER")):
            self._fields, self._line = {}, self._parser.CurrentLineNumber

    def _end(self, tag: str) -> None:
        self._depth -= 1
        name = tag.rpartition(":")[2]
        if name == "REPORT_HEADER":
            self._header, self._fields = self._fields, {}
        elif name == "REPORT_DATA":
            row = self._as_csv_row(self._fields)
            self._rows[tuple(row)].append((*row.values(), self._line))
        else:
            self._fields[name] = "".join(self._text).strip()

    def _as_csv_row(self, data: _Row) -> _Row:
        item, subject, value = data.get("DATA_ITEM") or "", data.get("RESOURCE_NAME"), data.get("VALUE")
        span = {
            "INTERVALSTARTTIME_GMT": data.get("INTERVAL_START_GMT"),
            "INTERVALENDTIME_GMT": data.get("INTERVAL_END_GMT"),
        }
        market = _MARKETS.get(self._header.get("REPORT") or "", self._header.get("MKT_TYPE"))
        if item.startswith("LMP_"):
            return {
                **span,
                "MARKET_RUN_ID": market,
                "LMP_TYPE": _LMP_TYPES.get(item, item),
                "NODE": subject,
                "VALUE": value,
            }
        if item.endswith("_CLR_PRC"):
            product = item.removesuffix("_CLR_PRC")
            return {
                **span,
                "MARKET_RUN_ID": market,
                "ANC_TYPE": _ANC_TYPES.get(product, product),
                "ANC_REGION": subject,
                "VALUE": value,
            }
        if item == "FUEL_PRC":
            return {**span, "FUEL_REGION_ID": subject or data.get("FUEL_REGION_ID"), "PRC": value}
        if item == "GHG_ALLOWANCE_PRC":
            return {**span, "GHG_PRC_IDX": value}
        self._refuse(f"the DATA_ITEM '{item[:40]}' is no price that is settled here. Remove the file.")
