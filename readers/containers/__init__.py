"""Bytes to sheets: delimited text, workbooks, Parquet and archives."""
