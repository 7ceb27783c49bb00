"""The report on some days, as a page or a workbook."""
