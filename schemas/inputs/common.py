"""Columns that many input tables share."""

from typing import Any

import polars as pl

from schemas.tables.columns import column
from schemas.tables.input_table import Rule
from schemas.tariff.products import ABBREVIATIONS

# Far beyond any real value: these catch a wrong unit or a shifted column, not an unusual day.
MAX_MW = 100_000
MAX_USD_PER_MWH = 100_000
MAX_USD = 1_000_000_000

BID_MARKETS = ("IFM", "RTM")
RUN_MARKETS = ("IFM", "FMM", "RTD")

SEGMENT_RISES = Rule("to_mw", pl.col("to_mw") > pl.col("from_mw"), "to_mw must be more than from_mw")


def resource_id() -> Any:
    return column("The resource, as named in resources")


def config_id() -> Any:
    return column("The configuration of a multi-stage unit, as named in configurations", optional=True)


def sc_id() -> Any:
    return column("The scheduling coordinator")


def trading_day() -> Any:
    return column("The trading day")


def start() -> Any:
    return column("Start of the span; Pacific unless it has an offset")


def end() -> Any:
    return column("End of the span, which is excluded")


def first_day(optional: bool = True) -> Any:
    return column("First trading day on which the row holds", optional=optional)


def last_day(optional: bool = True) -> Any:
    return column("Last trading day on which the row holds", optional=optional)


def market(*choices: str, optional: bool = False, description: str = "The market") -> Any:
    synonyms = {"DAM": "IFM", "RTPD": "FMM"}
    synonyms = {word: meant for word, meant in synonyms.items() if meant in choices}
    return column(description, choices=choices, synonyms=synonyms, optional=optional)


def product(*choices: str, description: str = "The product", **options: Any) -> Any:
    synonyms = {word: meant for word, meant in ABBREVIATIONS.items() if meant in choices}
    return column(description, choices=choices, synonyms=synonyms, **options)


def mw(description: str, signed: bool = False, **options: Any) -> Any:
    return column(f"{description}, MW", ge=-MAX_MW if signed else 0, le=MAX_MW, **options)


def usd_per_mwh(description: str, **options: Any) -> Any:
    return column(f"{description}, $/MWh", ge=-MAX_USD_PER_MWH, le=MAX_USD_PER_MWH, **options)


def usd(description: str, signed: bool = False, **options: Any) -> Any:
    return column(description, ge=-MAX_USD if signed else 0, le=MAX_USD, **options)


def status() -> Any:
    """Whether an outage, dispatch or other event stands."""
    standing = ("approved", "scheduled", "open", "closed", "out", "completed", "ended")
    synonyms = {"canceled": "cancelled"} | dict.fromkeys(standing, "active")
    return column("cancelled takes it back", choices=("active", "cancelled"), synonyms=synonyms, default="active")
