"""A column that we do not know in one of CAISO's reports may be what tells its rows apart."""

import re

import polars as pl

from readers.sheets.sheet import Sheet

_KNOWN = re.compile(
    r"(opr|interval|node|anc|location|fuel_region|ghg|msmt|regulation|marginal|market|xml)_\w+|node|tie|location"
    r"|region|market|product|group|grp_type|pos|pnode_resmrid|lmp(_type)?|mw|prc|value|price|mcp|energy|congestion|loss"
    r"|ghg|\w+_reserves|res_id|uom|resource_name|data_item|oasis_report"
    r"|index|\w*(time|date|file)\w*|\w+_(at|on)"  # where and when a row came, and not what it is about
)


def unknown_columns(sheet: Sheet) -> pl.DataFrame | None:
    return sheet.set_aside([name for name in sheet.labels if sheet.has(name) and not _KNOWN.fullmatch(name)])
