"""OASIS's XML, as sheets with the columns of its CSV form; and its error and throttling pages, named as such."""

import re

from readers import limits
from readers.caiso import look_alikes
from readers.caiso.awards_xml import Awards, is_of_market_results
from readers.caiso.prices import LMP_TYPES
from readers.containers.markup import Document, Row
from readers.reading import Refusal
from readers.sheets.sheet import Sheet

NO_DATA = 1000
_ANC_TYPES = {"NS": "NR", "SP": "SR"}
_MARKETS = {"PRC_RTPD_LMP": "RTPD", "PRC_INTVL_LMP": "RTM"}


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
    """`content` is UTF-8. One sheet for each kind of price, or one of awards; none for other XML."""
    limits.check_size("the XML", len(content), limits.XML_BYTES)
    if is_web_page(content):
        what = "OASIS's page that says requests came too fast" if is_throttling(content) else "a web page"
        raise Refusal(f"this is not data but {what}. Remove it, and download the file again.")
    raise_oasis_error(content)
    return (Awards() if is_of_market_results(content) else _Report()).read(content)


class _Report(Document):
    def __init__(self) -> None:
        super().__init__()
        self._header: Row = {}
        self._fields: Row = {}
        self._line = 0
        self._is_other: dict[str, bool] = {}

    def opened(self, name: str, line: int) -> None:
        if name in ("REPORT_DATA", "REPORT_HEADER"):
            self._fields, self._line = {}, line

    def closed(self, name: str, text: str) -> None:
        if name == "REPORT_HEADER":
            self._header, self._fields = self._fields, {}
        elif name == "REPORT_DATA":
            self._add_in_its_report()
        else:
            self._fields[name] = text

    def _add_in_its_report(self) -> None:
        """A look-alike has a sheet of its own, with just its name."""
        report = self._header.get("REPORT") or ""
        if report not in self._is_other:
            self._is_other[report] = look_alikes.other_report(report) is not None
        row = {} if self._is_other[report] else self._as_csv_row(self._fields)
        self.add({**row, look_alikes.REPORT: report}, self._line)

    def _as_csv_row(self, data: Row) -> Row:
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
                "LMP_TYPE": LMP_TYPES.get(item, item),
                "XML_DATA_ITEM": item,
                "NODE": " ".join(filter(None, (subject, data.get("TIE") or data.get("TIE_NAME")))) or None,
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
        self.refuse(f"the DATA_ITEM '{item[:40]}' is no price that is settled here. Remove the file.")
