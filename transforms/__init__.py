"""The tariff, in polars. Frames in, frames out: no I/O, no clock, no Prefect."""
