"""Looking at what was read, and made-up workbooks."""

import io

import openpyxl
import polars as pl

from schemas.calendar import PACIFIC


def shown(reading, *names, form="%H:%M", zone=PACIFIC):
    """Some columns of the rows, with times as a clock shows them."""
    rows = reading.rows.select(names).with_columns(pl.col(pl.Datetime).dt.convert_time_zone(zone).dt.strftime(form))
    return rows.rows() if names[1:] else rows.to_series().to_list()


def utc(reading):
    return [f"{start}-{end}" for start, end in shown(reading, "start", "end", zone="UTC")]


def workbook(merged=(), **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(content)
    return content.getvalue()
