"""The columns with which result tables begin, and others that many share."""

from datetime import date
from typing import Any

from schemas.tables.columns import Model, column


def trading_day() -> Any:
    return column("The trading day")


def resource_id(optional: bool = False) -> Any:
    return column("The resource", optional=optional)


def resource_of_line() -> Any:
    return column("The resource; null for a charge to the coordinator as a whole", optional=True)


def sc_id(optional: bool = False) -> Any:
    return column("The scheduling coordinator", optional=optional)


def config_id() -> Any:
    return column("The configuration of a multi-stage unit", optional=True)


def interval_start() -> Any:
    return column("Start of the five-minute interval")


class ByDay(Model):
    trading_day: date = trading_day()


class ByResource(ByDay):
    resource_id: str = resource_id()


class ByCoordinator(ByDay):
    sc_id: str = sc_id()


class ByCoordinatorAndResource(ByCoordinator):
    resource_id: str = resource_id()


class ByLine(ByDay):
    """A line as the ISO's statements have it: by code, and perhaps with no coordinator."""

    sc_id: str = sc_id(optional=True)
    resource_id: str = resource_of_line()
    charge_code: int = column("CAISO's charge code")
