"""Day-ahead prices of imbalance reserves and reliability capacity, from OASIS or from gridstatus."""

import csv
import io
import zipfile
from collections.abc import Collection

import polars as pl

from readers.caiso.common import only, picked, span_of, word
from readers.containers import archive
from readers.reading import Reading, more_like_it
from readers.sheets.sheet import LINE, Sheet, plain_name
from readers.sheets.standard import standardise, with_warnings
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tariff.products import ABBREVIATIONS, DAY_AHEAD_PRODUCTS

_PRODUCTS = [word for word, product in ABBREVIATIONS.items() if product in DAY_AHEAD_PRODUCTS]


def reserve_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """The clearing price is read, and not its components."""
    span, in_gmt = span_of(sheet)
    columns = {"region": ("node", "location"), "usd_per_mw": ("marginal_clearing_price", "mcp")}
    prices = picked(sheet, "report of imbalance reserve prices", product="product", **columns, **span)
    why = "which is neither an imbalance reserve nor reliability capacity"
    prices, warnings = only(prices, "product", lambda product: product.is_in(_PRODUCTS), why)
    is_blank = word("usd_per_mw").fill_null("") == ""
    if len(blank := prices.cells.filter(is_blank)[LINE]):  # the file has every node, and most are strangers'
        warnings.append(f"line {blank[0]}: a row with no price is passed over{more_like_it(len(blank) - 1)}.")
    prices = prices.with_cells(prices.cells.filter(~is_blank).with_columns(market=pl.lit("IFM")))
    return with_warnings(standardise(INPUT_TABLES["reserve_prices"], prices, settings, in_gmt=in_gmt), *warnings)


def at_nodes(reply: bytes, nodes: Collection[str]) -> bytes:
    """OASIS's ZIP file, with the lines of these nodes only."""
    packed, kept = archive.open_archive(reply, archive.Unpacked()), io.BytesIO()
    with zipfile.ZipFile(kept, "w", zipfile.ZIP_DEFLATED) as smaller:
        for member in packed.infolist():
            smaller.writestr(member.filename, _lines_at(archive.read_member(packed, member), nodes))
    return kept.getvalue()


def _lines_at(content: bytes, nodes: Collection[str]) -> bytes:
    """Whatever is not a regular CSV file with a NODE is left whole, for the reader to judge."""
    try:
        rows = csv.reader(io.TextIOWrapper(io.BytesIO(content), encoding="utf-8-sig", newline=""), strict=True)
        header = next(rows, [])
        at = [plain_name(name) for name in header].index("node")
        kept = [row for row in rows if row and row[at].strip() in nodes]
    except (csv.Error, ValueError, IndexError):
        return content
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *kept])
    return text.getvalue().encode()
