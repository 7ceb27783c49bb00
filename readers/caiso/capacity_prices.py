"""Day-ahead prices of imbalance reserves and reliability capacity, from OASIS or from gridstatus."""

import polars as pl

from readers.caiso.layout import only, picked, span_of
from readers.reading import Reading
from readers.sheet import Sheet
from readers.standard import standardise, with_warnings
from schemas.inputs import INPUT_TABLES
from schemas.products import ABBREVIATIONS, DAY_AHEAD_PRODUCTS
from schemas.settings import ReadingSettings

_PRODUCTS = [word for word, product in ABBREVIATIONS.items() if product in DAY_AHEAD_PRODUCTS]


def reserve_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """The clearing price is read, and not its components."""
    span, in_gmt = span_of(sheet)
    columns = {"region": ("node", "location"), "usd_per_mw": ("marginal_clearing_price", "mcp")}
    prices = picked(sheet, "report of imbalance reserve prices", product="product", **columns, **span)
    why = "which is neither an imbalance reserve nor reliability capacity"
    prices, warnings = only(prices, "product", lambda product: product.is_in(_PRODUCTS), why)
    prices = prices.with_cells(prices.cells.with_columns(market=pl.lit("IFM")))
    return with_warnings(standardise(INPUT_TABLES["reserve_prices"], prices, settings, in_gmt=in_gmt), *warnings)
