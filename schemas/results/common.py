"""Columns that many result tables share."""

from typing import Any

from schemas.tables.columns import column


def trading_day() -> Any:
    return column("The trading day")


def resource_id(optional: bool = False) -> Any:
    return column("The resource", optional=optional)


def sc_id() -> Any:
    return column("The scheduling coordinator")


def config_id() -> Any:
    return column("The configuration of a multi-stage unit", optional=True)


def interval_start() -> Any:
    return column("Start of the five-minute interval")
