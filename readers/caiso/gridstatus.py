"""Price frames saved from the gridstatus library or its hosted service, which reshape OASIS's reports."""

import polars as pl

from readers.caiso.common import picked, span_of, typed_sheet, word
from readers.caiso.prices import nodal_prices
from readers.reading import Problem, Reading, Refusal
from readers.sheets.sheet import LINE, Sheet
from readers.sheets.standard import standardise, with_warnings
from readers.values.columns import Clock
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import plain_column

PRODUCTS = {
    "non_spinning_reserves": "non_spinning",
    "spinning_reserves": "spinning",
    "regulation_up": "regulation_up",
    "regulation_down": "regulation_down",
    "regulation_mileage_up": "mileage_up",
    "regulation_mileage_down": "mileage_down",
}
_MARKETS = ("DAY_AHEAD_HOURLY", "REAL_TIME_15_MIN", "REAL_TIME_5_MIN")
_RESERVES = INPUT_TABLES["reserve_prices"]
_NO_PRICE = ("NAN", "NA")  # how pandas and R write a product that a region did not have, or an unknown component


def lmps(sheet: Sheet, settings: ReadingSettings) -> Reading:
    if not sheet.has("market"):
        fix = (
            "these prices lack the column Market. gridstatus leaves it out of HASP prices, which do not settle. "
            f"For others, add it: {', '.join(_MARKETS)}."
        )
        raise Refusal([Problem(fix, sheet.header_line)])
    span, in_gmt = span_of(sheet)
    part = {"congestion_usd_per_mwh": "congestion"} if sheet.has("congestion") else {}
    prices = picked(sheet, "LMP report", node="location", market="market", usd_per_mwh="lmp", **span, **part)
    prices = prices.with_columns(pl.when(~word(each).is_in(_NO_PRICE)).then(each) for each in part)
    return nodal_prices(prices.with_columns(word("market")), settings, in_gmt)


def reserve_prices(sheet: Sheet, settings: ReadingSettings) -> Reading:
    """Each product is a column. The frame of 15-minute prices names no market."""
    span, in_gmt = span_of(sheet)
    products = {product: name for name, product in PRODUCTS.items() if sheet.has(name)}
    market = {"market": "market"} if sheet.has("market") else {}
    given = picked(sheet, "ancillary service price report", region="region", **market, **span, **products)
    given = given.with_columns(
        *(pl.when(~word(product).is_in(_NO_PRICE)).then(product) for product in products),
        market=word("market").replace("RTM", "FMM") if market else pl.lit("FMM"),
    )
    columns = [_RESERVES.columns[name] for name in ("region", "market", "start", "end")]
    columns += [plain_column(product, pl.Float64(), optional=True) for product in products]
    wide, warnings = typed_sheet(given, columns, settings, Clock(("region", "market"), in_gmt))
    if not market and not wide.cells.select((pl.col("end") - pl.col("start")).dt.total_minutes().eq(15).all()).item():
        fix = "these prices lack the column Market, and are not 15 minutes long. Add it: DAM or HASP."
        raise Refusal([Problem(fix, sheet.header_line)])
    index = ["region", "market", "start", "end", LINE]
    long = wide.cells.unpivot(list(products), index=index, variable_name="product", value_name="usd_per_mw")
    long = long.drop_nulls("usd_per_mw").sort(LINE, maintain_order=True)
    return with_warnings(standardise(_RESERVES, wide.with_cells(long), settings), *warnings)
